"""sturnus.h through ctypes, which lets go of the GIL for every call."""

import ctypes as c
import operator
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

FilePath = str | os.PathLike[str]


class Error(RuntimeError):
    """The machine let us down: a driver, a disk, memory."""


class BadInput(Error, ValueError):
    """The caller can put it right."""


def record(**fields: Any) -> Any:
    return type("Record", (c.Structure,), {"_fields_": list(fields.items())})


Handle, Text, Count, Size, Real, Flag = c.c_void_p, c.c_char_p, c.c_uint32, c.c_size_t, c.c_double, c.c_bool
Device = record(
    name=c.c_char * 256,
    platform=c.c_char * 128,
    driver=c.c_char * 128,
    problem=c.c_char * 128,
    is_gpu=Flag,
    is_cpu=Flag,
    compute_units=Count,
    lanes=Count,
    memory=c.c_uint64,
)
Options = record(
    backend=c.c_int,
    device=Text,
    threads=Count,
    lanes=Count,
    work_group=Count,
    launch_birds=Count,
    all_pairs=Flag,
    gl=record(system=c.c_int, context=Handle, display=Handle),
)
Parameter = record(
    key=c.c_char * 96,
    type=c.c_int,
    unit=Text,
    help=Text,
    choices=Text,
    lowest=Real,
    highest=Real,
    needs_restart=Flag,
    value=Real * 3,
    text=c.c_char * 256,
)
Flock = record(birds=Handle, count=Size, positions_only=Flag)
State = record(scene=Handle, backend=c.c_int, device=Device, birds=Count, step=Count, time=Real, dt=Real)
MEASURES = ("speed", "polarisation", "milling", "nearest_distance", "diameter", "power", "energy")
Measures = record(centroid=Real * 3, **dict.fromkeys(MEASURES, Real))
Picture = record(width=Count, height=Count, lag=Real, shutter=Real, transparent=Flag)
Reading = record(columns=Text, unit=Text, wrap=Text, frames=Text, fps=Real, up=c.c_char)
Field = record(name=Text, width=Count, whole=Flag, in_files=Flag, in_arrays=Flag)
Neighbours = record(starts=c.POINTER(Size), ids=c.POINTER(Count))
ShotOptions = record(
    kind=c.c_int,
    replace=Flag,
    continues=Flag,
    repeatable=Flag,
    every=Count,
    **dict.fromkeys(("save_birds", "checkpoint", "resumed", "init"), Text),
    inputs=Handle,
    input_count=Size,
    **dict.fromkeys(("output", "encoder", "quality", "camera", "save_camera", "rotation_order"), Text),
    **dict.fromkeys(("frames", "width", "height", "first_frame", "shard", "shards"), Count),
    **dict.fromkeys(("transparent", "has_start", "has_first_frame"), Flag),
    **dict.fromkeys(("fps", "start", "sensor_width", "sensor_height"), Real),
    steps=Count,
    has_steps=Flag,
    **dict.fromkeys(("trajectory", "stats", "plot", "fields", "columns"), Text),
    loop=Real,
)
ShotState = record(
    ended=Flag, done=Count, total=Count, lead_in_done=Count, lead_in=Count, output=Text, remarks=Text, warnings=Text
)
Figure = record(mean=Real, frames=Size, why=Text)

