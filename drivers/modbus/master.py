"""The one owner of a Modbus RTU bus.

General-purpose masters take a late reply as the answer to the next read, and cannot send a relay
module's timed pulse. Neither will do on a bus that stops a machine.
"""

from collections.abc import Callable, Sequence

from drivers.interfaces import Clock, DeviceError
from drivers.modbus import frames
from drivers.modbus.port import Port

_BITS_PER_CHARACTER = 11
# Longer than the 16 ms for which FTDI adapters hold back input.
_QUIET_S = 0.02
_MOST_UNANSWERED = 16
_REFUSALS = {
    1: "it does not know the function",
    2: "it has no such address",
    3: "the value is not allowed",
    4: "it failed to carry the request out",
    6: "it is busy",
}


class ModbusError(DeviceError):
    """No valid reply came, or the port failed."""


class ModbusRefusalError(ModbusError):
    """The device answered with an exception reply."""


class _NoReplyError(ModbusError):
    """Silence or a damaged frame, which is worth another try."""


class ModbusMaster:
    """Functions 1 to 6, 15 and 16. Addresses are zero-based, as on the wire."""

    def __init__(
        self, port: Port, clock: Clock, baud: int, timeout_s: float = 0.1, retries: int = 1
    ) -> None:
        self._port, self.clock = port, clock
        self._timeout_s, self._retries = timeout_s, retries
        self._character_s = _BITS_PER_CHARACTER / baud
        self.on_retry: Callable[[str], None] = lambda _: None
        self._free_at_s = 0.0
        self._echoes: bool | None = None
        # Reply heads of reads that timed out: such a reply may still arrive.
        self._unanswered: set[bytes] = set()

    def read_coils(self, unit: int, address: int, count: int) -> list[bool]:
        return frames.unpack_bits(self._read(unit, frames.READ_COILS, address, count), count)

    def read_inputs(self, unit: int, address: int, count: int) -> list[bool]:
        return frames.unpack_bits(self._read(unit, frames.READ_INPUTS, address, count), count)

    def read_holding(self, unit: int, address: int, count: int = 1) -> list[int]:
        return frames.unpack_words(self._read(unit, frames.READ_HOLDING, address, count))

    def read_input_registers(self, unit: int, address: int, count: int = 1) -> list[int]:
        return frames.unpack_words(self._read(unit, frames.READ_INPUT_REGISTERS, address, count))

    def write_coil(self, unit: int, address: int, value: int) -> None:
        """`value` goes out as given: 0xFF00 on, 0 off, or whatever a device defines."""
        self._transact(frames.request(unit, frames.WRITE_COIL, address, value))

    def write_register(self, unit: int, address: int, value: int) -> None:
        self._transact(frames.request(unit, frames.WRITE_REGISTER, address, value))

    def write_coils(self, unit: int, address: int, bits: Sequence[bool]) -> None:
        payload = frames.pack_bits(bits)
        self._transact(frames.request(unit, frames.WRITE_COILS, address, len(bits), payload))

    def write_registers(self, unit: int, address: int, words: Sequence[int]) -> None:
        payload = frames.pack_words(words)
        self._transact(frames.request(unit, frames.WRITE_REGISTERS, address, len(words), payload))

    def close(self) -> None:
        self._port.close()

    def _read(self, unit: int, function: int, address: int, count: int) -> bytes:
        most = 1800 if function <= frames.READ_INPUTS else 100
        if not 1 <= count <= most:
            raise ValueError(f"a read takes 1 to {most} values, not {count}")
        return self._transact(frames.request(unit, function, address, count))[3:-2]

    def _transact(self, request: bytes) -> bytes:
        tries_left = self._retries
        while True:
            try:
                self._prepare(request)
                return self._exchange(request)
            except _NoReplyError as error:
                if not tries_left:
                    raise
                self.on_retry(str(error))
                tries_left -= 1
            except DeviceError:
                raise
            except Exception as error:  # a lost port raises OSError or termios.error
                raise ModbusError(f"the serial port failed; is it unplugged? ({error})") from error

    def _prepare(self, request: bytes) -> None:
        """Rule out the two things that can pass for the reply to `request`."""
        unit, function, address = request[0], request[1], int.from_bytes(request[2:4])
        if function > frames.READ_INPUT_REGISTERS:
            # A write's echo looks like its confirmation, so a read must show if there is one.
            if self._echoes is None:
                self._probe(frames.request(unit, frames.READ_HOLDING, address, 1), needed=False)
        elif frames.reply_head(request) in self._unanswered:
            # A device answers in order: once a read of another length is back, the late one is by.
            if len(self._unanswered) >= _MOST_UNANSWERED:
                self._unanswered = {frames.reply_head(request)}
            step = 8 if function <= frames.READ_INPUTS else 1
            probes = (frames.request(unit, function, address, step * n) for n in range(1, 99))
            self._probe(next(p for p in probes if frames.reply_head(p) not in self._unanswered))

    def _probe(self, request: bytes, needed: bool = True) -> None:
        try:
            self._exchange(request)
        except ModbusRefusalError:
            pass
        except _NoReplyError:
            if needed:
                raise

    def _exchange(self, request: bytes) -> bytes:
        unit, head = request[0], frames.reply_head(request)
        self.clock.sleep(self._free_at_s - self.clock.now_s())
        self._port.reset_input_buffer()
        if request[1] <= frames.READ_INPUT_REGISTERS:
            self._unanswered.add(head)
        self._port.write(request)
        wire_s = self._character_s * (len(request) + frames.reply_length(head))
        deadline_s = self.clock.now_s() + wire_s + self._timeout_s
        try:
            reply = self._reply(request, deadline_s)
        finally:
            self._free_at_s = self.clock.now_s() + max(3.5 * self._character_s, 0.00175)
        if request[1] <= frames.READ_INPUT_REGISTERS:
            self._unanswered = {other for other in self._unanswered if other[0] != unit}
        if reply[1] & frames.EXCEPTION_BIT:
            reason = _REFUSALS.get(reply[2], f"exception code {reply[2]}")
            raise ModbusRefusalError(f"{_subject(request)}: refused, as {reason}")
        return reply

    def _reply(self, request: bytes, deadline_s: float) -> bytes:
        """Pass over an adapter's echo of `request`, and over frames that answer something else."""
        heads = (frames.reply_head(request), bytes([request[0], request[1] | frames.EXCEPTION_BIT]))
        # Only a read can tell an echo from a reply. Each one does, as the adapter may be changed.
        is_read = request[1] <= frames.READ_INPUT_REGISTERS
        echo_due = is_read or bool(self._echoes)
        if is_read:
            self._echoes = False
        while True:
            seen = b""
            while echo_due and len(seen) < len(request) and request.startswith(seen):
                if not (byte := self._receive(1, deadline_s)):
                    break
                seen += byte
            if seen == request:
                self._echoes, echo_due, seen = True, False, b""
            if (frame := self._frame(request, seen, deadline_s)).startswith(heads):
                return frame
            if self.clock.now_s() > deadline_s:
                raise _NoReplyError(f"{_subject(request)}: no reply, only frames of other requests")

    def _frame(self, request: bytes, frame: bytes, deadline_s: float) -> bytes:
        frame += self._receive(frames.SHORTEST_REPLY - len(frame), deadline_s)
        if not frame:
            raise _NoReplyError(
                f"{_subject(request)}: no reply; check power, cable, unit address and baud rate"
            )
        length = frames.reply_length(frame) if len(frame) >= 3 else frames.SHORTEST_REPLY
        frame += self._receive(length - len(frame), deadline_s)
        if len(frame) == length and frames.is_intact(frame):
            return frame
        self._echoes = None  # an echo that nobody expected looks like this too
        while self._receive(256, self.clock.now_s() + _QUIET_S):
            if self.clock.now_s() > deadline_s + self._timeout_s:
                break
        raise _NoReplyError(
            f"{_subject(request)}: damaged reply ({frame[:12].hex(' ')}); "
            "check baud rate, parity and the line's termination"
        )

    def _receive(self, count: int, deadline_s: float) -> bytes:
        data = b""
        while len(data) < count:
            late = self.clock.now_s() >= deadline_s
            data += self._port.read(count - len(data))
            if late:
                break
        return data


def _subject(request: bytes) -> str:
    return f"Modbus unit {request[0]}, function {request[1]} at 0x{request[2:4].hex().upper()}"
