"""Keys that change in flight."""

import pytest
from conftest import program

import sturnus

FASTER = {"boids.min_speed": 30, "boids.max_speed": 40}
GLIDE = {"boids.cohesion": 1, "keyframe.k.time": 2, "keyframe.k.boids.cohesion": 3, "flock.dt": 0.05}


def as_options(settings):
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]


def test_a_keyframed_key_reads_its_present_value_and_refuses_an_assignment_with_no_effect():
    turn = {"camera.azimuth": 10, "keyframe.a.time": 0, "keyframe.a.roll": 0, "keyframe.k.azimuth": 50}
    flock = sturnus.Simulation("boids", birds=20, settings=GLIDE | turn).step(20)
    assert (flock["boids.cohesion"], flock["camera.azimuth"]) == pytest.approx((2, 30))
    flock["boids.cohesion"], flock["camera.azimuth"] = 2, 30  # Both still glide from these.
    assert (flock["boids.cohesion"], flock["camera.azimuth"]) == pytest.approx((2.5, 40))
    flock.step(20)
    for key in ("boids.cohesion", "BOIDS.Cohesion", "camera.azimuth"):
        with pytest.raises(sturnus.BadInput, match="follows its keyframes"):
            flock[key] = 5
    flock["keyframe.k.boids.cohesion"] = 5
    flock["camera.zoom"] = 2
    assert (flock["boids.cohesion"], flock["camera.azimuth"], flock["camera.zoom"]) == (5, 50, 2)


def test_settings_apply_to_a_checkpoint_together():
    flock = sturnus.Simulation("boids", birds=20).step(3)
    flock.save("c")
    with pytest.raises(sturnus.BadInput):
        flock["boids.min_speed"] = 30
    for key in reversed(FASTER):
        flock[key] = FASTER[key]
    expected = flock.step(5).hash()
    assert sturnus.Simulation(checkpoint="c", settings=FASTER).step(5).hash() == expected
    assert program("run", "--resume", "c", *as_options(FASTER), "--steps", 5, "--hash").stdout.strip() == expected


def test_a_refused_key_changes_none_of_those_set_with_it():
    flock = sturnus.Simulation("boids", birds=20)
    before = flock.settings
    for wrong in ({"flock.birds": 5}, {"boids.min_speed": 99}, {"nonsense": 1}):
        with pytest.raises(sturnus.BadInput):
            flock._set_together({"boids.cohesion": 7} | wrong)
        assert flock.settings == before


def test_a_keyframed_keys_start_may_be_given_again_on_resuming():
    flock = sturnus.Simulation("boids", birds=20, settings=GLIDE).step(50)
    flock.save("c")
    expected = flock.step(5).hash()
    assert sturnus.Simulation(checkpoint="c", settings=GLIDE).step(5).hash() == expected
    assert program("run", "--resume", "c", *as_options(GLIDE), "--steps", 5, "--hash").stdout.strip() == expected
