"""A property test: however a flight is cut up, shared out or called, it gives the same bytes and harms no file."""

import random
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import EVENING, EXAMPLES, PROGRAM, program, succeeds

import sturnus

RULE = EXAMPLES / "rules/boids.cl"
SIZE = (48, 27)


def draw_scene(chance, evening):
    """Writes scene.ini with some of every feature, and returns its rule or None."""
    if evening:  # The sky is empty at first, unless the first party is early.
        Path("scene.ini").write_text(EVENING.read_text().replace("time = 40", f"time = {chance.choice([3, 40])}"))
        return None
    model = chance.choice(["starling", "starling", "boids", "rule"])
    key = {"starling": "starling.alignment", "boids": "boids.cohesion", "rule": "rule.cohesion"}[model]
    Path("mask.png").write_bytes((Path(__file__).parents[1] / "released/0.1.0-ed51bc1/directed.png").read_bytes())
    look = f"colour = {chance.choice(['natural', 'density', 'speed'])}"
    sections = [
        f"[flock]\nmodel = {model}\nbirds = {chance.randint(20, 90)}\nseed = {chance.randint(1, 99)}",
        f"[look]\n{look}",
    ]
    if model == "starling":
        sections.append(f"[starling]\nattention = {chance.choice([0, 0.16])}")
    optional = [
        f"[keyframe.dt]\ntime = {chance.uniform(0.1, 0.5)}\nflock.dt = {chance.choice([0.011, 0.09])}",
        f"[keyframe.dt2]\ntime = {chance.uniform(0.5, 0.8)}\nflock.dt = {chance.choice([0.025, 0.06])}",
        f"[keyframe.glide]\ntime = {chance.uniform(0.2, 1)}\n{key} = 4\nlook.motion_blur = 0.5",
        f"[keyframe.from]\ntime = 0\n[keyframe.to]\ntime = 1\nazimuth = {chance.randint(100, 600)}",
        "[waypoint.a]\ntime = 0.7\nposition = 8 2 -5",
        "[shape.a]\nimage = mask.png\nmask = opaque\nwidth = 20\nstart = 0.3",
        "[predator.a]\nhunts = true\nposition = 3 0 0",
    ]
    Path("scene.ini").write_text("\n".join(sections + [text for text in optional if chance.random() < 0.7]))
    return RULE if model == "rule" else None


def write_camera(chance, frames):
    turn = chance.uniform(-9, 9)
    Path("tracked.chan").write_text("".join(f"{i} {i / 9} 2 60 0 {i * turn} 3 40\n" for i in range(frames)))
    return "tracked.chan"


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def placed(outputs, folder):
    Path(folder).mkdir(exist_ok=True)
    return [word for option, name in outputs.items() for word in (option, f"{folder}/{name}")]


def check_nothing_is_replaced_unasked(chance, words, outputs, whole, more):
    """One file of the whole run is someone else's. The run must refuse, and leave it as it is."""
    name = chance.choice(sorted(whole))
    Path("taken", name).parent.mkdir(parents=True, exist_ok=True)
    Path("taken", name).write_text("0 mine\n")
    assert program(*words, *placed(outputs, "taken"), *more).returncode == 2
    assert Path("taken", name).read_text() == "0 mine\n"
    shutil.rmtree("taken")


def cut_short(chance, words):
    """Sends Ctrl-C, a hang-up or kill -9 at a random moment after the first file. It may have ended by then."""
    before = set(files_in("."))
    process = subprocess.Popen([PROGRAM, *map(str, words), "-q"], stderr=subprocess.PIPE)
    while all(str(path) in before or path.is_dir() for path in Path().rglob("*")) and process.poll() is None:
        time.sleep(0.0005)
    time.sleep(chance.choice([0, 0.003, 0.02]) * chance.random())
    process.send_signal(chance.choice([signal.SIGINT, signal.SIGHUP, signal.SIGKILL, signal.SIGKILL]))
    process.communicate()


