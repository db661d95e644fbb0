"""Measurements take only the birds that are in the air."""

from pathlib import Path

import numpy as np
import pytest
from conftest import EVENING, succeeds

import sturnus


@pytest.mark.parametrize(("birds", "steps"), [(40, 1000), (40, 2000), (2, 1000)])
def test_measurements_and_neighbours_are_those_of_the_flying_birds_alone(birds, steps):
    flock = sturnus.Simulation(EVENING, birds=birds, backend="cpu").step(steps)
    flying = flock.fields["status"] == 1
    state = flock.state[flying]
    alone = sturnus.Simulation("starling", positions=state[:, :3], velocities=state[:, 3:], backend="cpu")
    np.testing.assert_equal(flock.measure(True), alone.measure(True) | {"flying": len(state), "landed": 0})
    expected = [*map(list, alone.neighbours(radius=1e4)), *[[]] * (birds - len(state))]
    assert list(map(list, flock.neighbours(radius=1e4))) == expected
    assert flock.neighbours(k=birds - 1).tolist() == [ids + [-1] * (birds - 1 - len(ids)) for ids in expected]


@pytest.mark.parametrize(("steps", "landed"), [(0, 0), (2500, 40)])
def test_an_empty_sky_has_no_measurements_and_no_neighbours(steps, landed):
    flock = sturnus.Simulation(EVENING, backend="cpu").step(steps)
    measures = flock.measure(True)
    assert (measures.pop("flying"), measures.pop("landed")) == (0, landed)
    assert all(np.isnan(value).all() for value in measures.values())
    assert (flock.neighbours(k=3) == -1).all()


def test_statistics_count_the_birds_and_average_fields_over_those_in_the_air():
    flock = sturnus.Simulation(EVENING, backend="cpu")
    climb = flock.copy().step(1000).fields["acceleration"][:20, 1].mean(dtype=float)
    flock.run(2500, every=1000, stats="s.csv", fields="all", plot="p.svg", columns=["flying", "speed"])
    header, first, second, *_, last = Path("s.csv").read_text().splitlines()
    assert ",diameter,flying,landed,acceleration_x," in header and "status" not in header
    assert (first, last) == ("0,0,,,,,,,,,0,0,,,,", "2500,100,,,,,,,,,0,40,,,,")
    assert float(second.split(",")[13]) == pytest.approx(climb)
    assert "birds in the air" in Path("p.svg").read_text() and "nan" not in Path("p.svg").read_text()


def test_statistics_are_carried_on_from_an_empty_sky():
    sturnus.Simulation(EVENING, backend="cpu").run(1000, every=50, stats="whole.csv")
    sturnus.Simulation(EVENING, backend="cpu").run(50, every=50, stats="parts.csv", checkpoint="c")
    succeeds("run", "--resume", "c", "--steps", 950, "--stats", "parts.csv", "--backend", "cpu")
    assert Path("parts.csv").read_text() == Path("whole.csv").read_text()
