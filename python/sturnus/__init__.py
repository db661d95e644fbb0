"""Starling murmurations and other flocks, on a GPU or a CPU. Lengths are metres, and y is up."""

from ._analysis import analyze
from ._library import BadInput, Error, devices, scenes, version
from ._simulation import Simulation
from ._sweep import sweep

__version__ = version()
__all__ = ["BadInput", "Error", "Simulation", "analyze", "devices", "scenes", "sweep"]
