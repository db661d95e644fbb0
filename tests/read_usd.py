"""Checks flock.usda against last.rgba, the last frame of the same render."""

import numpy as np
from pxr import Gf, Usd, UsdGeom

stage = Usd.Stage.Open("flock.usda")
assert (stage.GetStartTimeCode(), stage.GetEndTimeCode(), stage.GetTimeCodesPerSecond()) == (0, 4, 24)
flock = UsdGeom.PointInstancer(stage.GetDefaultPrim())
for path in flock.GetPrototypesRel().GetTargets():
    mesh = UsdGeom.Mesh(stage.GetPrimAtPath(path))
    indices, counts = mesh.GetFaceVertexIndicesAttr().Get(), mesh.GetFaceVertexCountsAttr().Get()
    assert UsdGeom.Mesh.ValidateTopology(indices, counts, len(mesh.GetPointsAttr().Get()))[0]
assert len({tuple(flock.GetProtoIndicesAttr().Get(time)) for time in range(5)}) == 5

frustum = UsdGeom.Camera(stage.GetPrimAtPath("/Camera")).GetCamera(4).frustum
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
