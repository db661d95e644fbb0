"""The birds' own fields, such as a rule's STATE."""

import ctypes as c
import itertools
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _library as lib
from ._arrays import numbers_from
from ._library import BadInput, call, encoded

Caller = Callable[..., Any]


class UnknownField(BadInput, KeyError):
    """The birds have no field of that name."""

    __str__ = BadInput.__str__


def read_field(caller: Caller, name: str, width: int) -> NDArray[np.float32]:
    birds = caller("describe").birds
    values = np.empty((birds, width) if width > 1 else birds, np.float32)
    caller("read_field", encoded(name), values.ctypes.data, values.size)
    return values


def write_field(caller: Caller, name: str, width: int, given: ArrayLike) -> None:
    """Takes a value for each bird, or one number for all. A vector may leave out its z."""
    birds = caller("describe").birds
    shape = (birds, width) if width > 1 else (birds,)
    values = numbers_from(f"values of {name}", given)
    if values.shape == (birds, 2) and width == 3:
        values = np.pad(values, ((0, 0), (0, 1)))
    if values.shape not in (shape, ()):
        raise BadInput(f"the values of {name} have the shape {values.shape}; they take {shape}")
    floats = np.ascontiguousarray(np.broadcast_to(values, shape), np.float32)
    caller("write_field", encoded(name), floats.ctypes.data, floats.size)


class Fields(Mapping[str, NDArray[Any]]):
    """Each field by its name. Reading one gives a copy in id order, and assigning to one sets the birds' state."""

    def __init__(self, caller: Caller, scene: Any) -> None:
        self._caller, self._kinds, field = caller, dict[str, tuple[int, bool]](), lib.Field()
        for index in itertools.count():
            if not call("scene_field", scene, index, c.byref(field)):
                break
            self._kinds[field.name.decode()] = (field.width, field.whole)

    def _kind(self, name: str) -> tuple[int, bool]:
        if name not in self._kinds:
            raise UnknownField(f"the birds have no field {name!r}; they have {', '.join(self) or 'none of their own'}")
        return self._kinds[name]

    def __getitem__(self, name: str) -> NDArray[Any]:
        width, whole = self._kind(name)
        values = read_field(self._caller, name, width)
        return values.astype(np.int32) if whole else values

    def __setitem__(self, name: str, values: ArrayLike) -> None:
        width, whole = self._kind(name)
        numbers = numbers_from(f"values of {name}", values)
        if whole and (numbers != numbers.astype(np.float32)).any():
            raise BadInput(f"{name} takes whole numbers up to 16777216")
        write_field(self._caller, name, width, numbers)

    def __iter__(self) -> Iterator[str]:
        return iter(self._kinds)

    def __len__(self) -> int:
        return len(self._kinds)

    def __repr__(self) -> str:
        return f"Fields({', '.join(self)})"


def find_neighbours(caller: Caller, k: int, radius: float) -> list[NDArray[np.int64]]:
    found, birds = lib.Neighbours(), caller("describe").birds
    try:
        caller("find_neighbours", k, radius, c.byref(found))
        starts = np.array(np.ctypeslib.as_array(found.starts, (birds + 1,)), np.int64)
        ids = np.array(np.ctypeslib.as_array(found.ids, (starts[-1] + 1,))[:-1], np.int64)
        return np.split(ids, starts[1:-1])
    finally:
        call("neighbours_free", c.byref(found))
