"""An ME-Systeme GSV-8 or GSV-6, as bytes in and bytes out."""

import struct
import threading
from collections.abc import Mapping

import numpy as np

from drivers.interfaces import Block, Daq
from simulator.emulators.wire import Wire

FAULTS = ("damage", "drop-byte", "extra-byte", "cut", "loss", "overload", "silence", "unplug")

_FORMATS = {"int16": (0x90, 2), "int24": (0xA0, 3), "float32": (0xB0, 4)}
_OK, _CHANGED, _UNKNOWN_COMMAND, _BAD_PARAMETER = 0x00, 0x01, 0x40, 0x54
# Assumed: rates are whole fractions of this clock, and the factory sets 10 Hz.
_CLOCK_HZ, _FACTORY_HZ = 96_000, 10.0
_SINGLE_VALUE_HZ = 1000.0


class GsvAmplifier:
    """Streams from power-on. Its `source` runs only while somebody listens."""

    def __init__(
        self,
        source: Daq,
        wires: Mapping[int, Wire],
        channels: int = 8,
        values: str = "float32",
        signed: bool = False,
    ) -> None:
        """`wires` count from 1, and the other channels read 0. `signed` is for the integers."""
        if not wires or not all(1 <= channel <= channels <= 16 for channel in wires):
            raise ValueError(f"wire at least one channel, and only channels 1 to {channels}")
        self._source, self._wires, self._channels = source, dict(wires), channels
        self._status, self._width = _FORMATS[values]
        self._signed = signed
        self.rate_hz, self.streaming = _FACTORY_HZ, True
        self._sampling = False
        self._request = b""
        self._faults: dict[str, int | None] = {}
        self._lock = threading.Lock()
        # Apart, so that a caller who holds the source's own lock may inject without a deadlock.
        self._faults_lock = threading.Lock()

    def inject(self, fault: str, frames: int | None = None) -> None:
        """Spoil the next value `frames`, or all until `heal`. "cut" drops half of a frame.

        "silence" and "unplug" also affect commands, and always last until `heal`.
        """
        if fault not in FAULTS:
            raise ValueError(f"no GSV fault {fault!r}; choose from {', '.join(FAULTS)}")
        if frames is not None and (frames < 1 or fault in ("silence", "unplug")):
            raise ValueError(f"{fault} cannot last {frames} frames")
        with self._faults_lock:
            self._faults[fault] = frames

    def heal(self) -> None:
        with self._faults_lock:
            self._faults.clear()

    def exchange(self, data: bytes) -> bytes:
        """Take `data` from the host, and return all that was sent to it since the last call."""
        with self._lock:
            if "unplug" in self._faults:
                raise OSError(5, "the emulated amplifier is unplugged")
            sent = self._stream()
            if "silence" in self._faults:
                return b""
            self._request += data
            while len(self._request) >= 4:
                length = 4 + (self._request[1] & 0x0F)
                frame = self._request[:length]
                framed = frame[0] == 0xAA and frame[1] >> 4 == 0b1001
                if framed and len(frame) < length:
                    break
                framed = framed and frame[-1] == 0x85
                self._request = self._request[length if framed else 1 :]
                if framed:
                    sent += self._obey(frame[2], frame[3:-1])
            return sent

    def hang_up(self) -> None:
        """Nobody listens any more."""
        with self._lock:
            self._request = b""
            self._sample(None)

    def _obey(self, command: int, payload: bytes) -> bytes:
        if command in (0x23, 0x24):
            self.streaming = command == 0x24
            self._sample(self.rate_hz if self.streaming else None)
            return _reply(_OK)
        if command == 0x3B:
            self._sample(_SINGLE_VALUE_HZ)
            frame = self._frames(self._source.read(1))
            self._sample(None)
            return frame
        if command == 0x8A:
            return _reply(_OK, struct.pack(">f", self.rate_hz))
        if command == 0x8B:
            asked_hz = struct.unpack(">f", payload)[0] if len(payload) == 4 else 0
            if not 1 <= asked_hz <= 48_000 / 2 ** (self._width - 2):
                return _reply(_BAD_PARAMETER)
            self.rate_hz = _CLOCK_HZ / round(_CLOCK_HZ / asked_hz)
            self._sample(None)
            return _reply(_OK if self.rate_hz == asked_hz else _CHANGED)
        return _reply(_UNKNOWN_COMMAND)

    def _sample(self, rate_hz: float | None) -> None:
        if self._sampling:
            self._source.close()
        self._sampling = rate_hz is not None
        if rate_hz:
            self._source.start([wire.name for wire in self._wires.values()], rate_hz)

    def _stream(self) -> bytes:
        if not self.streaming:
            return b""
        if not self._sampling:
            self._sample(self.rate_hz)
        count = self._source.backlog()
        return self._frames(self._source.read(count)) if count else b""

    def _frames(self, block: Block) -> bytes:
        count = block.shape[1]
        readings, status = np.zeros((count, self._channels)), np.full(count, self._status)
        for (channel, wire), row in zip(self._wires.items(), block, strict=True):
            limit = wire.limit if self._width == 4 else min(wire.limit, 1.05)
            exact = (row - wire.offset) / wire.scale
            status |= np.abs(exact) > limit
            readings[:, channel - 1] = np.clip(exact, -limit, limit)
        if self._width == 4:
            words = readings.astype(">f4").view(np.uint8)
        else:
            half = 1 << 8 * self._width - 1
            counts = np.minimum(np.round(readings / 1.05 * half), half - 1)
            words = (counts + (0 if self._signed else half)).astype(">i4").view(np.uint8)
        payload = words.reshape(count, -1, 4)[:, :, 4 - self._width :].reshape(count, -1)
        marks = np.full((count, 3), [0xAA, 0x10 | self._channels - 1, 0x85])
        rows = np.column_stack([marks[:, :2], status, payload, marks[:, 2]]).astype(np.uint8)
        if not self._faults:
            return rows.tobytes()
        return b"".join(self._spoil(bytearray(row.tobytes())) for row in rows)

    def _spoil(self, frame: bytearray) -> bytearray:
        with self._faults_lock:
            faults = self._faults
            self._faults = {name: left and left - 1 for name, left in faults.items() if left != 1}
        if "overload" in faults:
            frame[2] |= 1
        if "damage" in faults:
            frame[0] ^= 0x40
        if "drop-byte" in faults:
            del frame[4]
        if "extra-byte" in faults:
            frame.insert(4, 0)
        if "cut" in faults:
            del frame[len(frame) // 2 :]
        return bytearray() if "loss" in faults else frame


def _reply(status: int, payload: bytes = b"") -> bytes:
    return bytes([0xAA, 0x50 | len(payload), status]) + payload + b"\x85"
