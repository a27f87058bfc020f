"""A Modbus relay module whose coils count from address 0, as Waveshare's do."""

import math
from collections.abc import Mapping, Set

from drivers.interfaces import DeviceError
from drivers.io.wiring import Wiring
from drivers.modbus import ModbusMaster, ModbusRefusalError

_ON, _OFF = 0xFF00, 0x0000
_FLASH_ON, _FLASH_STEP_S, _LONGEST_FLASH = 0x0200, 0.1, 0x7FFF
_MODES = 0x1000
_MODE_NAMES = {1: "follows its input", 2: "is toggled by its input", 3: "follows input edges"}


class RelayOutputs:
    def __init__(
        self,
        master: ModbusMaster,
        unit: int,
        relays: Mapping[str, int],
        inverted: Set[str] = frozenset(),
    ) -> None:
        """`relays` count from 1. An `inverted` output is on while its relay is de-energised."""
        self._master, self._unit = master, unit
        self._wiring = Wiring("relay", relays, inverted)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._wiring.addresses)

    def problems(self) -> list[str]:
        self.read()
        found = []
        for name, address in self._wiring.addresses.items():
            try:
                mode = self._master.read_holding(self._unit, _MODES + address, 1)[0]
            except ModbusRefusalError:
                continue  # a module without inputs has no modes
            if mode:
                found.append(
                    f"relay {address + 1} ({name}) of Modbus unit {self._unit} "
                    f"{_MODE_NAMES.get(mode, f'is in mode {mode}')}; "
                    f"write 0 to its holding register 0x{_MODES + address:04X}"
                )
        return found

    def write(self, levels: Mapping[str, float]) -> None:
        for name, level in levels.items():
            if level not in (0, 1):
                raise DeviceError(f"{name} is on a relay, so its level is 0 or 1, not {level:g}")
        for names in self._wiring.frames(levels):
            first = self._wiring.addresses[names[0]]
            coils = [bool(self._wiring.flip(name, levels[name])) for name in names]
            if len(coils) > 1:
                self._master.write_coils(self._unit, first, coils)
            else:
                self._master.write_coil(self._unit, first, _ON if coils[0] else _OFF)

    def read(self) -> dict[str, float]:
        wiring = self._wiring
        coils = self._master.read_coils(self._unit, 0, wiring.span)
        return {name: wiring.flip(name, coils[at]) for name, at in wiring.addresses.items()}


class RelayDeadMan:
    """A relay that the module's own timer drops. It is never switched on for good."""

    def __init__(self, master: ModbusMaster, unit: int, relay: int, hold_s: float = 0.5) -> None:
        steps = round(hold_s / _FLASH_STEP_S) if math.isfinite(hold_s) else 0
        if not (1 <= steps <= _LONGEST_FLASH and math.isclose(steps * _FLASH_STEP_S, hold_s)):
            raise ValueError(f"hold_s is a multiple of 0.1 from 0.1 to 3276.7, not {hold_s:g}")
        self._master, self._unit, self._hold_s, self._steps = master, unit, hold_s, steps
        self._flash_address = _FLASH_ON + relay - 1
        self._relay = RelayOutputs(master, unit, {"dead-man": relay})

    @property
    def hold_s(self) -> float:
        return self._hold_s

    def problems(self) -> list[str]:
        return self._relay.problems()

    def arm(self) -> None:
        """Drops a relay that another program left on."""
        self.release()

    def refresh(self) -> None:
        self._master.write_coil(self._unit, self._flash_address, self._steps)

    def release(self) -> None:
        # Some modules ignore this during a flash, which then runs out. A short flash in its place
        # would close a relay that had already dropped.
        self._relay.write({"dead-man": 0})
