"""Checking the arrays that callers hand in."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import BadInput


def numbers_from(name: str, given: ArrayLike, lost_allowed: bool = False) -> NDArray[np.float64]:
    """An array of real numbers. A masked value becomes NaN, which marks a lost point where those are allowed."""
    masked: Any = np.ma
    try:
        if np.iscomplexobj(given):
            raise TypeError("they are complex; give real numbers")
        array: NDArray[np.float64] = masked.filled(masked.array(given, np.float64), np.nan)
    except (TypeError, ValueError) as error:
        raise BadInput(f"the {name} are not an array of numbers: {error}") from None
    if not ((np.abs(array) <= 1e15) | (lost_allowed & ~np.isfinite(array))).all():
        raise BadInput(f"the {name} hold NaN, a masked value, or a number beyond 1e15")
    return array


def birds_from(
    positions: ArrayLike, velocities: ArrayLike | None, dimensions: tuple[int, ...], lost_allowed: bool = False
) -> NDArray[Any]:
    """Positions, and any velocities after them, with three numbers each."""
    parts = []
    for name, given in (("positions", positions), ("velocities", velocities)):
        if given is None:
            continue
        array = numbers_from(name, given, lost_allowed)
        if array.ndim not in dimensions or array.shape[-1] not in (2, 3) or not array.size:
            wanted = "(birds, 2 or 3)" + (", or (frames, birds, 2 or 3)" if 3 in dimensions else "")
            raise BadInput(f"the {name} have the shape {array.shape}; they take {wanted}")
        if array.shape != np.shape(positions):
            raise BadInput(f"the velocities have the shape {array.shape}, and the positions {np.shape(positions)}")
        parts += [array, np.zeros((*array.shape[:-1], 3 - array.shape[-1]))]
    return np.ascontiguousarray(np.concatenate(parts, axis=-1))
