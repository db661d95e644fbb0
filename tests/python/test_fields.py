"""The birds' state, in and out."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLES, program

import sturnus

EPIDEMIC = EXAMPLES / "rules/epidemic.cl"


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


@pytest.mark.parametrize("name", ["b.csv", "b.ply", "b.vtk"])
def test_a_rules_fields_pass_through_bird_files(name):
    words = ("run", "--rule", EPIDEMIC, "-q", "--steps")
    program(*words, 60, "--save-birds", name, "--stats", "s.csv", "--trajectory", "t.npy", "--every", 20)
    flock = sturnus.Simulation(rule=EPIDEMIC).step(60)
    sick, immune = flock.fields["sick"], flock.fields["immune"]
    assert sick.sum() > 10 and immune.any()
    assert table("s.csv")["sick"][-1] == pytest.approx(sick.mean())
    assert np.array_equal(np.load("t.npy")[-1], np.column_stack([flock.state, sick, immune]))
    assert program(*words, 0, "--init", name, "--save-birds", "again.csv").returncode == 0
    assert np.array_equal(table("again.csv")["sick"], sick) and np.array_equal(table("again.csv")["immune"], immune)


def test_a_resumed_trajectory_keeps_its_columns():
    words = ("run", "--rule", EPIDEMIC, "-n", 50, "--every", 5, "--trajectory")
    program(*words, "whole.csv", "--steps", 20)
    program(*words, "parts.csv", "--steps", 10, "--checkpoint", "c")
    program(*words[:3], *words[5:], "parts.csv", "--steps", 10, "--resume", "c")
    assert Path("parts.csv").read_text() == Path("whole.csv").read_text()
    assert table("parts.csv").dtype.names[-2:] == ("sick", "immune")


def test_a_built_in_models_fields_are_columns_too():
    program("run", "aero", "-n", 100, "--steps", 9, "--save-birds", "b.csv")
    energy = sturnus.Simulation("aero", birds=100).step(9).fields["energy"]
    assert energy.all() and table("b.csv")["energy"] == pytest.approx(energy)
    Path("empty.csv").write_text("x,y,z,energy\n0,0,0,\n1,2,3,\n")
    assert program("run", "aero", "--init", "empty.csv", "--steps", 1).returncode == 0
    assert "energy" in program("run", "aero", "-n", 9, "--fields", "vigour", "--save-birds", "c.csv").stderr


def test_a_field_colours_the_birds():
    flock = sturnus.Simulation(rule=EPIDEMIC, birds=300, settings={"look.colour": "immune"})
    before = flock.draw(160, 120)
    flock.fields["sick"] = 1
    assert np.array_equal(flock.draw(160, 120), before)
    flock.fields["immune"] = np.arange(300) % 2
    assert not np.array_equal(flock.draw(160, 120), before)


@pytest.mark.parametrize("scene", ["boids", "murmuration"])
def test_birds_that_are_moved_in_flight_fly_on_from_there(scene):
    flock = sturnus.Simulation(scene, birds=500).step(5)
    flock.positions = moved = flock.positions[::-1] * np.float32(0.9)
    flock.velocities = velocities = flock.velocities[::-1]
    assert np.array_equal(flock.state, np.hstack([moved, velocities]))
    twin = flock.copy()
    assert np.array_equal(flock.step(6).state, twin.step(6).state)
    assert 0 < np.abs(flock.positions - moved).max() < 5


def test_wrong_shapes_and_nan_change_nothing():
    flock = sturnus.Simulation(rule=EXAMPLES / "rules/particle_life.cl", birds=30)
    state, kinds = flock.state, flock.fields["kind"]
    for wrong in (np.ones(29), np.ones((30, 3)), [1] * 29 + [np.nan], [1] * 29 + [0.5], "a"):
        with pytest.raises(sturnus.BadInput):
            flock.fields["kind"] = wrong
    for wrong in (np.ones((3, 30)), np.vstack([np.zeros((29, 3)), [0, np.inf, 0]])):
        with pytest.raises(sturnus.BadInput):
            flock.positions = wrong
    with pytest.raises(KeyError, match="they have kind"):
        flock.fields["kinds"]
    assert np.array_equal(flock.state, state) and np.array_equal(flock.fields["kind"], kinds)


@pytest.mark.parametrize("boundary", ["walls", "wrap"])
def test_neighbours_match_all_pairs(boundary):
    flock = sturnus.Simulation("boids", birds=400, settings={"world.boundary": boundary, "world.size": 20}).step(3)
    offsets = flock.positions.astype(float) - flock.positions[:, None]
    r = np.linalg.norm(offsets - 20 * np.round(offsets / 20) * (boundary == "wrap"), axis=2)
    ranked = np.argsort(r)[:, 1:]
    assert np.array_equal(flock.neighbours(k=7), ranked[:, :7])
    for bird, ids in enumerate(flock.neighbours(radius=3)):
        assert np.array_equal(ids, ranked[bird, : (r[bird] < 3).sum() - 1])


def test_the_example_epidemic_rises_and_falls():
    _, sick, immune = runpy.run_path(str(EXAMPLES / "epidemic.py"))["curve"]().T
    assert sick.max() > 10 * max(sick[0], sick[-1]) and immune[-1] > 0.8
