"""Sweeps the noise of Vicsek's model on every core, and plots its order against it: python vicsek_sweep.py order.png"""

import sys

import numpy as np

import sturnus


def order_at(noise: float) -> float:
    with sturnus.Simulation("vicsek", settings={"vicsek.noise": noise}, backend="cpu", threads=1) as flock:
        flock.step(1000)
        return float(np.mean([flock.step(10).measure()["polarisation"] for _ in range(100)]))


if __name__ == "__main__":
    import matplotlib.pyplot as plt

    noises = np.linspace(0.25, 6, 24)
    plt.plot(noises, sturnus.sweep(order_at, noises), "o-")
    plt.xlabel("noise (rad)")
    plt.ylabel("polarisation")
    plt.savefig(sys.argv[1] if len(sys.argv) > 1 else "order.png")
