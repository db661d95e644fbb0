"""Each allocation and each write fails in turn. The result is whole, or the error is clear and no file is harmed."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

PROGRAM = os.environ["STURNUS_PROGRAM"]
COMPUTE = "--backend cpu --threads 2 -q"
SCENE = """
[flock]
model = aero
birds = 5
[obstacle.tree]
centre = 9 0 0
[predator.hawk]
hunts = true
[keyframe.later]
time = 1
look.haze = 0.5
"""
RUN = "--every 1 --checkpoint c --stats s.csv --save-birds b.ply --fields all"
FILM = "--every 1 --checkpoint c --size 16x16 --save-camera a.chan"

# Each job is a command that leaves earlier files, and the command that meets the shortage, with its length as {}.
JOBS = {
    "run": (
        "run scene.ini --steps 1 --trajectory t.csv --plot p.svg --seed 9 " + RUN,
        "run scene.ini --steps {} --trajectory t.csv --plot p.svg --force " + RUN,
    ),
    "run from files": (
        "run scene.ini --steps 1 --every 1 --save-birds in.vtk",
        "run scene.ini --init in_*.vtk --frame last --steps {} --save-birds b.csv --trajectory t.npy",
    ),
    **{
        f"resumed run into {name}": (
            f"run scene.ini --steps 2 --trajectory {name} " + RUN.replace("b.ply", "a.ply"),
            f"run --resume c --steps {{}} --trajectory {name} --plot p.svg " + RUN,
        )
        for name in ("t.csv", "t.npy", "t.pvd")
    },
    "render": (
        "render scene.ini --start 0 --frames 1 -o f --save-birds b.ply --seed 9 " + FILM,
        "render scene.ini --start 0 --frames {} -o f --save-birds b.ply --force " + FILM,
    ),
    "resumed render": (
        "render scene.ini --start 0 --frames 2 -o f --save-birds b.usda " + FILM,
        "render --resume c --frames {} -o f --save-birds b.usda " + FILM,
    ),
    "continued render": (
        "render scene.ini --start 0 --frames 1 --size 16x16 -o f --save-birds b.usda --save-camera a.chan",
        "render scene.ini --start 0 --frames {} --size 16x16 -o f --save-birds b.usda --save-camera a.chan --continue",
    ),
    "played render": (
        "run scene.ini --steps 9 --trajectory t.csv",
        "render --play t.csv --frames {} --size 16x16 -o f",
    ),
    "background": (
        "render scene.ini --start 0 --size 16x16 -o sky.png",
        "render scene.ini --start 0 --frames {} --size 8x8 --set look.background=sky.png -o f",
    ),
    "analysis": (
        "run boids -n 30 --steps 2 --trajectory t.pvd",
        "analyze t.pvd --frames 0:{} --per-frame a.csv --plot a.svg",
    ),
    "video": (
        "render scene.ini --start 0 --frames 1 --size 16x16 -o a.mp4",
        "render scene.ini --start 0 --frames {} --size 16x16 -o a.mp4 --force",
    ),
}
LENGTH = 2
CAUSES = {"FAIL_ALLOCATION": "memory", "FAIL_WRITE": "disk|No space left"}

# ffmpeg is slow to start. This one stores the frames as they come, in the file that is its last argument.
FFMPEG = '#!/bin/sh\nfor last; do :; done\nexec cat >"${last#file:}"\n'


def attempt(command, **variables):
    environment = {**os.environ, "PATH": f"{Path('../bin').resolve()}:{os.environ['PATH']}", **variables}
    if variables:
        environment["LD_PRELOAD"] = os.environ["STAND_IN"]
    words = [PROGRAM, *command.split(), *([] if command.startswith("analyze") else COMPUTE.split())]
    return subprocess.run(words, env=environment, capture_output=True, text=True, timeout=60, check=False)


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def lay_out(contents):
    for path in Path().iterdir():
        shutil.rmtree(path) if path.is_dir() else path.unlink()
    for path, content in contents.items():
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)


def succeed(command, **variables):
    result = attempt(command, **variables)
    assert result.returncode == 0, result.stderr
    return files()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/ffmpeg").write_text(FFMPEG)
    (tmp_path / "bin/ffmpeg").chmod(0o755)
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    Path("scene.ini").write_text(SCENE)


def harm_done(result, cause, before, stages):
    """Says what is wrong with a command's outcome, or returns None. `stages` are the files after each length."""
    after = files()
    if result.returncode == 0:
        wrong = [str(path) for path in {*after, *stages[-1]} if after.get(path) != stages[-1].get(path)]
        return f"it passed for success, but these differ: {wrong}" if wrong else None
    if result.returncode != 1 or not re.search(cause, result.stderr) or "--force" in result.stderr:
        return f"code {result.returncode}: {result.stderr}"
    for path in {*before, *after} - set(Path().glob(".*.usda.?.part")):  # A resume needs those parts.
        if after.get(path) in [before.get(path), *(stage[path] for stage in stages if path in stage)]:
            continue
        if path != Path("c") or attempt("run --resume c --steps 0").returncode != 0:
            return f"{path} is neither as it was, nor whole: {result.stderr}"
    return None


def harm_on_retrying(command, whole):
    """The same command must finish a resume that failed. Its checkpoint differs, since that says where it began."""
    result = attempt(command)
    after = files()
    wrong = [str(path) for path in {*after, *whole} - {Path("c")} if after.get(path) != whole.get(path)]
    return f"trying again leaves {wrong} wrong: {result.stderr}" if wrong or result.returncode else None


@pytest.mark.parametrize("shortage", CAUSES)
@pytest.mark.parametrize("job", JOBS)
def test_a_shortage_never_passes_for_success(job, shortage):
    earlier, command = JOBS[job]
    before = succeed(earlier)
    stages = []
    for length in range(0 if command.startswith("run") else 1, LENGTH + 1):
        lay_out(before)
        stages.append(succeed(command.format(length), COUNTS="../counts"))
    count = int(Path("../counts").read_text().split()[list(CAUSES).index(shortage)])

    harms, failures = [], 0
    for turn in range(1, count + 1):
        lay_out(before)
        result = attempt(command.format(LENGTH), **{shortage: str(turn)})
        failures += result.returncode != 0
        harm = harm_done(result, CAUSES[shortage], before, stages)
        if not harm and result.returncode and "--resume" in command and files() != before:
            harm = harm_on_retrying(command.format(LENGTH), stages[-1])
        if harm:
            harms.append(f"{shortage}={turn}: {harm.strip()}")
    assert not harms, "\n".join(harms[:12])
    assert failures > count / 4


def test_a_file_system_without_locks_does_not_stop_the_work():
    earlier, command = JOBS["resumed run into t.csv"]
    before = succeed(earlier, NO_LOCKS="1")
    whole = succeed(command.format(LENGTH))
    lay_out(before)
    assert succeed(command.format(LENGTH), NO_LOCKS="1") == whole
