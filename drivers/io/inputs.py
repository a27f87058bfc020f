"""Contacts on a Modbus module's discrete inputs, which count from address 0."""

from collections.abc import Mapping, Set

from drivers.io.wiring import Wiring
from drivers.modbus import ModbusMaster


class ModbusInputs:
    def __init__(
        self,
        master: ModbusMaster,
        unit: int,
        inputs: Mapping[str, int],
        inverted: Set[str] = frozenset(),
    ) -> None:
        """`inputs` count from 1. An `inverted` one reads true while its terminal is dead."""
        self._master, self._unit = master, unit
        self._wiring = Wiring("input", inputs, inverted)

    def read(self) -> dict[str, bool]:
        wiring = self._wiring
        bits = self._master.read_inputs(self._unit, 0, wiring.span)
        return {name: bool(wiring.flip(name, bits[at])) for name, at in wiring.addresses.items()}
