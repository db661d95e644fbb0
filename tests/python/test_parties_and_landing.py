"""A scene whose birds arrive and land, from Python."""

import pickle

import numpy as np
import pytest
from conftest import EVENING

import sturnus


def test_the_status_can_be_read_but_not_set():
    flock = sturnus.Simulation("evening", birds=100, backend="cpu")
    assert flock.fields["status"].dtype == np.int32 and set(flock.fields["status"]) == {0, 1}
    with pytest.raises(sturnus.BadInput, match="status cannot be set"):
        flock.fields["status"] = 1


def test_a_pickle_from_any_time_flies_the_same_bits():
    flock = sturnus.Simulation(EVENING, backend="cpu")
    expected = flock.copy().step(2500).hash()
    while flock.steps <= 2500:
        assert pickle.loads(pickle.dumps(flock)).step(2500 - flock.steps).hash() == expected
        flock.step(125)


def test_a_trajectory_has_nan_for_birds_that_are_not_in_the_air():
    flock = sturnus.Simulation(EVENING, backend="cpu")
    path = flock.trajectory(3, every=1000)
    assert list(np.isfinite(path).all(axis=2).sum(axis=1)) == [0, 20, 40]
    assert sturnus.analyze(path[..., :3], path[..., 3:])["birds"] == 30


def test_keys_that_are_words_go_through_the_settings_and_back():
    flock = sturnus.Simulation("starling", birds=20, backend="cpu")
    assert (flock["world.ground"], flock["landing.start"]) == ("auto", "never")
    assert sturnus.Simulation("starling", settings=flock.settings, backend="cpu").settings == flock.settings
    flock["world.ground"] = -40
    assert flock["world.ground"] == -40
    flock["world.ground"] = "auto"
    assert flock["world.ground"] == "auto"
    evening = sturnus.Simulation(EVENING, backend="cpu")
    assert evening["landing.start"] == 83
    assert (
        sturnus.Simulation("starling", settings=evening.settings, backend="cpu").step(999).hash()
        == evening.step(999).hash()
    )


def test_positions_for_a_party_bring_a_warning():
    with pytest.warns(UserWarning, match="ignore positions="):
        sturnus.Simulation(EVENING, positions=np.eye(3), backend="cpu")
