"""A script that was written against a release still prints what it printed then."""

import subprocess
import sys
from pathlib import Path

import pytest

# Results that a release printed wrongly, and the right ones. 0.2.0 read a keyframed key at its start: at 0.24 s of a
# glide from 19 to 26 in 6 s, starling.openness_range is 19 + 7 * 0.04² * (3 - 2 * 0.04).
CORRECTED = {"0.2.0": {"True 19.0 [": "True 19.032703 ["}}


@pytest.mark.parametrize("name", ["0.1.0-ed51bc1", "0.2.0"])
def test_the_released_script_prints_what_it_did(name):
    release = Path(__file__).parents[1] / "released" / name
    printed = subprocess.run([sys.executable, "-B", release / "script.py"], capture_output=True, text=True)
    expected = (release / "script.txt").read_text()
    for wrong, right in CORRECTED.get(name, {}).items():
        expected = expected.replace(wrong, right)
    assert (printed.stderr, printed.stdout) == ("", expected)
