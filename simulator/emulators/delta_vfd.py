"""A Delta VFD-E with its shortest ramps, set to coast on a stop command."""

from simulator.emulators.modbus import ILLEGAL_ADDRESS, ILLEGAL_VALUE, Device, RefusalError
from simulator.world import World

_LOSS_ACTION, _LOSS_TIME = 0x0902, 0x0903
# The manual's number for cE10 is not confirmed; drivers treat any non-zero code alike.
_BUS_LOST = 58


class DeltaVfd(Device):
    def __init__(self, world: World) -> None:
        self._world = world
        # Commissioned to coast after 0.5 s of silence. The factory values are 3 and 0: never.
        self.parameters = {_LOSS_ACTION: 2, _LOSS_TIME: 5}
        self.fault_code = 0
        self._running = False
        self._reference_centihertz = 0
        self._frames = 0

    def addressed(self) -> None:
        self._frames += 1
        if tenths := self.parameters[_LOSS_TIME]:
            frames = self._frames
            self._world.after(tenths / 10, lambda: self._check_silence(frames))

    def trip(self, code: int) -> None:
        self.fault_code = code
        self._run(False)

    def register(self, address: int) -> int:
        readable = self.parameters | {
            0x2100: self.fault_code,
            0x2101: 1 << 10 | 1 << 8 | (0b11 if self._running else 0b00),
            0x2102: self._reference_centihertz,
            0x2103: self._reference_centihertz * self._running,
            0x2104: 0,
        }
        if address not in readable:
            raise RefusalError(ILLEGAL_ADDRESS)
        return readable[address]

    def set_register(self, address: int, word: int) -> None:
        if address == 0x2000:
            if word & 0b11 in (0b01, 0b10):
                self._run(word & 0b11 == 0b10 and not self.fault_code)
        elif address == 0x2001:
            if word > 60000:
                raise RefusalError(ILLEGAL_VALUE)
            self._reference_centihertz = word
            self._world.set_supply_hz(word / 100)
        elif address == 0x2002:
            if word & 0b10:
                self.fault_code = 0
        elif address in self.parameters:
            self.parameters[address] = word
        else:
            raise RefusalError(ILLEGAL_ADDRESS)

    def _run(self, on: bool) -> None:
        self._running = on
        self._world.switch("motor", on)

    def _check_silence(self, frames: int) -> None:
        if frames == self._frames and self._running and self.parameters[_LOSS_ACTION] in (1, 2):
            self.trip(_BUS_LOST)
