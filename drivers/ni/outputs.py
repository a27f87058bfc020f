"""Clutch, brake and other loads on NI digital output lines."""

import contextlib
import threading
from collections.abc import Callable, Mapping, Set
from typing import Any, TypeVar

import numpy as np

from drivers.interfaces import DeviceError
from drivers.ni.errors import TASK_GONE, NiError
from drivers.ni.inputs import single_line
from drivers.ni.link import Link
from drivers.ni.settings import NiSettings

_T = TypeVar("_T")


class NiOutputs:
    def __init__(
        self, settings: NiSettings, lines: Mapping[str, str], inverted: Set[str] = frozenset()
    ) -> None:
        """`lines` gives each output's terminal. An output in `inverted` is on while it is low."""
        if not lines:
            raise ValueError("NI outputs need at least one line")
        if unknown := sorted(set(inverted) - set(lines)):
            raise ValueError(f"{', '.join(unknown)} is inverted but has no line")
        self._settings = settings
        # In terminal order, so that all clients of a server mean the same by one task.
        self._lines = {
            name: single_line(lines[name]) for name in sorted(lines, key=lines.__getitem__)
        }
        self._names = tuple(lines)
        self._inverted = np.array([name in inverted for name in self._lines])
        self._link, self._lock = Link(settings), threading.Lock()
        self._task: Any = None

    @property
    def names(self) -> tuple[str, ...]:
        return self._names

    def problems(self) -> list[str]:
        try:
            with contextlib.closing(Link(self._settings)) as link, link.doing("checking outputs"):
                from nidaqmx.constants import TaskMode

                # Only verified: starting it could turn a floating line into a driven one.
                self._add_lines(link.task(None)).control(TaskMode.TASK_VERIFY)
        except DeviceError as error:
            return [str(error)]
        return []

    def write(self, levels: Mapping[str, float]) -> None:
        for name, level in levels.items():
            if name not in self._lines:
                raise NiError("switching outputs", f"there is no line for {name}")
            if level not in (0, 1):
                cause = f"{name} is on a digital line, so its level is 0 or 1, not {level:g}"
                raise NiError("switching outputs", cause)
        if levels:
            self._use("switching outputs", lambda task: self._write(task, levels))

    def read(self) -> dict[str, float]:
        return self._use("reading outputs", self._read)

    def close(self) -> None:
        """Free the lines, switching nothing. Never raises; the next use takes them again."""
        with self._lock:
            self._drop()

    def _read(self, task: Any) -> dict[str, float]:
        from nidaqmx.stream_readers import DigitalMultiChannelReader

        reader = DigitalMultiChannelReader(task.in_stream)
        reader.verify_array_shape = False
        highs = np.zeros(len(self._lines), np.bool_)
        reader.read_one_sample_one_line(highs, self._settings.read_timeout_s)
        return dict(zip(self._lines, map(float, highs != self._inverted), strict=True))

    def _write(self, task: Any, levels: Mapping[str, float]) -> None:
        from nidaqmx.stream_writers import DigitalMultiChannelWriter

        # The others are read, not remembered: a watchdog may have switched them off since.
        wanted = levels if len(levels) == len(self._lines) else self._read(task) | dict(levels)
        highs = np.array([bool(wanted[name]) for name in self._lines]) != self._inverted
        writer = DigitalMultiChannelWriter(task.out_stream, auto_start=False)
        writer.verify_array_shape = False
        if writer.write_one_sample_one_line(highs, self._settings.read_timeout_s) != 1:
            raise NiError("switching outputs", "the device did not take the levels")

    def _use(self, what: str, action: Callable[[Any], _T]) -> _T:
        with self._lock:
            try:
                return self._attempt(what, action)
            except NiError as error:
                if error.code != TASK_GONE:
                    raise
            # Another client of the server used the lines and freed them. A stop must still work.
            return self._attempt(what, action)

    def _attempt(self, what: str, action: Callable[[Any], _T]) -> _T:
        try:
            with self._link.doing(what):
                if self._task is None:
                    first = next(iter(self._lines.values()))
                    self._task = self._add_lines(self._link.task(first))
                    self._task.start()
                return action(self._task)
        except BaseException:
            self._drop()  # so that a second attempt to stop starts afresh
            raise

    def _add_lines(self, task: Any) -> Any:
        from nidaqmx.constants import LineGrouping

        for terminal in self._lines.values():
            task.do_channels.add_do_chan(terminal, line_grouping=LineGrouping.CHAN_PER_LINE)
        return task

    def _drop(self) -> None:
        self._task = None
        self._link.close()
