"""However a command is asked to stop, it leaves what Ctrl-C leaves. While it lives, its files are its own."""

import os
import pty
import signal
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

PROGRAM = os.environ["STURNUS_PROGRAM"]
FLOCK = "boids -n 20 --backend cpu --threads 1"
OUTPUTS = "--every 20 --checkpoint c --stats s.csv --trajectory t.csv"
ENDLESS_RUN = f"run {FLOCK} --steps 1000000000 {OUTPUTS}"
ENDLESS_FILM = f"render {FLOCK} --start 0 --size 32x32 --frames 1000000 --every 5 --checkpoint c -o a.mp4"
REQUESTS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGXCPU", "SIGUSR1", "SIGUSR2", "SIGALRM"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def call(command):
    return subprocess.run([PROGRAM, *command.split()], capture_output=True, text=True, timeout=60, check=False)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@contextmanager
def started(command, ready=Path("c").exists, launcher=(), **streams):
    words = ["env", "--default-signal", *launcher, PROGRAM, *command.split()]
    streams = streams or {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(words, start_new_session=True, text=True, **streams) as job:
        try:
            wait_until(ready)
            yield job
        finally:
            job.kill()


def children_of(job):
    return [int(child) for child in subprocess.check_output(["pgrep", "-P", str(job.pid)]).split()]


def expect_whole_run():
    steps = Path("s.csv").read_text().splitlines()[-1].split(",")[0]
    whole = call(f"run {FLOCK} --steps {steps} --every 20 --stats s2.csv --trajectory t2.csv --hash")
    assert call("run --resume c --backend cpu --steps 0 --hash").stdout == whole.stdout != ""
    assert Path("s.csv").read_bytes() == Path("s2.csv").read_bytes()
    assert Path("t.csv").read_bytes() == Path("t2.csv").read_bytes()


def frames_in(video):
    probe = "ffprobe -v error -count_frames -show_entries stream=nb_read_frames -of csv=p=0"
    return int(subprocess.check_output([*probe.split(), video]))


@pytest.mark.parametrize("name", REQUESTS)
def test_a_request_to_stop_keeps_the_run_even_if_it_comes_twice(name):
    with started(ENDLESS_RUN) as job:
        os.kill(job.pid, signal.Signals[name])
        os.killpg(job.pid, signal.Signals[name])
        assert "the checkpoint is saved" in job.communicate(timeout=60)[1]
    assert job.returncode == 1
    expect_whole_run()


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_video_is_kept_when_ffmpeg_gets_the_signal_too(name):
    with started(ENDLESS_FILM) as job:
        for process in [*children_of(job), job.pid]:
            os.kill(process, signal.Signals[name])
        message = job.communicate(timeout=60)[1]
    assert f"interrupted after {frames_in('a.mp4')} frames" in message


@pytest.mark.parametrize("command", [ENDLESS_RUN, ENDLESS_FILM], ids=["run", "render"])
def test_the_work_is_kept_when_the_terminal_closes(command):
    window, terminal = pty.openpty()
    launcher = ["sh", "-c", f'exec "$@" <>{os.ttyname(terminal)} >&0 2>&0', "sh"]  # That makes it the job's own.
    with started(command, launcher=launcher, stdin=subprocess.DEVNULL) as job:
        os.close(terminal)
        os.close(window)
        assert job.wait(60) == 1
    if command == ENDLESS_RUN:
        expect_whole_run()
    else:
        assert frames_in("a.mp4") >= 5


def test_nohup_is_obeyed():
    with started(ENDLESS_RUN, launcher=["nohup"]) as job:
        job.send_signal(signal.SIGHUP)
        with pytest.raises(subprocess.TimeoutExpired):
            job.wait(0.5)


def test_only_a_second_ctrl_c_ends_a_command_that_is_stuck():
    os.mkfifo("pipe.csv")
    reader = os.open("pipe.csv", os.O_RDONLY | os.O_NONBLOCK)

    def has_written():
        try:
            return os.read(reader, 1)
        except BlockingIOError:
            return False

    with started("run boids -n 20000 --backend cpu --trajectory pipe.csv", ready=has_written) as job:
        for request in [signal.SIGTERM, signal.SIGHUP, signal.SIGINT, signal.SIGTERM, signal.SIGHUP]:
            job.send_signal(request)
            with pytest.raises(subprocess.TimeoutExpired):
                job.wait(0.2)
        job.send_signal(signal.SIGINT)
        assert job.wait(60) == -signal.SIGINT
    os.close(reader)


@pytest.mark.parametrize(
    "rival",
    [
        "run --resume c",
        "run --resume c --steps 40 --trajectory t.csv --force",
        "run --resume c --steps 40 --stats s.csv",
        "run --resume c --steps 40 --checkpoint c",
        "run boids -n 5 --save-birds t.csv --force",
        "render boids -n 5 --start 0 --frames 1 --size 8x8 --checkpoint c --force",
    ],
)
def test_a_live_run_keeps_other_writers_out_and_lets_readers_in(rival):
    with started(ENDLESS_RUN) as job:
        refusal = call(rival + " --backend cpu")
        assert refusal.returncode == 1
        assert "another run is writing" in refusal.stderr
        assert Path("t.csv").read_text().startswith("frame,time")
        job.terminate()
        job.wait(60)
    expect_whole_run()


@pytest.mark.parametrize("outputs", ["--trajectory t.csv", "--stats s.csv", "--trajectory t.csv --stats s.csv"])
def test_of_two_resumes_at_once_just_one_writes(outputs):
    call(f"run {FLOCK} --steps 40 {OUTPUTS}")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    resume = f"run --resume c --backend cpu --threads 1 --steps 1000000000 {outputs}"
    for _ in range(10):
        with started(resume, ready=lambda: True) as first, started(resume, ready=lambda: True) as second:
            wait_until(lambda: first.poll() is not None or second.poll() is not None)
            loser, winner = (first, second) if first.poll() is not None else (second, first)
            assert "another run is writing" in loser.communicate()[1]
            with pytest.raises(subprocess.TimeoutExpired):
                winner.wait(0.05)
        for path, content in before.items():
            path.write_bytes(content)
