"""The Python package, against the program."""

import copy
import json
import locale
import os
import pickle
import signal
import subprocess
import threading
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLES, program

import sturnus


def boids(**more):
    return sturnus.Simulation("boids", birds=300, seed=3, settings={"boids.cohesion": 2}, backend="cpu", **more)


SAME_BOIDS = ("boids", "-n", 300, "--seed", 3, "--set", "boids.cohesion=2", "-q")


def test_it_flies_measures_and_draws_as_the_program_does():
    flock = boids()
    path = flock.trajectory(3, every=5)
    assert (
        flock.hash()
        == program("run", *SAME_BOIDS, "--steps", 10, "--every", 5, "--trajectory", "t.npy", "--hash").stdout.strip()
    )
    assert np.array_equal(path, np.load("t.npy")) and np.array_equal(path[-1, :, 3:], flock.velocities)
    assert (flock.steps, flock.time, flock.positions.shape, flock.positions.dtype) == (10, 0.4, (300, 3), np.float32)
    assert flock.measure()["centroid"] == pytest.approx(flock.positions.mean(axis=0), abs=1e-4)
    figures, expected = (
        sturnus.analyze(path[..., :3], path[..., 3:]),
        json.loads(program("analyze", "t.npy", "--json").stdout),
    )
    assert figures["tilt"] == pytest.approx(expected["tilt"], rel=1e-5) == sturnus.analyze("t.npy")["tilt"]
    assert flock.draw(64, 36).shape == (36, 64, 4) and flock._repr_png_().startswith(b"\x89PNG")
    flock.film("ours.gif", frames=3, size=(64, 36))
    program("render", *SAME_BOIDS, "--start", 0.4, "--frames", 3, "--size", "64x36", "-o", "its.gif")
    assert Path("ours.gif").read_bytes() == Path("its.gif").read_bytes()
    flock = boids()
    flock.film("ours.mov", frames=2, size=(64, 36), encoder="prores_ks", quality="draft")
    chosen = ["--encoder", "prores_ks", "--quality", "draft"]
    program("render", *SAME_BOIDS, "--start", 0, "--frames", 2, "--size", "64x36", *chosen, "-o", "its.mov")
    assert Path("ours.mov").read_bytes() == Path("its.mov").read_bytes()
    assert "wild" in sturnus.scenes() and sturnus.devices()[-1]["platform"] == "CPU backend"


def test_a_shard_through_a_tracked_camera_is_the_programs():
    Path("a.chan").write_text("".join(f"{i} {i} 0 90 4 {i} 2 40\n" for i in range(6)))
    boids().film("ours", size=(64, 36), camera="a.chan", sensor=(36, 24), rotation_order="zxy", shard=(2, 3))
    options = ["--camera", "a.chan", "--sensor", "36x24", "--rotation-order", "zxy", "--shard", "2/3"]
    program("render", *SAME_BOIDS, "--start", 0, "--size", "64x36", *options, "-o", "its")
    ours, its = ({path.name: path.read_bytes() for path in Path(name).iterdir()} for name in ("ours", "its"))
    assert ours == its and sorted(ours) == ["frame_000002.png", "frame_000003.png"]


def test_files_have_decimal_points_in_a_locale_of_decimal_commas(monkeypatch):
    Path("commas").write_text('LC_NUMERIC\ndecimal_point ","\nthousands_sep ""\ngrouping -1\nEND LC_NUMERIC\n')
    subprocess.run(["localedef", "-c", "-i", "./commas", "./de_XX"], capture_output=True)
    monkeypatch.setenv("LOCPATH", os.getcwd())
    locale.setlocale(locale.LC_NUMERIC, "de_XX")
    try:
        assert locale.str(0.5) == "0,5"
        boids().run(1, stats="s.csv", plot="p.svg")
        boids().film("f", 2, size=(8, 8), save_camera="c.chan", save_birds="b.usda")
    finally:
        locale.setlocale(locale.LC_NUMERIC, "C")
    program("run", *SAME_BOIDS, "--steps", 1, "--stats", "its_s.csv", "--plot", "its_p.svg")
    exports = ["--save-camera", "its_c.chan", "--save-birds", "its_b.usda"]
    program("render", *SAME_BOIDS, "--start", 0, "--frames", 2, "--size", "8x8", *exports)
    for name in ("s.csv", "p.svg", "c.chan", "b.usda"):
        assert Path(name).read_text() == Path(f"its_{name}").read_text()


