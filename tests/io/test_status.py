"""Files tell the birds that are not in the air by their status, and the reader leaves those out."""

import json
from pathlib import Path

import numpy as np
import pytest
from conftest import EVENING, program, succeeds

import sturnus

RUN = ["run", EVENING, "--backend", "cpu"]
WHOLE = [*RUN, "--steps", 2500, "--every", 100]


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def birds_in(*words):
    result = program("analyze", *words, "--json")
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)["birds"]


@pytest.mark.parametrize("fields", [[], ["--fields", "alarm"]])
@pytest.mark.parametrize("name", ["t.csv", "t.npy", "t.pvd"])
def test_each_frame_of_a_trajectory_is_analysed_as_it_was_measured(name, fields):
    succeeds(*WHOLE, *fields, "--trajectory", name, "--stats", "stats.csv")
    assert "not in the air" in program("analyze", name, "--per-frame", "frames.csv").stdout
    stats, frames = table("stats.csv"), table("frames.csv")
    assert list(frames["birds"]) == list(stats["flying"]) and {0, 20, 40} <= set(stats["flying"])
    assert np.allclose(frames["speed"], stats["speed"], equal_nan=True)
    assert np.allclose(frames["diameter"], stats["diameter"], rtol=1e-4, equal_nan=True)


@pytest.mark.parametrize(
    ("name", "declared"), [("b.csv", b"vz,status\n"), ("b.ply", b"property int status"), ("b.vtk", b"status int")]
)
def test_a_bird_file_starts_a_flock_of_those_in_the_air(name, declared):
    succeeds(*RUN, "--steps", 1000, "--save-birds", name)
    assert declared in Path(name).read_bytes()
    assert (birds_in(name), birds_in(name, "--columns", "status=none")) == (20, 40)
    started = program("run", "starling", "--init", name, "--steps", 0, "--save-birds", "start.csv")
    assert "20 rows are left out" in started.stderr and "parties" not in started.stderr
    flock = sturnus.Simulation(EVENING, backend="cpu").step(1000)
    assert np.array_equal(np.loadtxt("start.csv", np.float32, delimiter=",", skiprows=1)[:, 1:], flock.state[:20])
    again = program(*RUN, "--init", name, "--steps", 0)
    assert again.returncode == 0 and "ignore their places" in again.stderr


def test_an_array_gives_its_fields_to_a_scene_without_a_status():
    succeeds(*RUN, "--steps", 1000, "--every", 1000, "--fields", "acceleration", "--trajectory", "t.npy")
    start = ["--init", "t.npy", "--frame", "last", "--fields", "acceleration"]
    succeeds("run", "starling", *start, "--steps", 0, "--save-birds", "start.csv")
    assert np.array_equal(table("start.csv")["acceleration_x"].astype(np.float32), np.load("t.npy")[1, :20, 6])


def test_an_empty_sky_is_analysed_but_neither_flown_nor_played():
    succeeds(*RUN, "--steps", 0, "--save-birds", "b.csv")
    assert sturnus.analyze("b.csv")["why_missing"]["speed"] == "no bird is in the air"
    for words in (["run", "starling", "--init", "b.csv"], ["render", "--play", "b.csv", "-o", "b.png"]):
        refused = program(*words)
        assert refused.returncode == 2 and "no bird in the air" in refused.stderr


@pytest.mark.parametrize("scene", [[], [EVENING]])
def test_a_played_evening_begins_and_ends_with_an_empty_sky(scene):
    succeeds(*WHOLE, "--trajectory", "t.csv", "--stats", "stats.csv")
    film = ["render", *scene, "--play", "t.csv", "--backend", "cpu", "--size", "64x36", "--fps", 0.25, "--transparent"]
    played = program(*film, "--save-birds", "b.ply", "-o", "frames")
    assert played.returncode == 0, played.stderr
    assert f"\n{int(max(table('stats.csv')['flying']))} birds, " in played.stderr
    counts = [int(path.read_bytes().split(b"vertex ")[1].split()[0]) for path in sorted(Path().glob("b_*.ply"))]
    assert counts == list(table("stats.csv")["flying"])
    pictures = sorted(Path("frames").glob("*.png"))
    assert pictures[0].stat().st_size < pictures[20].stat().st_size > pictures[-1].stat().st_size


@pytest.mark.parametrize(
    "rows",
    [
        "track,x,y,z,vx,vy,vz,status 0,0,0,0,1,0,0,1 1,1,0,0,0,0,0,0 2,2,0,0,0,0,0,2",  # a tracker's
        "id,x,y,z,vx,vy,vz,status 0,0,0,0,1,0,0,1 1,1,0,0,1,0,0,0 2,2,0,0,0,0,0,2",  # one with 0 moves
        "id,x,y,z,vx,vy,vz,status 0,0,0,0,1,0,0,1 1,1,0,0,0,0,0,3 2,2,0,0,0,0,0,2",  # another value
        "id,x,y,z,vx,vy,vz,status 0,0,0,0,0,0,0,1 1,1,0,0,0,0,0,0 2,2,0,0,0,0,0,0",  # all are at rest
    ],
)
def test_another_column_of_that_name_is_left_alone(rows):
    Path("b.csv").write_text(rows.replace(" ", "\n"))
    assert birds_in("b.csv") == 3


def test_a_rule_reads_back_its_own_status():
    Path("rule.cl").write_text(
        (Path(__file__).parents[2] / "examples/rules/epidemic.cl").read_text().replace("immune", "status")
    )
    Path("b.csv").write_text("id,x,y,z,vx,vy,vz,sick,status\n0,0,0,0,1,0,0,0,1\n1,1,0,0,0,0,0,0,0\n")
    saved = succeeds("run", "--rule", "rule.cl", "--init", "b.csv", "--steps", 0, "--save-birds", "-")
    assert [row[-1] for row in saved.splitlines()[1:]] == ["1", "0"]
