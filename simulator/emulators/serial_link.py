"""An in-process RS-485 line that takes as long as a real one."""

from collections import deque
from collections.abc import Mapping

from simulator.emulators.modbus import Device, answer
from simulator.world import World

_BITS_PER_CHARACTER = 11
_READ_TIMEOUT_S = 0.005
# Assumed: how long a device thinks before it replies.
_TURNAROUND_S = 0.002


class SerialLink:
    """Stands in for `serial.Serial`. Each write is one frame."""

    def __init__(self, world: World, devices: Mapping[int, Device], baud: int) -> None:
        self._world, self._clock, self._devices = world, world.clock, devices
        self._character_s = _BITS_PER_CHARACTER / baud
        self._incoming: deque[tuple[float, int]] = deque()

    def write(self, data: bytes) -> int:
        self._clock.sleep(len(data) * self._character_s)
        self._world.catch_up()
        begin_s = self._clock.now_s() + _TURNAROUND_S
        for count, byte in enumerate(answer(self._devices, data), start=1):
            self._incoming.append((begin_s + count * self._character_s, byte))
        return len(data)

    def read(self, size: int) -> bytes:
        deadline_s, data = self._clock.now_s() + _READ_TIMEOUT_S, bytearray()
        while len(data) < size and self._incoming and self._incoming[0][0] <= deadline_s:
            arrival_s, byte = self._incoming.popleft()
            self._clock.sleep(arrival_s - self._clock.now_s())
            data.append(byte)
        if len(data) < size:
            self._clock.sleep(deadline_s - self._clock.now_s())
        return bytes(data)

    def reset_input_buffer(self) -> None:
        while self._incoming and self._incoming[0][0] <= self._clock.now_s():
            self._incoming.popleft()

    def close(self) -> None:
        self._incoming.clear()
