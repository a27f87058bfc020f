"""An in-process RS-485 line that takes as long as a real one."""

from collections import deque
from collections.abc import Mapping

from simulator.emulators.line import Line
from simulator.emulators.modbus import Device
from simulator.world import World

_READ_TIMEOUT_S = 0.005


class SerialLink(Line):
    """Stands in for `serial.Serial`. Each write is one frame."""

    def __init__(self, world: World, devices: Mapping[int, Device], baud: int) -> None:
        super().__init__(world, devices, baud)
        # A queue, so that no reply overtakes a late one.
        self._incoming: deque[tuple[float, int]] = deque()

    def write(self, data: bytes) -> int:
        for arrival_s, piece in self._carry(data):
            self._incoming.extend((arrival_s, byte) for byte in piece)
        return len(data)

    def read(self, size: int) -> bytes:
        self._check_plugged()
        deadline_s, data = self._clock.now_s() + _READ_TIMEOUT_S, bytearray()
        while len(data) < size and self._incoming and self._incoming[0][0] <= deadline_s:
            arrival_s, byte = self._incoming.popleft()
            self._clock.sleep(arrival_s - self._clock.now_s())
            data.append(byte)
        if len(data) < size:
            self._clock.sleep(deadline_s - self._clock.now_s())
        return bytes(data)

    def reset_input_buffer(self) -> None:
        self._check_plugged()
        while self._incoming and self._incoming[0][0] <= self._clock.now_s():
            self._incoming.popleft()

    def close(self) -> None:
        self._incoming.clear()
