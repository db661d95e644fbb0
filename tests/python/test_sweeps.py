"""Sweeps, and simulations in other processes."""

import multiprocessing
import runpy
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from conftest import EXAMPLES

import sturnus

EPIDEMIC = EXAMPLES / "rules/epidemic.cl"


def hash_of_seed(seed):
    return sturnus.Simulation("boids", seed=seed, threads=2).step(3).hash()


def test_a_forked_sweep_agrees_with_a_plain_one_and_the_example_finds_the_transition():
    expected = [hash_of_seed(seed) for seed in range(3)]
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map(hash_of_seed, range(3)) == expected
    order_at = runpy.run_path(EXAMPLES / "vicsek_sweep.py")["order_at"]
    assert order_at(1) > 0.9 and order_at(5) < 0.1


def test_a_worker_that_is_forked_after_opencl_raises_with_the_remedy_or_uses_the_cpu():
    inherited = sturnus.Simulation(rule=EXAMPLES / "rules/couzin.cl").step()
    expected = hash_of_seed(1)

    def work():
        for use in (inherited.step, inherited.draw, lambda: sturnus.Simulation(rule=EXAMPLES / "rules/couzin.cl")):
            with pytest.raises(sturnus.Error, match="spawn"):
                use()
        inherited.close()
        assert hash_of_seed(1) == expected

    worker = multiprocessing.get_context("fork").Process(target=work, daemon=True)
    worker.start()
    worker.join(60)
    assert worker.exitcode == 0


def test_a_sweep_on_windows_asks_for_no_more_workers_than_python_allows(monkeypatch):
    asked = []

    def pool(workers, *_):
        asked.append(workers)
        return ThreadPoolExecutor(1)

    monkeypatch.setattr("sturnus._sweep.ProcessPoolExecutor", pool)
    for platform in "linux", "win32":
        monkeypatch.setattr(sys, "platform", platform)
        assert sturnus.sweep(abs, range(100), processes=64) == list(range(100))
    assert asked == [64, 61]


def test_a_sweep_works_after_a_driver_has_been_used():
    Path("script.py").write_text(f"""import sturnus
def sick(beta):
    flock = sturnus.Simulation(rule={str(EPIDEMIC)!r}, settings={{"rule.beta": beta}})
    return flock.step(40).fields["sick"].sum()
if __name__ == "__main__":
    alone = [sick(beta) for beta in (3, 0, 1)]
    assert sturnus.sweep(sick, (3, 0, 1)) == alone and alone[0] > alone[2] > alone[1]
""")
    subprocess.run([sys.executable, "script.py"], check=True, timeout=120)
    with pytest.raises(sturnus.BadInput, match="top of a file"):
        sturnus.sweep(lambda value: value, [1])
