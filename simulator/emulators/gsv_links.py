"""The two ways to an emulated GSV: in this process, and over TCP on 127.0.0.1."""

import socket
import threading

from drivers.interfaces import Clock
from simulator.emulators.gsv import GsvAmplifier
from simulator.emulators.loopback import Server, receive

_READ_TIMEOUT_S = 0.005
_BATCH_S = 0.002


class GsvLink:
    """Stands in for `serial.Serial`. What comes between reads and exceeds the buffer is lost."""

    def __init__(self, amplifier: GsvAmplifier, clock: Clock, buffer_bytes: int = 1 << 20) -> None:
        self._amplifier, self._clock, self._buffer_bytes = amplifier, clock, buffer_bytes
        self._buffer = b""

    def write(self, data: bytes) -> int:
        self._buffer = (self._buffer + self._amplifier.exchange(data))[: self._buffer_bytes]
        return len(data)

    def read(self, size: int) -> bytes:
        self.write(b"")
        if len(self._buffer) < size:
            self._clock.sleep(_READ_TIMEOUT_S)
            self._buffer += self._amplifier.exchange(b"")
        data, self._buffer = self._buffer[:size], self._buffer[size:]
        return data

    def reset_input_buffer(self) -> None:
        self.write(b"")
        self._buffer = b""

    def close(self) -> None:
        self._amplifier.hang_up()


class GsvServer(Server):
    """Like a serial port, it has one user at a time: another is dropped."""

    def __init__(self, amplifier: GsvAmplifier) -> None:
        self._amplifier = amplifier
        self._in_use = threading.Lock()

    def _converse(self, client: socket.socket) -> None:
        # The wait lets the thread of a client that has just gone notice it.
        if not self._in_use.acquire(timeout=0.2):
            return
        try:
            while True:
                client.sendall(self._amplifier.exchange(receive(client, _BATCH_S)))
        finally:
            self._amplifier.hang_up()
            self._in_use.release()