# The result, and then the arguments. A function that returns a status takes an error last, which `call` adds.
Status = c.c_int
SIGNATURES: dict[str, tuple[Any, ...]] = {
    "version": (Text,),
    "builtin_scene": (Flag, Size, Handle, Handle, Size),
    "opencl_devices": (Size, Handle, Size),
    "cpu_device": (None, Handle),
    "rule_open": (Status, Text, Handle),
    "rule_parse": (Status, Text, Size, Text, Handle),
    "rule_free": (None, Handle),
    "scene_open_with": (Status, Text, Handle, Handle),
    "scene_set": (Status, Handle, Text, Text),
    "scene_title": (Status, Handle, Text),
    "scene_get": (Flag, Handle, Text, Handle),
    "scene_parameter": (Flag, Handle, Size, Handle),
    "scene_free": (None, Handle),
    "context_new": (Handle, Handle),
    "context_free": (None, Handle),
    "create_in": (Status, Handle, Handle, Handle, Handle),
    "resume_with": (Status, Handle, Text, Handle, Handle, Handle),
    "destroy": (None, Handle),
    "remark": (Text, Handle),
    "warnings": (Text, Handle),
    "describe": (State, Handle),
    "step": (Status, Handle, Count),
    "wait": (Status, Handle),
    "set_many": (Status, Handle, Handle, Handle, Size),
    "keyframed": (Flag, Handle, Text, Handle),
    "hash": (Status, Handle, Handle),
    "read_birds": (Status, Handle, Handle),
    "scene_field": (Flag, Handle, Size, Handle),
    "read_field": (Status, Handle, Text, Handle, Size),
    "write_field": (Status, Handle, Text, Handle, Size),
    "find_neighbours": (Status, Handle, Count, Real, Handle),
    "neighbours_free": (None, Handle),
    "flock_free": (None, Handle),
    "measure": (Status, Handle, Flag, Handle),
    "draw": (Status, Handle, Handle, Handle),
    "print_png": (Status, Handle, Handle, Handle),
    "print_checkpoint": (Status, Handle, Text, Handle),
    "file_begin": (Status, Text, Flag, Handle),
    "file_stream": (Handle, Handle),
    "file_commit": (Status, Handle),
    "file_abandon": (None, Handle),
    "shot_begin": (Status, Handle, Handle, Size, Handle),
    "shot_advance": (Status, Handle),
    "shot_describe": (ShotState, Handle),
    "shot_finish": (Status, Handle),
    "shot_abandon": (None, Handle),
    "tracks_parse": (Status, Text, Size, Text, Handle, Handle),
    "tracks_read": (Status, Handle, Size, Handle, Handle),
    "tracks_free": (None, Handle),
    "study_tracks": (Status, Handle, Handle, Handle, Handle),
    "study_figure": (Figure, Handle, Text, Size),
    "study_free": (None, Handle),
}

LIBRARY_NAMES = {"darwin": "libsturnus.dylib", "win32": "libsturnus.dll"}
own_library = Path(__file__).with_name(LIBRARY_NAMES.get(sys.platform, "libsturnus.so"))
library = c.CDLL(os.environ.get("STURNUS_LIBRARY", str(own_library)))
for name, (result, *types) in SIGNATURES.items():
    function = getattr(library, f"sturnus_{name}")
    function.restype, function.argtypes = result, [*types, Handle] if result is Status else types


def call(name: str, *arguments: Any) -> Any:
    """Raises the library's own message for a failure."""
    function = getattr(library, f"sturnus_{name}")
    if function.restype is not Status:
        return function(*arguments)
    error = c.create_string_buffer(1024)
    status = function(*arguments, error)
    if status:
        raise (BadInput if status == 2 else Error)(error.value.decode(errors="replace"))


@contextmanager
def held(name: str, release: str, *arguments: Any) -> Iterator[Any]:
    """What a function makes, for as long as the block lasts."""
    handle = Handle()
    try:
        call(name, *arguments, c.byref(handle))
        yield handle
    finally:
        call(release, handle)


@contextmanager
def writing(path: FilePath, replace: bool) -> Iterator[Any]:
    """A stream into a file that appears whole or not at all."""
    with held("file_begin", "file_abandon", encoded(path), replace) as file:
        yield call("file_stream", file)
        written, file.value = file.value, None
        call("file_commit", written)


def encoded(text: FilePath) -> bytes:
    result = os.fsencode(text)
    if b"\0" in result:
        raise BadInput(f"{text!r} holds a zero byte")
    return result


def counted(name: str, value: int, lowest: int = 0, highest: int = 2**32 - 2) -> int:
    if not lowest <= operator.index(value) <= highest:
        raise BadInput(f"{name} takes a whole number from {lowest} to {highest}, not {value}")
    return int(value)


def plain(struct: Any) -> dict[str, Any]:
    values = {name: getattr(struct, name) for name, _ in struct._fields_}
    return {name: v.decode(errors="replace") if isinstance(v, bytes) else v for name, v in values.items()}


def version() -> str:
    return str(call("version").decode())


def devices() -> list[dict[str, Any]]:
    """The OpenCL devices, in the order that `device=` counts them, and last the CPU backend."""
    found = (Device * 65)()
    count = min(call("opencl_devices", found, 64), 64)
    call("cpu_device", c.byref(found[count]))
    return [plain(device) for device in found[: count + 1]]


def scenes() -> dict[str, str]:
    """The built-in scenes, each with its summary."""
    found: dict[str, str] = {}
    name, summary = Text(), c.create_string_buffer(256)
    while call("builtin_scene", len(found), c.byref(name), summary, len(summary)):
        found[(name.value or b"").decode()] = summary.value.decode()
    return found
