"""A flock in flight."""

import copy
import ctypes as c
import os
import tempfile
import threading
import time
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _library as lib
from ._arrays import birds_from
from ._fields import Fields, find_neighbours, read_field, write_field
from ._library import BadInput, FilePath, Handle, call, counted, encoded, held, writing

BACKENDS = ("auto", "opencl", "cpu")
INTERRUPT_CHECK_SECONDS = 0.05  # The library steps for this long before Python may heed Ctrl-C.
FILM, RUN = 0, 1  # The kinds of shot.
FLYING, LANDED = 1, 2  # The values of a status.


def text_of(value: Any) -> bytes:
    return encoded(" ".join(str(number) for number in value) if np.ndim(value) else str(value))


def value_of(key: Any) -> Any:
    text = key.text.decode(errors="surrogateescape")
    real = text if text.isalpha() else key.value[0]  # Some numbers have a word, such as auto or never.
    return (real, int(key.value[0]), bool(key.value[0]), text, tuple(key.value), text)[key.type]


def set_keys(scene: Any, keys: Mapping[str, Any]) -> None:
    for key, value in keys.items():
        call("scene_set", scene, encoded(key), text_of(value))


def check_applies(scene: Any, key: str) -> None:
    if not key.lower().startswith("keyframe.") and not call("scene_get", scene, encoded(key), c.byref(lib.Parameter())):
        raise BadInput(f"{key} would have no effect with this scene's model")


def read_rule(path: FilePath) -> tuple[bytes, bytes]:
    """A rule's text and its name. The text is kept, so that a pickle does not depend on the file."""
    if isinstance(path, str) and "{" in path and ("\n" in path or ";" in path):
        return path.encode(), b"the rule"
    try:
        return Path(path).read_bytes(), encoded(path)
    except (OSError, ValueError) as error:
        raise BadInput(f"cannot open the rule: {error}") from None


def picture_of(width: int, height: int, transparent: bool) -> Any:
    return lib.Picture(counted("width", width, 1, 8192), counted("height", height, 1, 8192), transparent=transparent)


def pair(name: str, values: Sequence[Any] | None, first: str, second: str) -> dict[str, Any]:
    """The two members of a shot's options that one argument gives."""
    if values is None:
        return {}
    if np.shape(values) != (2,) or not min(values) > 0:
        raise BadInput(f"{name} takes two numbers above 0, not {values!r}")
    return {first: values[0], second: values[1]}


def start_of_title(keys: Mapping[str, Any], now: float, is_still: bool) -> float:
    """The time of a title's first frame, in s. A still is taken a second before the birds let go of the words."""
    if is_still:
        return float(max(min(keys["shape.name.end"], keys["camera.end"]) - 1, now))
    start = float(keys["camera.start"])
    if now > start + 1e-3:
        raise BadInput(
            f"the flock has flown for {now:g} s, past the title's start at {start:g} s; "
            "film a new simulation, or give start=flock.time for the rest"
        )
    return start


