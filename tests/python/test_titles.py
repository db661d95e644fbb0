"""Titles, against those of `sturnus render --text`."""

from pathlib import Path

import pytest
from conftest import succeeds

import sturnus


def files_in(folder):
    return {path.name: path.read_bytes() for path in Path(folder).glob("*.png")}


@pytest.mark.parametrize("words", ["Hi", "Été\n100%"])
def test_a_title_is_filmed_whole_as_the_program_films_it(words):
    options = ["-n", 300, "--set", "camera.end=20", "--fps", 2, "--size", "64x36", "--backend", "cpu"]
    succeeds("render", "--text", words, *options, "-o", "program")
    title = sturnus.Simulation(text=words, birds=300, settings={"camera.end": 20}, backend="cpu")
    title.copy().film("python", fps=2, size=(64, 36))
    assert len(files_in("python")) == 18
    assert files_in("python") == files_in("program")


def test_a_still_shows_the_finished_words_in_the_given_font():
    font = "/usr/share/fonts/truetype/roboto/unhinted/RobotoTTF/Roboto-Thin.ttf"
    succeeds("render", "--text", "Hi", "--font", font, "-n", 300, "--size", "64x36", "--backend", "cpu", "-o", "a.png")
    sturnus.Simulation(text="Hi", font=font, birds=300, backend="cpu").film("b.png", size=(64, 36))
    assert Path("a.png").read_bytes() == Path("b.png").read_bytes()


def test_a_title_that_is_under_way_is_filmed_only_from_a_given_start():
    title = sturnus.Simulation(text="Hi", birds=50, settings={"camera.end": 20}, backend="cpu").step(425)
    title.save("c")
    for flock in title, sturnus.Simulation(checkpoint="c", backend="cpu"):
        with pytest.raises(sturnus.BadInput, match="past the title's start at 11 s"):
            flock.film("whole", shard=(2, 2))
        flock.film("rest", start=flock.time, fps=2, size=(64, 36), replace=True)
        assert (len(files_in("rest")), files_in("whole")) == (6, {})


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"text": ""}, "some words"),
        ({"text": 5}, "some words"),
        ({"font": "a.ttf"}, "font needs text"),
        ({"text": "鳥"}, "鳥"),
        ({"text": "a\0b"}, "zero byte"),
        ({"text": "Hi", "scene": "boids"}, "leave out"),
        ({"text": "Hi", "checkpoint": "c"}, "leave out"),
        ({"text": "Hi", "font": "absent.ttf"}, "absent.ttf"),
    ],
)
def test_a_bad_title_is_refused(arguments, said):
    with pytest.raises(sturnus.Error, match=said):
        sturnus.Simulation(**arguments)
