"""An ABB ACS355 under the "ABB Drives" profile."""

from simulator.emulators.drive import Drive
from simulator.world import World

# Parameter numbers as on the keypad, and their values after commissioning.
_COMMISSIONED = {
    1001: 10,  # start and stop from the bus
    1103: 8,  # reference from the bus
    1104: 0,  # lowest reference, 0.1 Hz
    1105: 1000,  # highest reference
    3018: 1,  # fault on loss of the bus
    3019: 5,  # after 0.5 s
    3101: 0,  # no automatic resets
    5305: 2,  # the full profile
    9904: 3,  # scalar control
}
_ON, _NO_COAST, _NO_EMERGENCY, _ENABLE, _RESET, _BUS_CONTROL = (1 << n for n in (0, 1, 2, 3, 7, 10))
_RAMP_FREE = 0b111 << 4
_STATE_BITS = {
    "not ready": 0x00,
    "ready to switch on": 0x01,
    "ready": 0x03,
    "operating": 0x07,
    "fault": 0x08,
    "inhibited": 0x40,
}
_DCU_PROFILE, _SERIAL_FAULT = 1, 28


class AbbDrive(Drive):
    def __init__(self, world: World) -> None:
        super().__init__(world, {number - 1: value for number, value in _COMMISSIONED.items()})
        self.state = "not ready"
        self.remote = True
        self.run_enable = True
        """The wired input without which it stays at "ready"."""
        self._control = self._reference = self._last_fault = 0
        self._supply_hz = 0.0

    def disable_loss_timeout(self) -> None:
        self.parameters[3018 - 1] = 0

    def set_register(self, address: int, word: int) -> None:
        if address == 0:
            self._obey(word)
        elif address == 1:
            self._reference = word
        else:
            super().set_register(address, word)
        share = int.from_bytes(self._reference.to_bytes(2), signed=True) / 20000
        decihertz = max(min(share, 1) * self._parameter(1105), self._parameter(1104))
        held = self.running and self._control & _RAMP_FREE != _RAMP_FREE
        self._supply_hz = 0.0 if held or self._parameter(1103) != 8 else decihertz / 10
        self._world.set_supply_hz(self._supply_hz)

    def _parameter(self, number: int) -> int:
        return self.parameters[number - 1]

    def _obey(self, word: int) -> None:
        rising, self._control = word & ~self._control, word
        if not self.remote or self._parameter(1001) != 10:
            return
        if self._parameter(5305) == _DCU_PROFILE:
            # There, bit 0 is stop and bit 1 is start.
            self._run(word & 0b11 == 0b10 and not self.fault_code)
        elif word & _BUS_CONTROL:
            if rising & _RESET:
                self._reset()
            self.state = self._next_state(word)
            self._run(self.state == "operating")

    def _next_state(self, word: int) -> str:
        if self.fault_code:
            return "fault"
        if not (word & _NO_COAST and word & _NO_EMERGENCY):
            return "inhibited"
        if not word & _ON:
            return "ready to switch on"
        if self.state in ("inhibited", "not ready"):
            return self.state
        return "operating" if word & _ENABLE and self.run_enable else "ready"

    def _fail(self, code: int) -> None:
        super()._fail(code)
        self.state, self._last_fault = "fault", code

    def _reset(self) -> None:
        if self.fault_code:
            self.fault_code, self.state = 0, "inhibited"

    def _on_loss(self) -> tuple[float, int]:
        return (self._parameter(3018) == 1) * self._parameter(3019) / 10, _SERIAL_FAULT

    def _process_data(self) -> dict[int, int]:
        status = _STATE_BITS[self.state] | (self._control & (_NO_COAST | _NO_EMERGENCY)) << 3
        return {
            0: self._control,
            1: self._reference,
            2: 0,
            3: status | self.running << 8 | self.remote << 9,
            103 - 1: round(10 * self._supply_hz) * self.running,
            104 - 1: 0,
            401 - 1: self._last_fault,
        }
