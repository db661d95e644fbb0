"""Starts an epidemic at the middle of a flock, and plots its curve: python epidemic.py curve.png"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import sturnus


def curve(seconds: float = 40) -> NDArray[np.float64]:
    """Rows of the time, and the shares of the birds that are sick and immune."""
    flock = sturnus.Simulation(rule=Path(__file__).with_name("rules") / "epidemic.cl")
    flock.fields["sick"] = np.linalg.norm(flock.positions, axis=1) < 4
    rows = []
    while flock.time <= seconds:
        rows.append([flock.time, flock.fields["sick"].mean(), flock.fields["immune"].mean()])
        flock.step(5)
    return np.array(rows)


if __name__ == "__main__":
    import matplotlib.pyplot as plt

    time, sick, immune = curve().T
    for label, share in (("susceptible", 1 - sick - immune), ("sick", sick), ("immune", immune)):
        plt.plot(time, share, label=label)
    plt.xlabel("time (s)")
    plt.ylabel("share of the flock")
    plt.legend()
    plt.savefig(sys.argv[1] if len(sys.argv) > 1 else "curve.png")
