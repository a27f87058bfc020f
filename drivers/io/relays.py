"""A Modbus relay module whose coils count from address 0, as Waveshare's do."""

from collections.abc import Mapping

from drivers.interfaces import DeviceError
from drivers.modbus import ModbusMaster

_ON, _OFF = 0xFF00, 0x0000


class RelayOutputs:
    def __init__(self, master: ModbusMaster, unit: int, relays: Mapping[str, int]) -> None:
        """`relays` gives each output's relay, counted from 1 as on the module's label."""
        self._master, self._unit, self._relays = master, unit, dict(relays)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._relays)

    def problems(self) -> list[str]:
        self.read()
        return []

    def write(self, levels: Mapping[str, float]) -> None:
        for name, level in levels.items():
            if level not in (0, 1):
                raise DeviceError(f"{name} is on a relay, so its level is 0 or 1, not {level:g}")
        coils = {self._relays[name] - 1: bool(level) for name, level in levels.items()}
        first, last = min(coils), max(coils)
        if 1 < len(coils) == last - first + 1:
            self._master.write_coils(self._unit, first, [coils[i] for i in sorted(coils)])
            return
        for address, on in coils.items():
            self._master.write_coil(self._unit, address, _ON if on else _OFF)

    def read(self) -> dict[str, float]:
        coils = self._master.read_coils(self._unit, 0, max(self._relays.values()))
        return {name: float(coils[relay - 1]) for name, relay in self._relays.items()}
