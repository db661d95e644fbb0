"""Checks evening.usda against the .ply files of the same film, and those against the script for Blender."""

import importlib
import sys
from pathlib import Path
from unittest.mock import MagicMock

import numpy as np
from pxr import Usd, UsdGeom

sys.modules.update(bpy=MagicMock(), mathutils=MagicMock())
script = importlib.import_module("blender_flock")

stage = Usd.Stage.Open("evening.usda")
flock = UsdGeom.PointInstancer(stage.GetDefaultPrim().GetChild("Flock"))
counts, places = set(), []
for frame, path in enumerate(sorted(Path().glob("b_*.ply"))):
    birds = np.frombuffer(path.read_bytes().split(b"end_header\n", 1)[1], [*script.BIRD, ("status", "<i4")])
    flying = birds["status"] == 1
    counts.add(flying.sum())
    places.append(flock.GetPositionsAttr().Get(frame))
    assert list(script.read_birds(path)["id"]) == list(np.flatnonzero(flying))
    assert list(flock.GetInvisibleIdsAttr().Get(frame + 0.5)) == list(np.flatnonzero(~flying))
    assert len(flock.ComputeInstanceTransformsAtTime(frame + 0.25, frame)) == flying.sum()
    assert (birds["turn"][~flying] == [1, 0, 0, 0]).all() and not birds["velocity"][~flying].any()
    low, high = np.array(flock.GetExtentAttr().Get(frame))
    assert np.allclose(high - low, np.ptp(birds["at"][flying], axis=0) + 0.8 if flying.any() else 0, atol=0.5)
assert {0, 20, 40} <= counts and set(birds["status"]) == {2}
assert np.linalg.norm(np.diff(places, axis=0), axis=2).max() < 40 / 2  # No bird flies at 40 m/s.
