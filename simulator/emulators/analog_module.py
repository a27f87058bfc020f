"""A Waveshare Modbus RTU Analog Output 8CH (B). It holds its outputs when the bus is lost."""

from collections.abc import Callable, Mapping

from simulator.emulators.modbus import ILLEGAL_ADDRESS, ILLEGAL_VALUE, Device, RefusalError
from simulator.world import World

# Assumed: the time that the output takes to settle.
_SETTLING_S = 0.001


class AnalogModule(Device):
    def __init__(self, world: World, loads: Mapping[int, Callable[[float], None]]) -> None:
        """`loads` is given the volts of each channel, counted from 1, when they change."""
        self._world, self._loads = world, loads
        self._millivolts = [0] * 8

    def register(self, address: int) -> int:
        if address >= len(self._millivolts):
            raise RefusalError(ILLEGAL_ADDRESS)
        return self._millivolts[address]

    def set_register(self, address: int, word: int) -> None:
        if word > 10_000:
            raise RefusalError(ILLEGAL_VALUE)
        if word != self.register(address):
            self._millivolts[address] = word
            if load := self._loads.get(address + 1):
                self._world.after(_SETTLING_S, lambda: load(word / 1000))
