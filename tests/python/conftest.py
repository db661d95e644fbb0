import os
import subprocess
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def program(*words, **environment):
    command = [os.environ["STURNUS_PROGRAM"], *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
