"""Commands to a GSV amplifier, one at a time, as replies do not name their command."""

import math
import struct

from drivers.gsv.frames import END, START, Layout
from drivers.interfaces import Clock, DeviceError
from drivers.modbus import Port

_STOP, _START, _ONE_VALUE, _READ_RATE, _WRITE_RATE = 0x23, 0x24, 0x3B, 0x8A, 0x8B
_REQUEST, _REPLY = 0x90, 0x50
_DONE = bytes([START, _REPLY, 0x00, END])
# Longer than the 16 ms for which FTDI adapters hold back input.
_QUIET_S = 0.02
_CHUNK_BYTES = 1 << 16


class Commands:
    def __init__(self, port: Port, clock: Clock, name: str, timeout_s: float) -> None:
        self.port, self._clock, self._name, self._timeout_s = port, clock, name, timeout_s

    def error(self, text: str) -> DeviceError:
        return DeviceError(f"{self._name}: {text}")

    def receive(self, most: int = _CHUNK_BYTES) -> bytes:
        try:
            return self.port.read(most)
        except Exception as error:  # a lost port raises OSError or termios.error
            raise self.error(f"the port failed; is it unplugged? ({error})") from error

    def send_stop(self) -> None:
        self._send(_STOP)

    def silence(self) -> None:
        """Stop the stream, which may be in mid-frame, and leave the line empty."""
        self.send_stop()
        tail, heard_s = b"", self._clock.now_s()
        deadline_s = heard_s + self._timeout_s + _QUIET_S
        while True:
            now_s = self._clock.now_s()
            if data := self.receive():
                tail, heard_s = (tail + data)[-_CHUNK_BYTES:], self._clock.now_s()
            elif _DONE in tail and now_s > heard_s + _QUIET_S:
                return
            if now_s > deadline_s and (data or _DONE not in tail):
                raise self._no_reply(tail)

    def one_frame(self) -> tuple[Layout, bytes]:
        self._send(_ONE_VALUE)
        frame = self._frame(self._clock.now_s() + self._timeout_s)
        if not (layout := Layout.of(frame)):
            raise self.error(f"it gave no value when asked, but status 0x{frame[2]:02X}")
        return layout, frame

    def rate_hz(self) -> float:
        payload, _ = self._ask(_READ_RATE)
        rate_hz: float = struct.unpack(">f", payload)[0] if len(payload) == 4 else math.nan
        if not 0 < rate_hz < math.inf:
            raise self.error(f"it reports an impossible rate ({payload.hex(' ')})")
        return rate_hz

    def set_rate(self, rate_hz: float) -> None:
        self._ask(_WRITE_RATE, struct.pack(">f", rate_hz))

    def start(self) -> bytes:
        """Returns the value frames that came ahead of the reply."""
        return self._ask(_START)[1]

    def _ask(self, command: int, payload: bytes = b"") -> tuple[bytes, bytes]:
        self._send(command, payload)
        deadline_s, values = self._clock.now_s() + self._timeout_s, b""
        while Layout.of(frame := self._frame(deadline_s)):
            values += frame
            if self._clock.now_s() > deadline_s:
                raise self._no_reply(frame)
        if frame[2] > 1:  # 1 is "done, with changes"
            reason = "unknown command" if frame[2] == 0x40 else "check the rate and the model"
            raise self.error(f"command 0x{command:02X} refused, status 0x{frame[2]:02X}; {reason}")
        return frame[3:-1], values

    def _frame(self, deadline_s: float) -> bytes:
        frame = self._extend(b"", 4, deadline_s)
        if layout := Layout.of(frame):
            frame = self._extend(frame, layout.size, deadline_s)
        elif frame[0] == START and frame[1] & 0xF0 == _REPLY:
            frame = self._extend(frame, 4 + (frame[1] & 0x0F), deadline_s)
        else:
            raise self._no_reply(frame)
        if frame[-1] != END:
            raise self._no_reply(frame)
        return frame

    def _extend(self, frame: bytes, length: int, deadline_s: float) -> bytes:
        while len(frame) < length:
            late = self._clock.now_s() > deadline_s
            frame += self.receive(length - len(frame))
            if late and len(frame) < length:
                raise self._no_reply(frame)
        return frame

    def _send(self, command: int, payload: bytes = b"") -> None:
        try:
            self.port.write(bytes([START, _REQUEST | len(payload), command, *payload, END]))
        except Exception as error:
            raise self.error(f"the port failed; is it unplugged? ({error})") from error

    def _no_reply(self, heard: bytes) -> DeviceError:
        if not heard:
            return self.error("no reply; check power, cable and baud rate")
        return self.error(
            f"no valid reply ({heard[-12:].hex(' ')}); check the baud rate, "
            "and that the amplifier's checksum option is off"
        )
