"""An eight-channel Waveshare Modbus relay module with inputs."""

from collections.abc import Callable, Mapping
from types import MappingProxyType

from simulator.emulators.modbus import ILLEGAL_ADDRESS, ILLEGAL_VALUE, Device, RefusalError
from simulator.world import World

_RELAYS = 8
_ALL, _FLASH_ON_PAGE, _FLASH_OFF_PAGE, _MODE_REGISTERS = 0x00FF, 2, 4, 0x1000
_CLOSE, _OPEN, _TOGGLE = 0xFF00, 0x0000, 0x5500
_FOLLOW, _TOGGLE_ON_RISE, _TOGGLE_ON_EDGE = 1, 2, 3
# Assumed: a typical operate time of a small power relay.
_CONTACT_DELAY_S = 0.005


class RelayModule(Device):
    def __init__(
        self,
        world: World,
        loads: Mapping[int, Callable[[bool], None]],
        inputs: Mapping[int, Callable[[], bool]] = MappingProxyType({}),
        off_cancels_flash: bool = False,
    ) -> None:
        """`loads` is what each relay switches and `inputs` what each input sees, both from 1.

        Reports differ on whether a plain command ends a flash. The default is the worse case.
        """
        self._world, self._loads, self._inputs = world, loads, inputs
        self._off_cancels_flash = off_cancels_flash
        self.modes = [0] * _RELAYS
        self._closed = [False] * _RELAYS
        self._seen = [False] * _RELAYS
        self._flashes: dict[int, object] = {}

    def addressed(self) -> None:
        # The inputs are only looked at when a frame comes, so a linked relay lags until then.
        for index, mode in enumerate(self.modes):
            live = self.discrete_input(index)
            changed, self._seen[index] = live != self._seen[index], live
            if mode == _FOLLOW:
                self._move(index, live)
            elif changed and (mode == _TOGGLE_ON_EDGE or (mode == _TOGGLE_ON_RISE and live)):
                self._move(index, not self._closed[index])

    def coil(self, address: int) -> bool:
        return self._closed[_index(address)]

    def discrete_input(self, address: int) -> bool:
        contact = self._inputs.get(_index(address) + 1)
        return bool(contact and contact())

    def register(self, address: int) -> int:
        return self.modes[_index(address - _MODE_REGISTERS)]

    def set_register(self, address: int, word: int) -> None:
        index = _index(address - _MODE_REGISTERS)
        if word > _TOGGLE_ON_EDGE:
            raise RefusalError(ILLEGAL_VALUE)
        self.modes[index] = word

    def set_coil(self, address: int, word: int) -> None:
        page, offset = divmod(address, 0x100)
        if page in (_FLASH_ON_PAGE, _FLASH_OFF_PAGE):
            self._flash(_index(offset), page == _FLASH_ON_PAGE, word)
            return
        if word not in (_CLOSE, _OPEN, _TOGGLE):
            raise RefusalError(ILLEGAL_VALUE)
        for index in range(_RELAYS) if address == _ALL else [_index(address)]:
            if self._off_cancels_flash:
                self._flashes.pop(index, None)
            if self.modes[index] != _FOLLOW and index not in self._flashes:
                self._move(index, not self._closed[index] if word == _TOGGLE else word == _CLOSE)

    def _flash(self, index: int, closed: bool, tenths: int) -> None:
        if not 1 <= tenths <= 0x7FFF:
            raise RefusalError(ILLEGAL_VALUE)
        if self.modes[index] == _FOLLOW:
            return
        self._flashes[index] = this_flash = object()

        def run_out() -> None:
            if self._flashes.get(index) is this_flash:
                del self._flashes[index]
                self._move(index, not closed)

        self._move(index, closed)
        self._world.after(tenths / 10, run_out)

    def _move(self, index: int, closed: bool) -> None:
        if closed != self._closed[index]:
            self._closed[index] = closed
            if load := self._loads.get(index + 1):
                self._world.after(_CONTACT_DELAY_S, lambda: load(closed))


def _index(offset: int) -> int:
    if not 0 <= offset < _RELAYS:
        raise RefusalError(ILLEGAL_ADDRESS)
    return offset
