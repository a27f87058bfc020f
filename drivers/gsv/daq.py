"""A GSV-8 or GSV-6 as a Daq."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

import numpy as np

from drivers.gsv.commands import Commands
from drivers.gsv.frames import Layout, ValueParser
from drivers.gsv.settings import GsvInput, GsvSettings
from drivers.gsv.stream import Stream
from drivers.interfaces import Block, Clock, DeviceError, WallClock
from drivers.modbus import Port, open_port

_BITS_PER_BYTE = 10
_TOP_RATE_HZ = 48_000
_NULL_READINGS, _NULL_SPACING_S = 16, 0.01
_OS_BUFFER_BYTES = 1 << 20


class GsvDaq:
    def __init__(
        self,
        settings: GsvSettings,
        inputs: Mapping[str, GsvInput],
        clock: Clock,
        port: Port | None = None,
    ) -> None:
        """A `port` given here is used in place of `settings.port`, and is never closed."""
        self._settings, self._inputs, self._clock, self._port = settings, dict(inputs), clock, port
        self._name = f"{settings.model} on {settings.port}"
        self._commands: Commands | None = None
        self._stream: Stream | None = None
        self._started: list[GsvInput] = []

    @property
    def damaged_frames(self) -> int:
        """How many frames since `start` were replaced by NaN because of damage."""
        return self._running().parser.damaged_frames

    @property
    def overloaded_frames(self) -> int:
        return self._running().overloaded_frames

    def null_offsets(self, channels: Sequence[str]) -> None:
        """The zero replaces the input's `offset`. Nothing is stored in the amplifier."""
        bridges = [
            n for n in channels if self._input(n).bridge and self._input(n).threshold is None
        ]
        if not bridges:
            return
        with self._stopped(bridges) as (commands, layout):
            frames = b""
            for _ in range(_NULL_READINGS):
                frames += commands.one_frame()[1]
                self._clock.sleep(_NULL_SPACING_S)
            readings, overloaded = ValueParser(layout, self._settings.signed).feed(frames)
            used = readings[[self._inputs[name].channel - 1 for name in bridges]]
            if len(overloaded) != _NULL_READINGS or not np.isfinite(used).all():
                raise commands.error("no zero can be taken, as its values arrive damaged")
            if overloaded.any() and self._settings.on_overload != "keep":
                raise commands.error("no zero can be taken, as an input is overloaded")
        for name, zero in zip(bridges, used.mean(axis=1), strict=True):
            old = self._inputs[name]
            self._inputs[name] = old.model_copy(update={"offset": -float(zero) * old.scale})

    def start(self, channels: Sequence[str], rate_hz: float) -> float:
        settings, started = self._settings, [self._input(name) for name in channels]
        if not 0 < rate_hz <= _TOP_RATE_HZ:
            raise DeviceError(f"{self._name}: {rate_hz:g} Hz is outside 0 to {_TOP_RATE_HZ} Hz")
        with self._stopped(channels) as (commands, layout):
            self._check_link(layout, rate_hz)
            # The amplifier may keep its rate in flash, which wears.
            if not math.isclose(commands.rate_hz(), rate_hz, rel_tol=1e-6):
                commands.set_rate(rate_hz)
            rate_hz = commands.rate_hz()
            self._check_link(layout, rate_hz)
            parser = ValueParser(layout, settings.signed)
            self._stream = Stream(commands, parser, settings, rate_hz, self._clock)
            # On any other clock time passes only when the caller waits, so no thread may read.
            if self._port is None or isinstance(self._clock, WallClock):
                self._stream.drain_in_background()
        self._started = started
        return rate_hz

    def delay_s(self, channel: str) -> float:
        return self._settings.filter_delay_s

    def backlog(self) -> int:
        return self._running().backlog()

    def read(self, samples: int) -> Block:
        readings = self._running().take(samples)
        return np.array([each.convert(readings[each.channel - 1]) for each in self._started])

    def close(self) -> None:
        self._end_stream()
        commands, self._commands = self._commands, None
        if commands:
            with suppress(DeviceError):
                commands.send_stop()
            if self._port is None:
                with suppress(Exception):  # a lost port raises OSError or termios.error
                    commands.port.close()

    @contextmanager
    def _stopped(self, channels: Sequence[str]) -> Iterator[tuple[Commands, Layout]]:
        """The amplifier, silent and sending what the settings expect. A failure frees the port."""
        self._end_stream()
        try:
            commands = self._commands = self._commands or self._connect()
            commands.silence()
            layout, _ = commands.one_frame()
            if layout.kind != self._settings.values:
                raise commands.error(
                    f"it sends {layout.kind} and not {self._settings.values}; change its data "
                    "format, or `values` and every scale"
                )
            for name in channels:
                if (channel := self._inputs[name].channel) > layout.channels:
                    raise commands.error(
                        f"{name} is on channel {channel}, but it sends only {layout.channels}"
                    )
            yield commands, layout
        except BaseException:
            self.close()
            raise

    def _connect(self) -> Commands:
        settings = self._settings
        port = self._port or open_port(settings.port, settings.line_baud, stop_bits=1)
        if enlarge := getattr(port, "set_buffer_size", None):  # Windows only
            enlarge(_OS_BUFFER_BYTES, 4096)
        return Commands(port, self._clock, self._name, settings.timeout_s)

    def _check_link(self, layout: Layout, rate_hz: float) -> None:
        baud = self._settings.line_baud
        most_hz = baud / _BITS_PER_BYTE / layout.size
        if self._settings.link == "uart" and rate_hz > most_hz:
            raise DeviceError(
                f"{self._name}: {baud} baud carries at most {math.floor(most_hz)} frames of "
                f"{layout.size} bytes a second, not {rate_hz:g}; lower the rate, or use the "
                'amplifier\'s USB port and set link = "usb"'
            )

    def _input(self, name: str) -> GsvInput:
        if name not in self._inputs:
            raise DeviceError(f"{self._name}: the channel {name!r} has no input")
        return self._inputs[name]

    def _running(self) -> Stream:
        if not self._stream:
            raise DeviceError(f"{self._name}: it has not been started")
        return self._stream

    def _end_stream(self) -> None:
        stream, self._stream = self._stream, None
        if stream:
            stream.close()
