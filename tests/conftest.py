import os
import subprocess
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[1] / "examples"
DATA = Path(__file__).parent / "data"
EVENING = DATA / "small_evening.ini"
PROGRAM = os.environ["STURNUS_PROGRAM"]


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def program(*words, **environment):
    command = [PROGRAM, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)


def succeeds(*words):
    result = program(*words, "-q")
    assert result.returncode == 0, result.stderr
    return result.stdout
