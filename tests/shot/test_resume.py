"""What --resume and --continue carry on, and what they refuse."""

import shutil
import signal
import subprocess
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import DATA, PROGRAM, program

import sturnus

RUN = ["run", "starling", "-n", 20, "-q"]
FILM = ["render", "boids", "-n", 20, "--size", "32x18", "--start", 0, "-q"]


def succeeds(*words):
    result = program(*words)
    assert result.returncode == 0, result.stderr
    return result.stderr


def files():
    return {str(path): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def refused(said, *words):
    before, result = files(), program(*words)
    assert (result.returncode, files()) == (2, before), result.stderr
    assert said in result.stderr


def stop(words, stop_signal, is_ready=lambda: Path("c").exists()):
    process = subprocess.Popen([PROGRAM, *map(str, words)], stderr=subprocess.DEVNULL)
    while not is_ready():
        assert process.poll() is None
        time.sleep(0.001)
    process.send_signal(stop_signal)
    process.wait()


def write_camera(name, height, frames=6):
    Path(name).write_text("".join(f"{i} {i} {height} 60 0 {i} 0 40\n" for i in range(frames)))


@pytest.mark.parametrize("force", [[], ["--force"]])
@pytest.mark.parametrize("form", ["csv", "npy", "pvd"])
def test_a_run_keeps_its_fields_and_its_spacing(form, force):
    begun = [*RUN, "--fields", "all", "--every", 3]
    succeeds(*begun, "--steps", 12, "--trajectory", f"whole.{form}", "--stats", "whole_stats.csv")
    outputs = ["--trajectory", f"t.{form}", "--stats", "s.csv"]
    succeeds(*begun, "--steps", 7, *outputs, "--checkpoint", "c")
    resumed = ["run", "--resume", "c", "--steps", 5, *outputs, *force]
    refused("was begun with --fields all, and cannot go on with --fields none", *resumed, "--fields", "none")
    if form == "npy":
        refused("was begun with --every 3, and cannot go on with 2", *resumed, "--every", 2)
        refused("flock.dt 0.04, and cannot go on with 0.05", *resumed, "--set", "flock.dt=0.05")
    succeeds(*resumed)
    last = "_frames/frame_000004.vtu" if form == "pvd" else f".{form}"
    assert Path(f"t{last}").read_bytes() == Path(f"whole{last}").read_bytes()
    assert Path("s.csv").read_bytes() == Path("whole_stats.csv").read_bytes()


@pytest.mark.parametrize("ours", ["csv", "npy", "pvd"])
@pytest.mark.parametrize("other", ["csv", "npy", "pvd"])
def test_a_trajectory_of_another_flight_is_not_carried_on(ours, other):
    succeeds(*RUN, "--steps", 4, "--trajectory", f"ours.{ours}", "--checkpoint", "c")
    succeeds(*RUN, "--steps", 4, "--trajectory", f"other.{other}", "--seed", 2)
    refused("already exists", "run", "--resume", "c", "--trajectory", f"other.{other}")


def test_statistics_of_another_flight_with_no_row_at_the_checkpoint_are_not_carried_on():
    succeeds(*RUN, "--steps", 5, "--every", 4, "--checkpoint", "c")
    succeeds(*RUN, "--steps", 4, "--every", 4, "--stats", "other.csv", "--seed", 2)
    refused("already exists", "run", "--resume", "c", "--every", 4, "--stats", "other.csv")


@pytest.mark.parametrize("export", [["--save-camera", "a.chan"], ["--save-birds", "a.usda"]])
def test_an_export_of_another_flight_is_not_carried_on(export):
    follow = ["--set", "camera.mode=follow", "--frames", 3, *export]
    succeeds(*FILM, *follow, "--checkpoint", "c")
    succeeds(*FILM, *follow, "--seed", 2, "-o", "other", "--force")
    refused("not a part of this film", "render", "--resume", "c", "--frames", 2, *export)


def test_a_bare_resume_finishes_a_job_that_has_been_moved_and_leaves_a_finished_one_alone():
    Path("start.csv").write_text("x,y,z\n0,0,0\n1,0,0\n0,1,1\n")
    job = ["run", "boids", "--init", "start.csv", "--steps", 70000, "--every", 70, "-q"]
    names = {"--trajectory": "t\n%41.npy", "--stats": "s.csv", "--plot": "p.svg", "--checkpoint": "c"}
    for folder in ("whole", "first"):
        Path(folder).mkdir()
    whole, first = (
        [word for option, name in names.items() for word in (option, f"{folder}/{name}")]
        for folder in ("whole", "first")
    )
    succeeds(*job, *whole)
    stop([*job, *first], signal.SIGINT, Path("first/c").exists)
    shutil.copytree("first", "moved")
    assert "carrying on" in succeeds("run", "--resume", "moved/c")
    succeeds(*job, *first, "--resume", "first/c")
    for name in list(names.values())[:3]:
        assert len({Path(folder, name).read_bytes() for folder in ("whole", "first", "moved")}) == 1
    before = files()
    assert "100 steps" in succeeds("run", "--resume", "moved/c")
    assert files() == before
    Path("start.csv").write_text("x,y,z\n0,0,0\n")
    refused("--init and --resume", *job, *first, "--resume", "first/c")


def test_the_birds_of_a_pattern_are_checked_by_the_content_of_every_file():
    for number in range(3):
        Path(f"b{number}.csv").write_text(f"x,y,z\n0,0,{number}\n1,0,0\n0,1,1\n")
    job = ["run", "boids", "--init", "b*.csv", "--frame", 1, "--steps", 3, "--checkpoint", "c", "--resume", "c"]
    succeeds(*job)
    assert "nothing to do" in succeeds(*job)
    Path("b1.csv").write_text("x,y,z\n0,0,7\n1,0,0\n0,1,1\n")
    refused("'b*.csv' does not hold what 'c' began with", *job)


def test_the_birds_of_a_pipe_are_said_to_be_unchecked():
    def piped(checkpoint):
        words = f"run boids --init /dev/stdin --steps 3 --checkpoint {checkpoint} --resume {checkpoint}".split()
        birds = "x,y,z\n0,0,0\n1,0,0\n"
        return subprocess.run([PROGRAM, *words], input=birds, capture_output=True, text=True, check=False)

    first, again = piped("c"), piped("c")
    assert (first.returncode, again.returncode) == (0, 0)
    assert "cannot tell" not in first.stderr and "cannot tell whether it began with the birds" in again.stderr
    succeeds("run", "boids", "-n", 2, "--steps", 3, "--checkpoint", "plain")
    assert "give one" in piped("plain").stderr


def test_a_branch_from_an_unfinished_run_leaves_its_files_alone():
    stop([*RUN, "--steps", 10**8, "--every", 50, "--stats", "s.csv", "--checkpoint", "c"], signal.SIGINT)
    before = files()
    succeeds("run", "--resume", "c", "--steps", 5)
    succeeds("run", "--resume", "c", "--set", "starling.alignment=1")
    assert files() == before


def test_a_film_keeps_its_camera_and_refuses_what_would_change_its_frames():
    write_camera("a.chan", 2)
    write_camera("b.chan", 3)
    shutil.copy(DATA.parent / "released/0.2.0/directed.png", "sky.png")
    begun = [*FILM, "--camera", "a.chan", "--sensor", "36x24", "--set", "look.background=sky.png"]
    succeeds(*begun, "-o", "whole")
    succeeds(*begun, "--frames", 3, "--checkpoint", "c")
    resumed = ["render", "--resume", "c", "--frames", 3]
    refused("a.chan, and cannot go on with --camera b.chan", *resumed, "--camera", "b.chan")
    refused("no longer gives the camera", *resumed, "--sensor", "20x20")
    refused("--size 32x18, and cannot go on with 64x36", *resumed, "--size", "64x36", "--force")
    refused("cannot go on with --transparent", *resumed, "--transparent")
    refused("--first-frame 0, and cannot go on with 9", *resumed, "--first-frame", 9)
    refused("camera.pace 1, and cannot go on with 2", *resumed, "--set", "camera.pace=2")
    succeeds(*resumed)
    assert Path("frames/frame_000005.png").read_bytes() == Path("whole/frame_000005.png").read_bytes()
    shutil.copy("whole/frame_000000.png", "sky.png")
    refused("'sky.png' has changed", *resumed)
    refused("other birds or images", *begun, "--continue")
    write_camera("a.chan", 4)
    refused("no longer gives the camera", *resumed, "-o", "rest")


def test_frames_of_other_birds_are_not_continued():
    for seed, name in ((1, "a"), (2, "b")):
        succeeds(*RUN, "--seed", seed, "--steps", 3, "--trajectory", f"{name}.csv", "--save-birds", f"{name}.ply")
        flock = sturnus.Simulation("boids", birds=20).step(seed)
        flock["world.wind"] = 1
        flock.step(5 - seed).save(f"{name}.checkpoint")
    for option, form in (("--play", "csv"), ("--init", "ply"), ("--resume", "checkpoint")):
        film = ["render", "boids", "--size", "32x18", "-o", form, option]
        succeeds(*film, f"a.{form}", "--frames", 2)
        refused("other birds", *film, f"b.{form}", "--frames", 3, "--continue")
        succeeds(*film, f"a.{form}", "--frames", 3, "--continue")


def test_a_resume_refuses_a_folder_of_another_flight_and_names_missing_frames():
    succeeds(*FILM, "--frames", 4, "--checkpoint", "c")
    succeeds(*FILM, "--frames", 4, "--seed", 2, "-o", "other")
    refused("another scene", "render", "--resume", "c", "--frames", 2, "-o", "other", "--force")
    Path("frames/frame_000001.png").unlink()
    resumed = ["render", "--resume", "c", "--checkpoint", "c", "--frames", 2, "--set", "look.sky=day"]
    assert "lacks 1 of the frames" in succeeds(*resumed)
    succeeds(*resumed)


@pytest.mark.parametrize(
    "job",
    [[*RUN, "--steps", 9, "--stats", "s.csv", "--hash"], [*FILM, "--frames", 3], [*FILM, "--frames", 3, "-o", "a.mp4"]],
)
def test_a_queues_command_does_nothing_once_it_has_succeeded(job):
    Path("start.csv").write_text("x,y,z\n" + "".join(f"{i},0,{i % 3}\n" for i in range(20)))
    command = [*job, "--init", "start.csv", "--checkpoint", "c", "--resume", "c"]
    first, before = program(*command), files()
    again = program(*command)
    assert (first.returncode, again.returncode, again.stdout, files()) == (0, 0, first.stdout, before)


def test_a_job_that_is_finished_in_its_own_checkpoint_keeps_all_its_outputs():
    job = [*RUN, "--steps", 80000, "--every", 500]
    succeeds(*job, "--trajectory", "whole.npy")
    stop([*job, "--trajectory", "t.npy", "--stats", "s.csv", "--checkpoint", "c"], signal.SIGKILL)
    refused("add --resume 'c'", *job, "--checkpoint", "c")
    resumed = ["run", "--resume", "c", "--checkpoint", "c", "--stats", "s.csv"]
    succeeds(*resumed)
    assert Path("t.npy").read_bytes() == Path("whole.npy").read_bytes()
    assert "t.npy' is not named" in succeeds(*resumed)


def test_continue_replaces_only_its_own_films_checkpoint():
    succeeds(*FILM, "--frames", 2, "--checkpoint", "c")
    succeeds(*FILM, "--frames", 4, "--checkpoint", "c", "--continue")
    refused("already exists", *FILM, "--seed", 2, "--checkpoint", "c", "--continue", "-o", "other")


def test_each_part_of_a_stopped_video_is_named_for_its_first_frame():
    job = [*FILM, "--frames", 10**6, "-o", "v.mp4", "--checkpoint", "c", "--resume", "c", "--every", 5]
    for _ in range(3):
        before = files().get("c")
        stop(job, signal.SIGTERM, lambda before=before: Path("c").exists() and Path("c").read_bytes() != before)
    count, first = ["ffprobe", "-v", "error", "-show_entries", "stream=nb_frames", "-of", "csv=p=0"], 0
    for _ in range(3):
        first += int(
            subprocess.check_output([*count, f"v_{first:06d}.mp4" if first else "v.mp4"], text=True).strip(",\n")
        )


def test_frames_that_an_earlier_release_labelled_are_continued():
    succeeds(*FILM, "--frames", 1)
    frame = Path("frames/frame_000000.png")
    frame.write_bytes(frame.read_bytes().replace(b", flight ", b"         "))
    refused("another scene", *FILM, "--frames", 2, "--seed", 2, "--continue")
    assert "1 frames" in succeeds(*FILM[:-1], "--frames", 2, "--continue")


def test_a_killed_video_is_reported_and_its_usda_is_kept():
    film = [*FILM, "--frames", 2000, "--save-birds"]
    succeeds(*film, "whole.usda", "-o", "whole")
    job = [*film, "b.usda", "-o", "k.mp4", "--checkpoint", "c", "--every", 10]
    stop(job, signal.SIGKILL)
    assert "are missing, since" in succeeds(*job, "--resume", "c")
    assert Path("b.usda").read_bytes() == Path("whole.usda").read_bytes()
    assert not list(Path().glob(".*"))


def test_a_blow_up_keeps_the_frames_before_it():
    result = program(
        "render",
        "aero",
        "-n",
        20,
        "--size",
        "32x18",
        "--start",
        0,
        "--fps",
        0.01,
        "--set",
        "flock.dt=30",
        "--set",
        "aero.strength=0.001",
        "-o",
        "a.mp4",
        "--save-camera",
        "a.chan",
    )
    assert (result.returncode, sorted(files())) == (2, ["a.chan", "a.mp4"]), result.stderr


def test_the_files_that_force_leaves_of_an_earlier_run_are_named():
    film = [*FILM, "--save-birds", "b.ply", "--force"]
    assert not succeeds(*film, "--frames", 6)
    assert not succeeds(*film, "--frames", 6, "--shard", "2/3")
    said = succeeds(*film, "--frames", 3, "--seed", 2)
    assert "3 files from 'frames/frame_000003.png' to 'frame_000005.png'" in said and "'b_000003.ply'" in said
    run = [*RUN, "--save-birds", "n.csv", "--force", "--steps", 6]
    assert not succeeds(*run, "--every", 2)
    assert "2 files from 'n_000002.csv' to 'n_000004.csv'" in succeeds(*run, "--every", 3)


def test_checkpoints_of_an_earlier_release_carry_on_and_say_what_they_cannot_check():
    shutil.copytree(DATA / "older_shots", ".", dirs_exist_ok=True)
    run = ["run", "--resume", "run.checkpoint", "--steps", 2, "--trajectory", "t.csv", "--stats", "s.csv"]
    refused("give the --fields", *run, "--force")
    assert "cannot tell whether 't.csv'" in succeeds(*run, "--fields", "all")
    succeeds("run", "starling", "-n", 3, "--steps", 4, "--fields", "all", "--trajectory", "whole.csv")
    assert [row[:6] for row in Path("t.csv").read_text().split()] == [
        row[:6] for row in Path("whole.csv").read_text().split()
    ]
    assert "cannot tell whether the film" in succeeds("render", "--resume", "film.checkpoint", "--frames", 1)
    assert [path.name for path in Path("frames").iterdir()] == ["frame_001003.png"]


def test_python_keeps_its_work_at_ctrl_c_and_resumes_it():
    outputs = {"trajectory": "t.npy", "checkpoint": "c", "every": 9}
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        sturnus.Simulation("boids", birds=5).run(10**8, **outputs)
    signal.signal(signal.SIGINT, before)
    flock = sturnus.Simulation(checkpoint="c")
    with pytest.raises(sturnus.BadInput, match="is to be read"):
        flock.run(2, stats="c", replace=True)
    flock.run(90, trajectory="t.npy", resume=True)
    assert np.array_equal(np.load("t.npy"), sturnus.Simulation("boids", birds=5).trajectory(flock.steps // 9 + 1, 9))

    sturnus.Simulation("boids", birds=5).film("f", 2, size=(8, 8), checkpoint="d")
    sturnus.Simulation(checkpoint="d").film("f", 1, resume=True)
    assert len(list(Path("f").iterdir())) == 3