def test_it_carries_on_from_a_checkpoint_or_from_arrays():
    flock = boids().step(4)
    flock["world.wind"] = (1, 0, 0)
    flock.save("a.checkpoint")
    settings = {key: flock[key] for key in ("world.wind", "boids.cohesion")}
    from_arrays = sturnus.Simulation(
        "boids", seed=3, positions=flock.positions, velocities=flock.velocities, settings=settings
    )
    assert (
        flock.step(5).hash()
        == sturnus.Simulation(checkpoint="a.checkpoint").step(5).hash()
        == from_arrays.step(5).hash()
    )
    with pytest.raises(sturnus.BadInput, match="already exists"):
        flock.save("a.checkpoint")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"settings": {"boids.cohesoin": 1}}, "did you mean 'boids.cohesion'"),
        ({"settings": {"starling.gusts": 1}}, "no effect"),
        ({"birds": -1}, "out of range"),
        ({"positions": np.zeros((4, 5))}, "shape"),
        ({"positions": np.zeros((4, 3)), "velocities": np.zeros((3, 3))}, "shape"),
        ({"positions": [[0, np.nan, 0]]}, "NaN"),
        ({"positions": np.ma.masked_equal([[0, 7, 0]], 7)}, "masked"),
        ({"backend": "cuda"}, "backend takes"),
        ({"threads": -2}, "whole number"),
    ],
)
def test_bad_input_is_an_exception(arguments, words):
    with pytest.raises(ValueError, match=words):
        sturnus.Simulation("boids", **arguments)


def test_nothing_crashes_after_close_even_while_another_thread_steps():
    flock = boids()
    threading.Timer(0.1, flock.close).start()
    for use in (lambda: flock.step(10**9), flock.hash, flock.draw, lambda: flock.positions, lambda: flock.film("f")):
        with pytest.raises(sturnus.Error, match="closed"):
            use()
    flock.close()


def test_ctrl_c_stops_a_long_step_and_leaves_the_flock_sound():
    flock = boids()
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        flock.step(10**9)
    signal.signal(signal.SIGINT, before)
    assert flock.hash() == boids().step(flock.steps).hash()


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda flock: pickle.loads(pickle.dumps(flock))])
def test_a_copy_is_independent_and_flies_the_same_bits(duplicate):
    Path("own.cl").write_bytes((EXAMPLES / "rules/couzin.cl").read_bytes())
    flocks = [sturnus.Simulation("falcon", birds=200), sturnus.Simulation(rule="own.cl")]
    Path("own.cl").unlink()
    for flock in flocks:
        flock.step(5)["world.wind"] = (1, 0, 0)
        other = duplicate(flock)
        expected = flock.step(9).hash()
        flock.close()
        assert other.steps == 5 and other.step(9).hash() == expected


def test_masked_and_nan_points_are_lost_as_in_a_file():
    path = np.array([[[10 * t, 2 * bird, 0] for bird in range(3)] for t in range(4)], float)
    lost = np.zeros(path.shape, bool)
    lost[2, 2, 0] = True
    masked = np.ma.array(np.where(lost, 9999, path), mask=lost)
    for points in (masked, list(masked), np.where(lost, np.nan, path), np.where(lost, np.inf, path)):
        figures = sturnus.analyze(points, fps=1)
        assert (figures["speed"], figures["nearest_distance"], figures["birds"]) == (10, 2, 2.75)


def test_the_manuals_example_runs(tmp_path, monkeypatch):
    page = (EXAMPLES.parent / "docs/python.md").read_text()
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(page.split("```python\n")[1].split("```")[0], names)
    assert names["path"].shape == (50, 1000, 6)
    assert (tmp_path / "boids.mp4").stat().st_size > 1000


def test_a_drawing_warns_of_a_background_whose_colours_cannot_be_converted():
    subprocess.run([Path(__file__).parent.parent / "io/tagged_pictures.py"], check=True)
    flock = sturnus.Simulation("boids", birds=5, settings={"look.background": "adobe.jpg"}, backend="cpu")
    with pytest.warns(UserWarning, match="Adobe RGB"):
        flock.draw(16, 9)
