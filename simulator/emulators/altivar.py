"""A Schneider Altivar with the CiA 402 state chart, and its I/O profile."""

from simulator.emulators.drive import Drive
from simulator.world import World

_HSP, _LSP, _ETA, _RFR, _LCR = 3104, 3105, 3201, 3202, 3204
_TTO, _SLL, _LFT, _ATR = 6005, 7010, 7121, 7122
_CHCF, _CRC, _CCC, _CMD, _LFR = 8401, 8441, 8442, 8501, 8502
_IO_PROFILE, _MODBUS_CHANNEL, _SLF1 = 3, 1 << 3, 5
_STATE_BITS = {"disabled": 0x40, "ready": 0x21, "on": 0x23, "enabled": 0x27, "fault": 0x08}


class Altivar(Drive):
    def __init__(self, world: World) -> None:
        parameters = {_HSP: 1000, _LSP: 0, _TTO: 5, _SLL: 1, _ATR: 0, _CHCF: 1}
        super().__init__(world, parameters | dict.fromkeys((_CRC, _CCC), _MODBUS_CHANNEL))
        self.state = "disabled"
        self.mains = True
        """Without its power supply it gets no further than "ready"."""
        self._command = self._reference = self._last_fault = self._supply_decihertz = 0

    def disable_loss_timeout(self) -> None:
        self.parameters[_SLL] = 0

    def set_register(self, address: int, word: int) -> None:
        if address == _CMD:
            self._obey(word)
        elif address == _LFR:
            self._reference = word
        else:
            super().set_register(address, word)
        asked = self._reference * (self.parameters[_CRC] == _MODBUS_CHANNEL)
        self._supply_decihertz = max(min(asked, self.parameters[_HSP]), self.parameters[_LSP])
        self._world.set_supply_hz(self._supply_decihertz / 10)

    def _obey(self, word: int) -> None:
        rising, self._command = word & ~self._command, word
        if self.parameters[_CCC] != _MODBUS_CHANNEL:
            return
        if self.parameters[_CHCF] != _IO_PROFILE:
            if rising & 0x80:
                self._reset()
            self.state = self._next_state(word)
        elif not self.fault_code:
            self.state = "enabled" if word & 1 and self.mains else "on"
        self._run(self.state == "enabled")

    def _next_state(self, word: int) -> str:
        if self.fault_code:
            return "fault"
        if word & 0b110 != 0b110:  # disable voltage, or quick stop
            return "disabled"
        if not word & 1:  # shut down
            return "ready"
        if self.state == "disabled" or not self.mains:
            return self.state
        return "enabled" if word & 0b1000 else "on"

    def _fail(self, code: int) -> None:
        super()._fail(code)
        self.state, self._last_fault = "fault", code

    def _reset(self) -> None:
        if self.fault_code:
            self.fault_code, self.state = 0, "disabled"

    def _on_loss(self) -> tuple[float, int]:
        return (self.parameters[_SLL] in (1, 2, 6, 7, 8)) * self.parameters[_TTO] / 10, _SLF1

    def _process_data(self) -> dict[int, int]:
        return {
            _ETA: _STATE_BITS[self.state] | self.mains << 4 | 1 << 9 | self.running << 10,
            _RFR: self._supply_decihertz * self.running,
            _LCR: 0,
            _LFT: self._last_fault,
            _CMD: self._command,
            _LFR: self._reference,
        }