class Simulation:
    """A scene, by name or file, in flight. One thread uses it at a time; others wait their turn.

    It starts as the scene has it, from `positions` and any `velocities`, or from a `checkpoint`. `fields` then sets
    the birds' own state. `rule` is a rule of your own, as a file or as its text. `text` and `font` make a title,
    as `--text` and `--font` do.
    `backend`, `device`, `threads` and `lanes` never change a bit of the result.
    """

    # The files that it was made from, which no output may replace.
    _inputs: tuple[FilePath, ...] = ()
    _checkpoint: FilePath | None = None

    def __init__(
        self,
        scene: FilePath | None = None,
        *,
        birds: int | None = None,
        seed: int | None = None,
        settings: Mapping[str, Any] | None = None,
        positions: ArrayLike | None = None,
        velocities: ArrayLike | None = None,
        fields: Mapping[str, ArrayLike] | None = None,
        checkpoint: FilePath | None = None,
        rule: FilePath | None = None,
        text: str | None = None,
        font: FilePath | None = None,
        backend: str = "auto",
        device: int | str | None = None,
        threads: int = 0,
        lanes: int = 0,
    ) -> None:
        self._handle, self._lock, self._burst = Handle(), threading.RLock(), 1
        if backend not in BACKENDS:
            raise BadInput(f"backend takes auto, opencl or cpu, not {backend!r}")
        if checkpoint is not None and any(given is not None for given in (scene, birds, seed, positions, velocities)):
            raise BadInput("a checkpoint holds its own scene and birds; leave those out")
        if text is not None:
            if any(given is not None for given in (scene, rule, checkpoint, positions)):
                raise BadInput("text makes a scene of its own; leave out scene, rule, checkpoint and positions")
            if not (isinstance(text, str) and text):
                raise BadInput(f"text needs some words, not {text!r}")
            scene = "logo"
        elif font is not None:
            raise BadInput("font needs text")
        named = None if device is None else encoded(str(device))
        self._options = (BACKENDS.index(backend), named, counted("threads", threads, 0, 1024), counted("lanes", lanes))
        self._inputs = tuple(
            os.path.abspath(path) for path in (scene, rule) if path is not None and os.path.isfile(path)
        )
        self._checkpoint = None if checkpoint is None else os.path.abspath(checkpoint)
        self._rule = None if rule is None else read_rule(rule)
        with ExitStack() as stack:
            context, code = self._prepare(stack)
            if checkpoint is not None:
                call("resume_with", context, encoded(checkpoint), code, c.byref(self._handle), None)
                self._set_together(settings or {})
            else:
                name = encoded(scene) if scene is not None else None if code else b"murmuration"
                named_keys = {"flock.birds": birds, "flock.seed": seed, "shape.name.font": font}
                keys = {**(settings or {}), **{k: v for k, v in named_keys.items() if v is not None}}
                opened = stack.enter_context(held("scene_open_with", "scene_free", name, code))
                if text is not None:  # A title is staged for the keys, which then overrule it.
                    set_keys(opened, keys)
                    call("scene_title", opened, encoded(text))
                self._start(context, opened, keys, positions, velocities)
        for name_of_field, values in (fields or {}).items():
            self.fields[name_of_field] = values
        if positions is not None and any(key.startswith("party.") for key in self.settings):
            warnings.warn("The birds of the scene's parties fly in from afar, and ignore positions=.", stacklevel=2)
        for line in (call("remark", self._handle), *call("warnings", self._handle).splitlines()):
            if line:
                warnings.warn(line.decode(errors="replace"), stacklevel=2)

    def _prepare(self, stack: ExitStack) -> tuple[Any, Any]:
        """A context with this simulation's options, and its rule or None. Both last as long as the stack."""
        context = call("context_new", c.byref(lib.Options(*self._options)))
        stack.callback(call, "context_free", context)
        if self._rule is None:
            return context, None
        text, origin = self._rule
        return context, stack.enter_context(held("rule_parse", "rule_free", text, len(text), origin))

    def _start(self, context: Any, scene: Any, keys: Mapping[str, Any], positions: Any, velocities: Any) -> None:
        set_keys(scene, keys)
        for key in keys:
            check_applies(scene, key)
        start = None
        if positions is not None:
            still = np.zeros(np.shape(positions))
            array = birds_from(positions, still if velocities is None else velocities, (2,)).astype(np.float32)
            if keys.get("flock.birds", len(array)) != len(array):
                raise BadInput(f"the positions are of {len(array)} birds, and set the number; leave it out")
            start = c.byref(lib.Flock(array.ctypes.data, len(array), velocities is None))
        elif velocities is not None:
            raise BadInput("velocities need positions")
        call("create_in", context, scene, start, c.byref(self._handle))

    @contextmanager
    def _open(self) -> Iterator[Any]:
        with self._lock:
            if not self._handle:
                raise BadInput("the simulation is closed")
            yield self._handle

    def _call(self, name: str, *arguments: Any) -> Any:
        with self._open() as handle:
            return call(name, handle, *arguments)

    def close(self) -> None:
        with self._lock:
            handle, self._handle = self._handle, Handle()
            call("destroy", handle)

    def __enter__(self) -> "Simulation":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __del__(self) -> None:
        if getattr(self, "_handle", None):
            self.close()

    def __getstate__(self) -> tuple[dict[str, Any], bytes]:
        """The attributes, and the flight as a checkpoint. Pickling and both kinds of copy go through this."""
        with tempfile.TemporaryDirectory() as folder:
            self.save(Path(folder, "flight"))
            attributes = {name: value for name, value in vars(self).items() if name not in ("_handle", "_lock")}
            return attributes, Path(folder, "flight").read_bytes()

    def __setstate__(self, state: tuple[dict[str, Any], bytes]) -> None:
        vars(self).update(state[0], _handle=Handle(), _lock=threading.RLock())
        with ExitStack() as stack:
            checkpoint = Path(stack.enter_context(tempfile.TemporaryDirectory()), "flight")
            checkpoint.write_bytes(state[1])
            context, code = self._prepare(stack)
            call("resume_with", context, encoded(checkpoint), code, c.byref(self._handle), None)

    def copy(self) -> "Simulation":
        """An independent flock, which flies on exactly as this one would."""
        return copy.copy(self)

    def step(self, steps: int = 1) -> "Simulation":
        """Ctrl-C stops it between two steps, and leaves the flock sound."""
        left = counted("steps", steps)
        while left:
            burst, began = min(left, self._burst), time.monotonic()
            with self._open() as handle:
                call("step", handle, burst)
                call("wait", handle)
            left -= burst
            self._burst = max(
                min(int(burst * INTERRUPT_CHECK_SECONDS / (time.monotonic() - began + 1e-6)), 2 * burst, 4096), 1
            )
        return self

    def __getitem__(self, key: str) -> Any:
        return self.settings[key]

    def __setitem__(self, key: str, value: Any) -> None:
        """Changes a key in flight. A refused value changes nothing."""
        if self._call("keyframed", encoded(key), c.byref(lib.Parameter())):
            raise BadInput(f"{key} now follows its keyframes alone; change one of those, as in keyframe.NAME.{key}")
        self._set_together({key: value})

    def _set_together(self, settings: Mapping[str, Any]) -> None:
        texts = lib.Text * len(settings)
        keys, values = texts(*map(encoded, settings)), texts(*map(text_of, settings.values()))
        with self._open() as handle:
            call("set_many", handle, keys, values, len(settings))
            for key in settings:
                check_applies(call("describe", handle).scene, key)

    def set(self, key: str, value: Any) -> None:
        self[key] = value

    @property
    def settings(self) -> dict[str, Any]:
        """Every key's value now, which for a keyframed key changes with time."""
        with self._open() as handle:
            scene, key, found = call("describe", handle).scene, lib.Parameter(), dict[str, Any]()
            while call("scene_parameter", scene, len(found), c.byref(key)):
                call("keyframed", handle, key.key, c.byref(key))
                found[key.key.decode()] = value_of(key)
            return found

    @property
    def birds(self) -> int:
        return int(self._call("describe").birds)

    @property
    def steps(self) -> int:
        return int(self._call("describe").step)

    @property
    def time(self) -> float:
        return float(self._call("describe").time)

    @property
    def state(self) -> NDArray[np.float32]:
        """A copy of every bird's position and velocity, as (birds, 6), in id order."""
        flock = lib.Flock()
        try:
            self._call("read_birds", c.byref(flock))
            return np.array((c.c_float * 6 * flock.count).from_address(flock.birds), np.float32)
        finally:
            call("flock_free", c.byref(flock))

    @property
    def positions(self) -> NDArray[np.float32]:
        return read_field(self._call, "position", 3)

    @positions.setter
    def positions(self, values: ArrayLike) -> None:
        write_field(self._call, "position", 3, values)

    @property
    def velocities(self) -> NDArray[np.float32]:
        return read_field(self._call, "velocity", 3)

    @velocities.setter
    def velocities(self, values: ArrayLike) -> None:
        write_field(self._call, "velocity", 3, values)

    @property
    def fields(self) -> Fields:
        with self._open() as handle:
            return Fields(self._call, call("describe", handle).scene)

    def _statuses(self) -> NDArray[np.int32] | None:
        """Each bird's status, in a scene with parties or a landing. A rule's field of that name is not one."""
        fields = self.fields
        return fields["status"] if "status" in fields and self["flock.model"] != "rule" else None

    def neighbours(self, k: int | None = None, radius: float | None = None) -> Any:
        """Each bird's neighbours as ids, nearest first.

        With `k` alone they are an array of (birds, k). With a `radius` they are a list of arrays, of at most `k` each.
        Only birds in the air count, and -1 fills the places of the array that are left over.
        """
        if radius is not None and not radius > 0:
            raise BadInput(f"radius takes a length above 0, not {radius}")
        most = 0 if k is None else counted("k", k, 1, self.birds - 1 if radius is None else 2**32 - 2)
        found = find_neighbours(self._call, most, radius or 0)
        if radius is not None:
            return found
        table = np.full((len(found), most), -1, np.int64)
        for row, ids in zip(table, found, strict=True):
            row[: len(ids)] = ids
        return table

    def trajectory(self, frames: int, every: int = 1) -> NDArray[np.float32]:
        """The state now and after each `every` steps, as (frames, birds, 6). A bird not in the air is NaN."""
        result = np.empty((counted("frames", frames, 1), self.birds, 6), np.float32)
        for frame in range(frames):
            result[frame] = self.step(counted("every", every, 1) if frame else 0).state
            if (statuses := self._statuses()) is not None:
                result[frame, statuses != FLYING] = np.nan
        return result

    def hash(self) -> str:
        """The text that `sturnus run --hash` prints."""
        value = c.c_uint64()
        self._call("hash", c.byref(value))
        return f"{value.value:016x}"

    def measure(self, spacing: bool = False) -> dict[str, Any]:
        """The figures of `--stats`. The nearest distance takes most of the time, and is NaN without `spacing`."""
        measures = lib.Measures()
        self._call("measure", spacing, c.byref(measures))
        figures = {**lib.plain(measures), "centroid": np.array(measures.centroid)}
        if (statuses := self._statuses()) is not None:
            figures |= {"flying": int((statuses == FLYING).sum()), "landed": int((statuses == LANDED).sum())}
        return figures

    def save(self, path: FilePath, replace: bool = False) -> None:
        """Writes a checkpoint."""
        with writing(path, replace) as stream:
            self._call("print_checkpoint", None, stream)

    def draw(self, width: int = 640, height: int = 360, transparent: bool = False) -> NDArray[np.uint8]:
        """Red, green, blue and alpha, as (height, width, 4)."""
        picture = picture_of(width, height, transparent)
        pixels = np.empty((height, width, 4), np.uint8)
        told = self._call("warnings")
        self._call("draw", c.byref(picture), pixels.ctypes.data)
        for line in self._call("warnings")[len(told) :].splitlines():
            warnings.warn(line.decode(errors="replace"), stacklevel=2)
        return pixels

    def _repr_png_(self) -> bytes:
        pixels = self.draw()
        with tempfile.TemporaryDirectory() as folder:
            with writing(Path(folder, "flock.png"), False) as stream:
                call("print_png", c.byref(picture_of(640, 360, False)), pixels.ctypes.data, stream)
            return Path(folder, "flock.png").read_bytes()

    def film(
        self,
        path: FilePath,
        frames: int | None = None,
        fps: float | None = None,
        size: tuple[int, int] | None = None,
        transparent: bool = False,
        replace: bool = False,
        encoder: str | None = None,
        quality: str | None = None,
        *,
        start: float | None = None,
        first_frame: int | None = None,
        shard: tuple[int, int] | None = None,
        continues: bool = False,
        camera: FilePath | None = None,
        sensor: tuple[float, float] | None = None,
        rotation_order: str | None = None,
        save_camera: FilePath | None = None,
        save_birds: FilePath | None = None,
        checkpoint: FilePath | None = None,
        every: int | None = None,
        resume: bool = False,
        loop: float | None = None,
    ) -> None:
        """Flies on into a video or a folder of PNGs, as `sturnus render` does with the options of the same names.

        By default it starts now, and has 120 frames of 1920 by 1080, at its footage's rate or else 30 a second. A
        title goes from `camera.start` to `camera.end`, and a .png shows its finished words. With `resume`, it carries
        on the film of the checkpoint that the simulation was made from.
        """
        if fps is not None and not fps > 0:
            raise BadInput(f"a film cannot have {fps} frames a second")
        if loop is not None and not loop > 0:
            raise BadInput(f"a loop cannot last {loop} s")
        keys, is_still = self.settings, os.fspath(path).lower().endswith(".png")
        is_title = keys.get("shape.name.text") and keys["camera.end"] != "never"
        if is_title and start is None and not resume:
            start = start_of_title(keys, self.time, is_still)
        if frames is None and not (camera or resume or loop or is_title or is_still):
            frames = 120
        texts = {
            "output": os.fspath(path),
            "encoder": encoder,
            "quality": quality,
            "camera": camera,
            "rotation_order": rotation_order,
            "save_camera": save_camera,
            "save_birds": save_birds,
            "checkpoint": checkpoint,
        }
        counts = (
            {"frames": frames, "every": every}
            | pair("size", size, "width", "height")
            | pair("shard", shard, "shard", "shards")
        )
        self._take_shot(
            texts,
            counts,
            resume,
            kind=FILM,
            fps=fps or 0,
            loop=loop or 0,
            transparent=transparent,
            replace=replace,
            continues=continues,
            start=(0 if resume else self.time) if start is None else start,
            has_start=start is not None or not resume,
            first_frame=counted("first_frame", first_frame or 0),
            has_first_frame=first_frame is not None,
            **pair("sensor", sensor, "sensor_width", "sensor_height"),
        )

    def run(
        self,
        steps: int | None = None,
        *,
        every: int | None = None,
        trajectory: FilePath | None = None,
        save_birds: FilePath | None = None,
        stats: FilePath | None = None,
        plot: FilePath | None = None,
        fields: Sequence[str] | None = None,
        columns: Sequence[str] | None = None,
        checkpoint: FilePath | None = None,
        resume: bool = False,
        replace: bool = False,
    ) -> None:
        """Flies on and writes files, as `sturnus run` does with the options of the same names.

        With `resume`, it carries on the run of the checkpoint that the simulation was made from.
        """
        texts = {
            "trajectory": trajectory,
            "save_birds": save_birds,
            "stats": stats,
            "plot": plot,
            "checkpoint": checkpoint,
        }
        for name, words in (("fields", fields), ("columns", columns)):
            texts[name] = words if words is None or isinstance(words, str) else ",".join(words)
        length = {"steps": counted("steps", steps or 0), "has_steps": steps is not None}
        self._take_shot(texts, {"every": every}, resume, kind=RUN, replace=replace, **length)

    def _take_shot(
        self, texts: Mapping[str, FilePath | None], counts: Mapping[str, int | None], resume: bool, **others: Any
    ) -> None:
        if resume and self._checkpoint is None:
            raise BadInput("resume carries on from a checkpoint; make the simulation with checkpoint=")
        inputs = [encoded(path) for path in (*self._inputs, None if resume else self._checkpoint) if path is not None]
        input_array = (lib.Text * len(inputs))(*inputs)
        options = lib.ShotOptions(
            **{
                name: encoded(text)
                for name, text in {**texts, "resumed": self._checkpoint if resume else None}.items()
                if text is not None
            },
            **{name: counted(name, count, 1) for name, count in counts.items() if count is not None},
            **others,
            inputs=c.addressof(input_array),
            input_count=len(inputs),
        )
        with ExitStack() as stack:
            with self._open() as handle:
                shot = stack.enter_context(
                    held("shot_begin", "shot_abandon", handle, c.byref(options), c.sizeof(options))
                )
            state = call("shot_describe", shot)
            warned = len(state.warnings)
            for line in (state.remarks + state.warnings).splitlines():
                warnings.warn(line.decode(errors="replace"), stacklevel=3)
            try:
                while not call("shot_describe", shot).ended:
                    with self._open(), suppress(lib.Error):  # A failure ends the shot, and finishing it raises that.
                        call("shot_advance", shot)
            except KeyboardInterrupt:
                with suppress(lib.Error):
                    self._finish_shot(shot)
                raise
            late = call("shot_describe", shot).warnings[warned:]  # A loop has some after its search.
            self._finish_shot(shot)
            for line in late.splitlines():
                warnings.warn(line.decode(errors="replace"), stacklevel=3)

    def _finish_shot(self, shot: Any) -> None:
        with self._open():
            finished, shot.value = shot.value, None
            call("shot_finish", finished)
