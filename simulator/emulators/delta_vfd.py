"""A Delta VFD-E with its shortest ramps, set to coast on a stop command."""

from simulator.emulators.drive import Drive
from simulator.emulators.modbus import ILLEGAL_VALUE, RefusalError
from simulator.world import World

_TOP_FREQUENCY, _FREQUENCY_SOURCE, _COMMAND_SOURCE, _STOP_METHOD = 0x0100, 0x0200, 0x0201, 0x0202
_RESTARTS, _LOSS_ACTION, _LOSS_TIME = 0x080F, 0x0902, 0x0903
_RS485 = 3
# The manual's number for cE10 is not confirmed; drivers treat any non-zero code alike.
_BUS_LOST = 58


class DeltaVfd(Drive):
    def __init__(self, world: World) -> None:
        parameters = {
            _TOP_FREQUENCY: 60000,
            _FREQUENCY_SOURCE: _RS485,
            _COMMAND_SOURCE: _RS485,
            _STOP_METHOD: 1,
            _RESTARTS: 0,
            _LOSS_ACTION: 2,
            _LOSS_TIME: 5,
        }
        super().__init__(world, parameters)
        self._reference_centihertz = self._supply_centihertz = 0

    def disable_loss_timeout(self) -> None:
        self.parameters.update({_LOSS_ACTION: 3, _LOSS_TIME: 0})

    def set_register(self, address: int, word: int) -> None:
        if address == 0x2000:
            if word & 0b11 in (0b01, 0b10) and self.parameters[_COMMAND_SOURCE] == _RS485:
                self._run(word & 0b11 == 0b10 and not self.fault_code)
        elif address == 0x2001:
            if word > 60000:
                raise RefusalError(ILLEGAL_VALUE)
            self._reference_centihertz = word
            if self.parameters[_FREQUENCY_SOURCE] == _RS485:
                self._supply_centihertz = min(word, self.parameters[_TOP_FREQUENCY])
                self._world.set_supply_hz(self._supply_centihertz / 100)
        elif address == 0x2002:
            if word & 0b10:
                self._reset()
        else:
            super().set_register(address, word)

    def _on_loss(self) -> tuple[float, int]:
        stops = self.parameters[_LOSS_ACTION] in (1, 2)
        return stops * self.parameters[_LOSS_TIME] / 10, _BUS_LOST

    def _process_data(self) -> dict[int, int]:
        status = (0b11 if self._supply_centihertz else 0b10) * self.running
        status |= (self.parameters[_FREQUENCY_SOURCE] == _RS485) << 8
        status |= (self.parameters[_COMMAND_SOURCE] == _RS485) << 10
        return {
            0x2100: self.fault_code,
            0x2101: status,
            0x2102: self._reference_centihertz,
            0x2103: self._supply_centihertz * self.running,
            0x2104: 0,
        }
