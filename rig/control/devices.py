"""A stand's devices behind their interfaces. Nothing past this point can tell what they are."""

from collections.abc import Mapping
from dataclasses import dataclass

from drivers import Clock, Daq, DeadMan, Inputs, Motor, Outputs
from drivers.modbus import ModbusMaster


@dataclass(frozen=True)
class Devices:
    """`real_time` is False for a clock that stands still unless somebody waits on it."""

    clock: Clock
    real_time: bool
    daq: Daq
    motor: Motor
    outputs: tuple[Outputs, ...]
    inputs: tuple[Inputs, ...]
    dead_man: DeadMan | None
    buses: tuple[ModbusMaster, ...]
    safe_levels: Mapping[str, float]

    def write(self, levels: Mapping[str, float]) -> None:
        for bank in self.outputs:
            if own := share_of(bank, levels):
                bank.write(own)


def share_of(bank: Outputs, levels: Mapping[str, float]) -> dict[str, float]:
    return {name: level for name, level in levels.items() if name in bank.names}
