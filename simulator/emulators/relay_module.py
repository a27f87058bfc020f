"""An eight-channel Waveshare Modbus relay module."""

from collections.abc import Callable, Mapping

from simulator.emulators.modbus import ILLEGAL_ADDRESS, ILLEGAL_VALUE, Device, RefusalError
from simulator.world import World

_RELAYS = 8
# Assumed: a typical operate time of a small power relay.
_CONTACT_DELAY_S = 0.005


class RelayModule(Device):
    def __init__(self, world: World, loads: Mapping[int, Callable[[bool], None]]) -> None:
        """`loads` is what each relay, counted from 1, switches."""
        self._world, self._loads = world, loads
        self._closed = [False] * _RELAYS

    def coil(self, address: int) -> bool:
        if address >= _RELAYS:
            raise RefusalError(ILLEGAL_ADDRESS)
        return self._closed[address]

    def set_coil(self, address: int, word: int) -> None:
        if word not in (0xFF00, 0x0000):
            raise RefusalError(ILLEGAL_VALUE)
        closed = word == 0xFF00
        if closed != self.coil(address):
            self._closed[address] = closed
            if load := self._loads.get(address + 1):
                self._world.after(_CONTACT_DELAY_S, lambda: load(closed))
