"""Checks an installed wheel and an unpacked program, on any system:  python check_package.py PROGRAM

It needs only NumPy, and the folder `../released`.
"""

import pickle
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import sturnus

warnings.simplefilter("ignore")
program = sys.argv[1]
flights = 0
for release in sorted(Path(__file__).absolute().parents[1].glob("released/*/hashes.txt")):
    for line in release.read_text().splitlines():
        words = line.split()
        if (
            line.startswith("#")
            or len(words) != 4
            or "checkpoint" in words[0]
            or int(words[1]) * int(words[2]) > 200000
        ):
            continue
        name, birds, steps, recorded = words
        scene = release.with_name(f"{name}.ini")
        flock = sturnus.Simulation(scene, birds=int(birds), backend="cpu")
        assert flock.step(int(steps)).hash() == recorded, f"the wheel flies {scene} differently"
        if flights % 8 == 0:
            command = [program, "run", scene, "-n", birds, "--steps", steps, "--hash", "-q", "--backend", "cpu"]
            assert (
                subprocess.check_output(command).decode().strip() == recorded
            ), f"the program flies {scene} differently"
        flights += 1
assert flights > 20

with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch, "小鳥 скворец & 100%")
    folder.mkdir()
    flock = sturnus.Simulation("starling", birds=300, backend="cpu").step(3)
    flock.save(folder / "flight.checkpoint")
    command = [
        program,
        "run",
        "--resume",
        folder / "flight.checkpoint",
        "--steps",
        "2",
        "--hash",
        "-q",
        "--backend",
        "cpu",
    ]
    assert subprocess.check_output(command).decode().strip() == flock.step(2).hash()
    copy = pickle.loads(pickle.dumps(flock))
    assert np.array_equal(copy.positions, flock.positions)
    assert [path.name for path in folder.iterdir()] == ["flight.checkpoint"]
print(f"{flights} released flights, with {sturnus.devices()[-1]['driver']}")
