"""Checks flock.usda against last.rgba, the last frame of the same render."""

import numpy as np
from pxr import Gf, Usd, UsdGeom

stage = Usd.Stage.Open("flock.usda")
assert (stage.GetStartTimeCode(), stage.GetEndTimeCode(), stage.GetTimeCodesPerSecond()) == (0, 4, 24)
flock = UsdGeom.PointInstancer(stage.GetDefaultPrim().GetChild("Flock"))
for path in flock.GetPrototypesRel().GetTargets():
    mesh = UsdGeom.Mesh(stage.GetPrimAtPath(path))
    indices, counts = mesh.GetFaceVertexIndicesAttr().Get(), mesh.GetFaceVertexCountsAttr().Get()
    assert UsdGeom.Mesh.ValidateTopology(indices, counts, len(mesh.GetPointsAttr().Get()))[0]
    assert len(mesh.GetNormalsAttr().Get()) == len(counts) and mesh.GetNormalsInterpolation() == "uniform"
    assert np.abs(mesh.GetPointsAttr().Get()).max() <= mesh.GetExtentAttr().Get()[1][0]
assert len({tuple(flock.GetProtoIndicesAttr().Get(time)) for time in range(5)}) == 5

low, high = np.array(flock.GetExtentAttr().Get(4))
needed = np.array(flock.ComputeExtentAtTime(4, 4))
assert (low <= needed[0]).all() and (needed[1] <= high).all() and (needed[0] - low < 0.1).all()

camera = UsdGeom.Camera(stage.GetDefaultPrim().GetChild("Camera"))
metres = camera.GetHorizontalApertureAttr().Get() / 10 * UsdGeom.GetStageMetersPerUnit(stage)
assert abs(metres - 0.036) < 1e-6
frustum = camera.GetCamera(4).frustum
to_screen = frustum.ComputeViewMatrix() * frustum.ComputeProjectionMatrix()
inked = np.argwhere(np.fromfile("last.rgba", np.uint8).reshape(360, 640, 4)[..., 3] > 0) + 0.5
transforms = flock.ComputeInstanceTransformsAtTime(4, 4)
assert len(transforms) == 12
banks = []
for transform, velocity in zip(transforms, flock.GetVelocitiesAttr().Get(4), strict=True):
    x, y, _ = to_screen.Transform(transform.ExtractTranslation())
    assert np.hypot(*(inked - [180 * (1 - y), 320 * (1 + x)]).T).min() < 1
    assert Gf.Dot(transform.TransformDir(Gf.Vec3d(1, 0, 0)), Gf.Vec3d(velocity).GetNormalized()) > 0.995
    banks.append(abs(transform.TransformDir(Gf.Vec3d(0, 0, 1))[1]))
assert np.mean(banks) > 0.1
