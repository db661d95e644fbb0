"""Reads a trajectory's three forms with NumPy, meshio and Python's XML parser, and writes it again as they would."""

import sys
from xml.etree import ElementTree

import meshio
import numpy as np

stem = sys.argv[1]
array = np.load(f"{stem}.npy")
table = np.genfromtxt(f"{stem}.csv", delimiter=",", names=True)
assert array.shape == (4, 60, 6)
assert table.dtype.names == ("frame", "time", "id", "x", "y", "z", "vx", "vy", "vz")
columns = np.stack([table[name] for name in table.dtype.names[3:]], axis=1)
assert np.array_equal(columns.astype(np.float32), array.reshape(-1, 6))
assert np.array_equal(table["time"][::60], [0, 0.08, 0.16, 0.24])

entries = ElementTree.parse(f"{stem}.pvd").findall("Collection/DataSet")
assert [float(entry.attrib["timestep"]) for entry in entries] == [0, 0.08, 0.16, 0.24]
for frame, entry in zip(array, entries, strict=True):
    mesh = meshio.read(entry.attrib["file"])
    assert np.array_equal(np.hstack([mesh.points, mesh.point_data["velocity"]]), frame)
    assert np.array_equal(mesh.point_data["id"], np.arange(60))

mesh.write("meshio.zlib.vtu")
mesh.write("meshio.text.vtu", binary=False)
mesh.write("meshio.binary.vtk")
mesh.write("meshio.text.vtk", binary=False)
split = meshio.Mesh(mesh.points, [], {f"v{axis}": array[-1, :, 3 + i] for i, axis in enumerate("xyz")})
split.write("meshio.binary.ply")
split.write("meshio.text.ply", binary=False)
np.save("meshio.doubles.npy", array[-1].astype(">f8"))

for bird in range(60):
    rows = np.column_stack([np.arange(4), array[:, bird]])
    np.savetxt(f"bird{bird}.txt", rows, header="frame x y z vx vy vz")
