"""The flatness of `analyze`, against sums over all pairs and against shapes whose answer is known."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from conftest import program

import sturnus


def placed(points, chance):
    """The points, turned at random and moved far off."""
    return points @ np.linalg.qr(chance.normal(size=(3, 3)))[0] + chance.uniform(-500, 500, 3)


def folded_sheet(birds, chance):
    """A bent sheet that thickens and thins out toward one end, with some strays."""
    x, z = 90 * chance.random(birds) ** 2, chance.normal(0, chance.uniform(5, 12), birds)
    points = np.stack([x, 9 * np.sin(x / 11) + chance.normal(0, 0.3 + x / 25), z], axis=1)
    points[: birds // 20] = chance.uniform(-80, 80, (birds // 20, 3))
    return placed(points, chance)


def flatness_by_all_pairs(points, period=0):
    ratios = []
    for point in points:
        offsets = points - point
        if period:
            offsets -= period * np.round(offsets / period)
        near = offsets[np.linalg.norm(offsets, axis=1) <= 10]
        if len(near) >= 8:
            deviations = np.linalg.svd(near - near.mean(axis=0), compute_uv=False)
            ratios.append(deviations[2] / deviations[1])
    return np.median(ratios)


@pytest.mark.parametrize("birds", [150, 333, 900, 2000])
def test_flatness_is_that_of_all_pairs(birds):
    points = folded_sheet(birds, np.random.default_rng(birds))
    assert sturnus.analyze(points)["flatness"] == pytest.approx(flatness_by_all_pairs(points), abs=2e-4)


@pytest.mark.parametrize("period", [17, 45])
def test_flatness_reaches_across_the_faces_of_a_wrapped_box(period):
    points = folded_sheet(700, np.random.default_rng(period)) % period
    expected = flatness_by_all_pairs(points, period)
    assert sturnus.analyze(points, wrap=period)["flatness"] == pytest.approx(expected, abs=2e-4)


def test_the_sample_of_a_larger_flock_stands_for_all_its_birds():
    points = folded_sheet(7000, np.random.default_rng(1))
    expected = flatness_by_all_pairs(points)
    assert sturnus.analyze(points[points[:, 0].argsort()])["flatness"] == pytest.approx(expected, abs=0.005)


# The deviation across a slab is its thickness over the root of 12, and that along a disc is half of its radius.
@pytest.mark.parametrize("thickness", [0.2, 1, 2])
def test_a_wide_slab_has_the_flatness_of_a_disc(thickness):
    chance = np.random.default_rng(2)
    points = placed(chance.random((30000, 3)) * (300, thickness, 200), chance)
    assert sturnus.analyze(points)["flatness"] == pytest.approx(thickness / 12**0.5 / 5, rel=0.08)


def test_a_flock_within_one_radius_has_the_flatness_of_its_own_axes():
    chance = np.random.default_rng(3)
    points = placed(chance.random((40000, 3)) * (8, 1, 4), chance)
    assert sturnus.analyze(points)["flatness"] == pytest.approx(1 / 4, rel=0.02)


def test_a_missing_flatness_has_its_reason():
    chance = np.random.default_rng(4)
    cloud = chance.uniform(0, 20, (300, 3))
    lines = np.array([(x, y, z) for x in range(20) for y in (0, 50) for z in (0, 50)], float)
    for points, options, reason in [
        (cloud[:, :2], {}, "one plane"),
        (cloud[:7], {}, "fewer than 8 birds"),
        (cloud, {"unit": "px"}, "not in metres"),
        (np.concatenate([cloud[:100], 50 * cloud]), {}, "fewer than 7 others within 10 m"),
        (lines, {}, "on a line"),
    ]:
        figures = sturnus.analyze(points, **options)
        assert np.isnan(figures["flatness"])
        assert reason in figures["why_missing"]["flatness"]


def test_the_command_reports_each_frames_flatness_and_their_mean_in_any_unit():
    chance = np.random.default_rng(5)
    frames = np.array([folded_sheet(400, chance) for _ in range(2)])
    expected = [flatness_by_all_pairs(points) for points in frames]
    np.save("cm.npy", 100 * frames)
    command = ("analyze", "cm.npy", "--unit", "cm", "--fps", 1)
    mean = json.loads(program(*command, "--json", "--per-frame", "each.csv").stdout)["flatness"]
    assert mean == pytest.approx(np.mean(expected), abs=2e-4)
    rows = list(csv.DictReader(Path("each.csv").read_text().splitlines()))
    assert [float(row["flatness"]) for row in rows] == pytest.approx(expected, abs=2e-4)
    assert f"flatness within 10 m {mean:.4g} 2" in " ".join(program(*command).stdout.split())
