"""A stand's devices behind their interfaces. Nothing past this point can tell what they are."""

from collections.abc import Mapping
from dataclasses import dataclass

from drivers import Clock, Daq, DeadMan, DeviceError, Inputs, Motor, Outputs
from drivers.interfaces import MotorStatus
from drivers.modbus import ModbusMaster


class NoMotor:
    """Of a fixture that has no drive."""

    def problems(self) -> list[str]:
        return []

    def set_frequency(self, frequency_hz: float) -> None:
        self.start()

    def start(self) -> None:
        raise DeviceError("the stand has no [drive]")

    def stop(self) -> None:
        """It is always stopped."""

    def status(self) -> MotorStatus:
        return MotorStatus(running=False, frequency_hz=0.0, fault=None)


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

    @property
    def disk_patience_s(self) -> float:
        """A virtual clock stands still while the disk catches up, so waiting loses no sample."""
        return 0.0 if self.real_time else 60.0

    def write(self, levels: Mapping[str, float]) -> None:
        for bank in self.outputs:
            if own := share_of(bank, levels):
                bank.write(own)


def share_of(bank: Outputs, levels: Mapping[str, float]) -> dict[str, float]:
    return {name: level for name, level in levels.items() if name in bank.names}
