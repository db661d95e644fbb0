"""What --loop makes, and what it refuses."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from conftest import EVENING, PROGRAM, program, succeeds

import sturnus

WIDTH, HEIGHT = 160, 90
SMALL = ["--size", f"{WIDTH}x{HEIGHT}", "--backend", "cpu"]


def pictures(*words):
    command = [PROGRAM, "render", *map(str, [*SMALL, *words]), "-q", "-o", "-"]
    pixels = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    return np.frombuffer(pixels, np.uint8).reshape(-1, HEIGHT, WIDTH, 4).astype(np.int16)


def saved_birds():
    """Returns each frame's rows of position, velocity, orientation, wing phase and wing angle."""
    files = sorted(Path().glob("birds*.ply"))
    rows = [np.frombuffer(file.read_bytes().split(b"end_header\n", 1)[1], "<f4") for file in files]
    return np.array(rows).reshape(len(files), -1, 13)[..., :12].astype(float)


def files_in(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def changes(frames):
    """Returns the mean change from each frame to the next, and last from the last frame to the first."""
    return np.abs(np.roll(frames, -1, axis=0) - frames).reshape(len(frames), -1).mean(axis=1)


@pytest.mark.parametrize(
    "scene",
    [
        "murmuration -n 600",
        "murmuration -n 600 --transparent --set look.motion_blur=0.5",
        "murmuration -n 600 --set camera.pace=0.25 --set look.colour=density",
        "starling -n 300 --set look.colour=speed",
        "boids -n 300",
        "boids-2d -n 300",
        "weighted -n 200",
        "cones",
        "aero -n 100",
        "leader",
        "vicsek -n 100",
    ],
)
def test_no_step_stands_out_from_those_beside_it(scene):
    steps = changes(pictures(*scene.split(), "--loop", 4))
    assert len(steps) == 120
    beside = np.maximum(np.roll(steps, 1), np.roll(steps, -1))
    assert 0.7 * min(steps[-2], steps[0]) < steps[-1] < 1.2 * beside[-1]
    assert (steps < 1.5 * beside).all()


@pytest.mark.parametrize("scene", ["cones -n 100", "leader -n 20"])
def test_marked_birds_keep_their_colour_in_the_blend(scene):
    frames = pictures(*scene.split(), "--loop", 4, "--fps", 5, "--transparent")
    is_red = (frames[..., 0] > frames[..., 1] + 70) & (frames[..., 3] > 0)
    assert is_red.any(axis=(1, 2)).all()


@pytest.mark.parametrize("seconds", [2, 13])
def test_clouds_and_water_move_and_come_round(seconds):
    away = ["--set", "camera.position=0 -50 900", "--set", "camera.target=0 -50 2000", "--set", "look.clouds=0.8"]
    frames = pictures("starling", "-n", 20, "--loop", seconds, "--fps", 10, *away)
    for part in frames[:, : HEIGHT // 3], frames[:, -HEIGHT // 3 :]:
        steps = changes(part)
        assert 0 < steps[-1] < 1.3 * steps[:-1].max()


def test_the_last_frame_of_a_fast_film_is_nearly_the_first():
    frames = pictures("falcon", "-n", 200, "--loop", 0.5, "--fps", 1000, "--transparent", "--set", "camera.zoom=2")
    steps = changes(frames)
    assert 0 < steps[-1] < 1.5 * max(steps[0], steps[-2])


@pytest.mark.parametrize("seed", [2, 3])
def test_starlings_keep_flying_and_each_ends_as_another_began(seed):
    words = ["-n", 2000, "--seed", seed, "--loop", 15, "--save-birds", "birds.ply", "--save-camera", "view.chan"]
    pictures("murmuration", *words, "--transparent")
    birds = saved_birds()
    flown = 30 * np.diff(birds[..., :3], axis=0)
    speeds = np.linalg.norm(flown, axis=2)
    assert ((speeds < 5) | (speeds > 16)).mean(axis=1).max() < 0.05
    assert np.linalg.norm(flown - birds[1:, :, 3:6], axis=2).mean(axis=1).max() < 0.5

    first, last = birds[0], birds[-1]
    misses = np.linalg.norm((last[:, :3] + last[:, 3:6] / 30)[:, None] - first[None, :, :3], axis=2)
    partners = misses.argmin(axis=1)
    assert misses.min(axis=1).max() < 0.1
    assert len(set(partners)) == 2000
    birds = np.concatenate([birds, first[None, partners]])
    beats = np.diff(birds[..., 10], axis=0) % 1 * 30
    assert 4.5 < beats.min() < beats.max() < 8.5
    turns = np.arccos(np.minimum(np.abs((birds[1:, :, 6:10] * birds[:-1, :, 6:10]).sum(axis=2)), 1)).mean(axis=1)
    assert turns[-1] < 1.5 * turns[:5].max()

    cameras = np.loadtxt("view.chan")[:, 1:]
    jerks = np.abs(np.roll(cameras, 1, axis=0) - 2 * cameras + np.roll(cameras, -1, axis=0))
    assert (jerks[[0, -1]] <= 1.5 * jerks[1:-1].max(axis=0)).all()


@pytest.mark.parametrize("scene", ["boids", "weighted", "weighted-3d", "boids --set world.boundary=wrap"])
def test_birds_in_a_box_do_not_hover(scene):
    pictures(*scene.split(), "-n", 400, "--loop", 15, "--fps", 4, "--save-birds", "birds.ply")
    speeds = np.linalg.norm(saved_birds()[..., 3:6], axis=2)
    assert (speeds < 4.5).mean(axis=1).max() < 0.03


def test_starlings_keep_flying_in_a_time_lapse():
    pictures("-n", 2000, "--loop", 15, "--fps", 8, "--set", "camera.pace=8", "--save-birds", "birds.ply")
    speeds = np.linalg.norm(saved_birds()[..., 3:6], axis=2)
    assert ((speeds < 5) | (speeds > 16)).mean(axis=1).max() < 0.05


def test_the_blend_is_not_blamed_for_a_lone_birds_own_speeds():
    assert not program("render", "-n", 1, "--loop", 10, "--fps", 1, *SMALL, "-q").stderr


@pytest.mark.parametrize("camera", ["mode=auto", "mode=fixed", "position=0,0,200"])
def test_a_roaming_flock_moves_by_its_saved_velocities_and_wheels_for_a_standing_camera(camera):
    pictures("aero", "-n", 50, "--loop", 15, "--fps", 10, "--set", f"camera.{camera}", "--save-birds", "birds.ply")
    birds = saved_birds()
    flown = 10 * np.diff(birds[..., :3], axis=0)
    assert np.linalg.norm(flown - (birds[1:, :, 3:6] + birds[:-1, :, 3:6]) / 2, axis=2).max() < 0.5
    speeds = np.linalg.norm(flown, axis=2)
    assert (speeds.min() > 0.6 * speeds[0].mean()) == (camera != "mode=auto")


@pytest.mark.parametrize(
    ("said", "words"),
    [
        ("only 2 s of flight", "--loop 2"),
        ("only 1.5 s of flight", "--loop 15 --set camera.pace=0.1"),
        ("pass through the obstacles", "obstacles --loop 8"),
        ("slide backward", "aero --loop 8 --save-birds birds.usda"),
        ("strains about", "boids --loop 2"),
        ("folder of PNG frames; to save the birds, use --save-birds", "--frames 1 -o only.usda"),
    ],
)
def test_what_will_look_wrong_gets_a_warning(said, words):
    result = program("render", *words.split(), "-n", 50, "--fps", 1, *SMALL, "-q")
    assert (result.returncode, result.stderr.count(said)) == (0, 1), result.stderr


@pytest.mark.filterwarnings("ignore:This loop holds only")
def test_python_warns_of_a_strained_blend():
    with pytest.warns(UserWarning, match="strains about"):
        sturnus.Simulation("boids", birds=50, backend="cpu").film("frames", loop=2, fps=1, size=(WIDTH, HEIGHT))


def test_a_good_loop_tells_its_start_and_has_no_warning():
    film = ["render", "-n", 200, "--fps", 1, "--transparent", *SMALL]
    assert not program(*film, "--loop", 15, "-q", "-o", "quiet").stderr
    told = program(*film, "--loop", 15, "--save-birds", "birds.ply", "-o", "loop").stderr
    start = told.split("the loop starts at ")[1].split()[0]
    first = saved_birds()[0, :, :3]
    succeeds(*film, "--start", start, "--frames", 1, "--save-birds", "birds.ply", "--force", "-o", "plain")
    assert np.abs(saved_birds()[0, :, :3] - first).max() < 1


def test_no_bird_jumps_in_a_wrapped_world():
    pictures(
        "boids-2d", "-n", 300, "--loop", 15, "--fps", 10, "--set", "world.size=40 30 30", "--save-birds", "birds.ply"
    )
    birds, size = saved_birds(), np.array([40, 30])
    misses = np.diff(birds[..., :2], axis=0) - birds[1:, :, 3:5] / 10
    assert np.abs((misses + size / 2) % size - size / 2).max() < 1


@pytest.mark.parametrize("scene", ["murmuration --set camera.pace=0.5", "boids-2d --set world.size=20,20,20"])
def test_shards_and_continued_films_have_the_same_bytes(scene):
    film = ["render", *scene.split(), "-n", 100, "--loop", 3, "--fps", 10, *SMALL]
    succeeds(*film, "-o", "whole")
    for shard in "3/3", "1/3", "2/3":
        succeeds(*film, "-o", "parts", "--shard", shard, "--continue")
    assert files_in("parts") == files_in("whole")
    for frame in 3, 20, 29:
        Path(f"parts/frame_{frame:06}.png").unlink()
    succeeds(*film, "-o", "parts", "--continue")
    assert files_in("parts") == files_in("whole")
    assert program(*film, "--loop", 4, "-o", "parts", "--continue").returncode == 2


@pytest.mark.parametrize("lanes", [[], ["--lanes", 1]])
def test_opencl_draws_the_same_loop(lanes):
    film = ["starling", "-n", 100, "--loop", 1, "--fps", 8, "--start", 1, "--set", "starling.falcons=1"]
    assert (pictures(*film, "--backend", "opencl", *lanes) == pictures(*film)).all()


@pytest.mark.filterwarnings("ignore:This loop holds only", "ignore:Even the best blend")
def test_python_makes_the_same_loop_and_the_flight_is_unharmed():
    succeeds("render", "boids", "-n", 50, "--loop", 2, "--fps", 10, "--start", 1, *SMALL, "-o", "command")
    looped, plain = (sturnus.Simulation("boids", birds=50, backend="cpu") for _ in range(2))
    looped.film("python", loop=2, fps=10, start=1, size=(WIDTH, HEIGHT))
    assert files_in("python") == files_in("command")
    plain.step(looped.steps)
    assert plain.hash() == looped.hash()


def test_a_loop_starts_from_a_checkpoint_or_after_keyframes():
    film = ["render", "flypast", "-n", 50, "--fps", 10, *SMALL]
    succeeds(*film, "--frames", 2, "--start", 100, "--checkpoint", "c", "-o", "before")
    succeeds("render", "--resume", "c", "--loop", 1, "--fps", 10, *SMALL, "-o", "after")
    assert sorted(files_in("after")) == [f"frame_{frame:06}.png" for frame in range(10)]


@pytest.mark.parametrize(
    ("said", "words"),
    [
        ("[landing] happens only once", [EVENING]),
        ("[stoop.one] happens only once", ["--set", "stoop.one.time=30"]),
        ("a title cannot loop", ["--text", "Hi"]),
        ("the keyframe 'away' acts only once", ["flypast"]),
        ("the shape 'name' acts only once", ["logo"]),
        ("--start 90", ["--set", "waypoint.w.time=90"]),
        ("ride camera", ["--set", "camera.mode=ride"]),
        ("footage cannot loop", ["--set", "look.background=clip.mp4", "--fps", 30]),
        ("tracked camera", ["--camera", "view.chan"]),
        ("played tracks", ["--play", "tracks.csv"]),
        ("leave out --checkpoint", ["--checkpoint", "c"]),
        ("has 60 frames", ["--frames", 59]),
        ("use --loop 2.002\n", ["--fps", 29.97]),
        ("from 2 to", ["--fps", 0.5]),
        ("one frame", ["-o", "still.png"]),
    ],
)
def test_what_cannot_loop_is_refused(said, words):
    Path("clip.mp4").touch()
    Path("view.chan").write_text("0 0 0 0 0 0 0 40\n")
    Path("tracks.csv").write_text("id,time,x,y,z\n0,0,0,0,0\n0,1,1,0,0\n")
    result = program("render", *words, *(["-n", 50] * ("--play" not in words)), "--loop", 2, *SMALL)
    assert (result.returncode, said in result.stderr) == (2, True), result.stderr
    assert len(list(Path().iterdir())) == 3
