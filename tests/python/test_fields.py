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
    assert "energy" in program("run", "aero", "-n", 9, "--fields", "vigour", "--save-birds", "c.csv").stderr


def start_aero(text):
    Path("in.csv").write_text(text)
    return program("run", "aero", "--init", "in.csv", "--steps", 0, "-q", "--save-birds", "out.csv", "--force")


def test_a_fields_column_may_have_a_unit_but_no_gap():
    assert "'Energy (J)' is not converted" in start_aero("x,y,Energy (J)\n0,0,12.5\n2,0,7.25\n").stderr
    assert table("out.csv")["energy"].tolist() == [12.5, 7.25]
    assert start_aero("x;y;energy\n0;0;1.250\n1.002,5;0;7\n").returncode == 0
    assert table("out.csv")["energy"].tolist() == [1250, 7]
    empty = start_aero("x,y,z,energy\n0,0,0,\n1,2,3,\n")
    assert empty.returncode == 0 and "'energy' of 'in.csv' is empty" in empty.stderr
    for text, words in (
        ("id,x,y,energy\n9,0,0,5\n\n8,1,0,\n7,2,0,\n", "in.csv, line 4: energy is missing"),
        ("x,y,energy (J),energy (kJ)\n0,0,1000,1\n", "two columns could be 'energy'"),
    ):
        refusal = start_aero(text)
        assert refusal.returncode == 2 and words in refusal.stderr


def test_a_rule_starts_from_its_own_files_whatever_its_fields_are_called_and_hold():
    Path("r.cl").write_text("""NEIGHBOURS_WITHIN(1)
STATE(int ticks, t, float3 vel, agent, wing_phase)
struct Sums { int n; };
void interact(Rule rule, const Bird *bird, const Neighbour *other, Sums *sums) {}
void update(Rule rule, Bird *bird, Sums sums) {
    bird->state.ticks = bird->id % 3;
    bird->state.t = bird->id ? -1e30f : 3.40282347e38f;
    bird->state.vel = bird->position;
    bird->state.agent = 100 - bird->id;
}
""")
    run = ("run", "--rule", "r.cl", "-q", "--steps")
    program(*run, 1, "-n", 12, "--save-birds", "b.vtk", "--trajectory", "t.csv")
    expected = program(*run, 1, "-n", 12, "--save-birds", "-").stdout
    assert "3.40282347e+38" in expected
    Path("b.csv").write_text(expected)
    for name in ("b.csv", "b.vtk", "t.csv"):
        assert program(*run, 0, "--init", name, "--frame", "last", "--save-birds", "-").stdout == expected
    program("render", "boids", "-n", 12, "--frames", 1, "--size", "16x16", "--start", 0, "--save-birds", "p.ply")
    assert program(*run, 0, "--init", "p_000000.ply", "--save-birds", "posed.csv").returncode == 0
    assert not table("posed.csv")["wing_phase"].any()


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
