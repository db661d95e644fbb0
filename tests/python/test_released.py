"""A script that was written against a release still prints what it printed then."""

import subprocess
import sys
from pathlib import Path

RELEASE = Path(__file__).parents[1] / "released/0.1.0-ed51bc1"


def test_the_released_script_prints_what_it_did():
    printed = subprocess.run([sys.executable, "-B", RELEASE / "script.py"], capture_output=True, text=True)
    assert (printed.stderr, printed.stdout) == ("", (RELEASE / "script.txt").read_text())
