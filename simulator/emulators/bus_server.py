"""An RS-485 line that another process opens as `socket://127.0.0.1:port`."""

import socket

from simulator.emulators.line import Line
from simulator.emulators.loopback import Server, receive
from simulator.emulators.modbus import sealed

# After this much silence, the start of a frame is forgotten.
_GAP_S = 0.05


class BusServer(Line, Server):
    """An "unplug" drops the connection, so the client must open the port again after `heal`."""

    def _converse(self, client: socket.socket) -> None:
        pending = b""
        while True:
            self._check_plugged()
            data = receive(client, _GAP_S)
            pending = pending + data if data else b""
            while len(pending) >= (length := _request_length(pending)):
                frame, pending = pending[:length], pending[length:]
                if sealed(frame[:-2]) != frame:
                    pending = b""  # the length was a guess, so the rest cannot be framed
                for arrival_s, piece in self._carry(frame):
                    self._clock.sleep(arrival_s - self._clock.now_s())
                    client.sendall(piece)


def _request_length(head: bytes) -> int:
    return 9 + head[6] if len(head) > 6 and head[1] in (15, 16) else 8