def is_unfinished():
    return not Path("c").exists() or b"progress.finished = true" not in Path("c").read_bytes()


def finish_after_cuts(chance, words, rule):
    """Cuts a command short twice, and ends it with --resume, with its options or with none."""
    cut_short(chance, words)
    if is_unfinished():
        cut_short(chance, [*words, "--resume", "c"])
    if is_unfinished():
        bare = [words[0], *(["--rule", rule] if rule else [])]
        succeeds(*(bare if Path("c").exists() and chance.random() < 0.5 else words), "--resume", "c")


@pytest.mark.parametrize("seed", range(15))
def test_a_run_in_parts_is_the_whole_run(seed):
    chance = random.Random(seed)
    rule = draw_scene(chance, seed >= 12)
    steps, every, force = chance.randint(30, 50), chance.choice([1, 3, 7]), ["--force"] * (seed % 2)
    if seed >= 12:  # The run goes on until all have landed.
        steps, every = 2400 + steps, 60 * every
    common = ["--every", every, *(["--rule", rule] if rule else [])]
    trajectory = f"t.{chance.choice(['csv', 'npy', 'pvd'])}"
    outputs = {"--trajectory": trajectory, "--stats": "s.csv"}
    if chance.random() < 0.7:
        outputs |= {"--plot": "p.svg", "--save-birds": "b.ply"}
    fields = chance.choice([None, "all", "none"])
    run = ["run", "scene.ini", *common, *(["--fields", fields] if fields else [])]
    expected = succeeds(*run, "--steps", steps, "--hash", *placed(outputs, "whole"))
    whole = files_in("whole")

    first = [*run, "--checkpoint", "c", *placed(outputs, "parts")]
    if seed % 3:
        finish_after_cuts(chance, [*first, "--steps", steps], rule)
    else:  # A finished run is made longer, without its --fields.
        done = chance.randint(0, steps - 1)
        succeeds(*first, "--steps", done)
        Path("parts/b.ply").unlink(missing_ok=True)
        succeeds(
            "run",
            "--resume",
            "c",
            *common,
            "--steps",
            steps - done,
            "--checkpoint",
            "c",
            *placed(outputs, "parts"),
            *force,
        )
    assert sturnus.Simulation(checkpoint="c", rule=rule).hash() == expected.strip()
    assert files_in("parts") == whole
    check_nothing_is_replaced_unasked(chance, run, outputs, whole, ["--steps", steps])

    flock = sturnus.Simulation("scene.ini", rule=rule)
    Path("python").mkdir()
    flock.copy().run(
        steps,
        every=every,
        fields=fields,
        **{key[2:].replace("-", "_"): f"python/{name}" for key, name in outputs.items()},
    )
    assert files_in("python") == whole
    path = flock.trajectory(steps // every + 1, every)
    assert flock.copy().step(steps % every).hash() == expected.strip()
    assert trajectory != "t.npy" or np.array_equal(path, np.load("whole/t.npy")[..., :6], equal_nan=True)


@pytest.mark.parametrize("seed", range(100, 115))
def test_a_film_in_parts_is_the_whole_film(seed):
    chance = random.Random(seed)
    rule = draw_scene(chance, seed >= 112)
    fps, force, ruled = chance.choice([12, 60]), ["--force"] * (seed % 2), ["--rule", rule] if rule else []
    frames = fps
    outputs = {"-o": "frames", "--save-camera": "c.chan", "--save-birds": chance.choice(["b.ply", "b.usda"])}
    render = ["render", "scene.ini", *ruled, "--size", "x".join(map(str, SIZE)), "--fps", fps]
    render += ["--first-frame", 1001] * (chance.random() < 0.5)
    camera = write_camera(chance, frames) if chance.random() < 0.5 else None
    render += ["--camera", camera] if camera else []
    succeeds(*render, "--frames", frames, *placed(outputs, "whole"))
    whole = files_in("whole")

    first = [*render, "--checkpoint", "c", "--every", 3, *placed(outputs, "resumed")]
    if seed % 3:
        finish_after_cuts(chance, [*first, "--frames", frames], rule)
    else:  # A finished film is made longer, without its --camera.
        done = chance.randint(1, frames - 1)
        succeeds(*first, "--frames", done)
        succeeds("render", "--resume", "c", *ruled, "--frames", frames - done, *placed(outputs, "resumed"), *force)
    assert files_in("resumed") == whole

    succeeds(*render, "--frames", chance.randint(2, frames - 1), *placed(outputs, "continued"))
    for name in chance.sample(sorted(files_in("continued")), 2):
        Path("continued", name).unlink()
    succeeds(*render, "--frames", frames, "--continue", *placed(outputs, "continued"), *force)
    assert files_in("continued") == whole

    shards = {}
    for shard in (1, 2, 3):
        succeeds(*render, "--frames", frames, "--shard", f"{shard}/3", *placed(outputs, f"shard{shard}"), *force)
        for name, content in files_in(f"shard{shard}").items():
            shards[name] = shards.get(name, b"") + content
    assert shards | {"b.usda": b""} == whole | {"b.usda": b""}  # each shard has a .usda of its own
    check_nothing_is_replaced_unasked(
        chance, render, outputs, whole, ["--frames", frames, *["--continue"] * (seed % 4 < 2)]
    )

    Path("python").mkdir()
    exports = {"save_camera": "python/c.chan", "save_birds": f"python/{outputs['--save-birds']}"}
    numbered = {"first_frame": 1001} if "--first-frame" in render else {}
    sturnus.Simulation("scene.ini", rule=rule).film(
        "python/frames", frames, fps, SIZE, camera=camera, **exports, **numbered
    )
    assert files_in("python") == whole


@pytest.mark.parametrize("seed", range(200, 203))
def test_a_video_in_parts_has_one_encoder_and_every_frame_or_says_which_are_missing(seed):
    chance = random.Random(seed)
    name, encoder = chance.choice([("v.mov", "prores_ks"), ("v.mp4", "libx265")])
    render = [
        "render",
        "boids",
        "-n",
        30,
        "--size",
        "64x36",
        "--frames",
        1000,
        "--encoder",
        encoder,
        "--quality",
        "draft",
    ]
    cut_short(chance, [*render, "--checkpoint", "c", "--every", 7, "-o", name])
    said = program("render", "--resume", "c").stderr if is_unfinished() else ""
    missing = re.search(r"Frames 0 to (\d+) are missing", said)
    probe = [
        "ffprobe",
        "-v",
        "error",
        "-count_frames",
        "-show_entries",
        "stream=codec_name,nb_read_frames",
        "-of",
        "csv=p=0",
    ]
    parts = [subprocess.check_output([*probe, path], text=True).strip(",\n").split(",") for path in Path().glob("v*")]
    assert {codec for codec, _ in parts} == {"prores" if encoder == "prores_ks" else "hevc"}
    assert sum(int(frames) for _, frames in parts) + (int(missing[1]) + 1 if missing else 0) == 1000


@pytest.mark.parametrize("seed", range(300, 303))
def test_a_played_film_in_parts_is_the_whole_film(seed):
    chance = random.Random(seed)
    tracks = f"t.{chance.choice(['csv', 'pvd'])}"
    succeeds("run", "boids", "-n", 30, "--seed", seed, "--steps", 60, "--every", 3, "--trajectory", tracks)
    render = ["render", "--play", tracks, "--size", "48x27", "--fps", chance.choice([12, 60])]
    outputs = {"-o": "frames", "--save-birds": "b.ply"}
    succeeds(*render, *placed(outputs, "whole"))
    cut_short(chance, [*render, *placed(outputs, "parts")])
    succeeds(*render, "--continue", *placed(outputs, "parts"))
    assert files_in("parts") == files_in("whole")
