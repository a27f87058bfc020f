"""A drive run through its register map."""

from drivers.drives.profile import DriveProfile
from drivers.interfaces import DeviceError, MotorStatus
from drivers.modbus import ModbusMaster

# Registers this close together come in one frame, which takes less time than two.
_WIDEST_READ = 8


class ModbusDrive:
    def __init__(self, master: ModbusMaster, unit: int, profile: DriveProfile) -> None:
        self._master, self._unit, self._profile = master, unit, profile

    def problems(self) -> list[str]:
        found = [
            required.otherwise
            for required in self._profile.required
            if not required.holds(self._read([required.address])[required.address])
        ]
        status = self.status()
        if status.fault:
            found.append(f"it shows {status.fault}; find the cause, then reset it on the keypad")
        if status.running:
            found.append("it is already running; stop it first")
        return [f"{self._profile.name}: {problem}" for problem in found]

    def set_frequency(self, frequency_hz: float) -> None:
        reference = self._profile.reference
        if not 0 <= frequency_hz <= reference.max_hz:
            raise DeviceError(
                f"{self._profile.name}: {frequency_hz:g} Hz is outside 0 to {reference.max_hz:g} Hz"
            )
        counts = round(frequency_hz / reference.hz_per_count)
        self._master.write_register(self._unit, reference.address, counts)

    def start(self) -> None:
        for step in self._profile.start:
            self._master.write_register(self._unit, self._profile.control_address, step.write)

    def stop(self) -> None:
        self._master.write_register(self._unit, self._profile.control_address, self._profile.stop)

    def status(self) -> MotorStatus:
        profile = self._profile
        values = self._read(
            [profile.fault_address, profile.running.address, profile.output.address]
        )
        code = values[profile.fault_address]
        return MotorStatus(
            running=profile.running.holds(values[profile.running.address]),
            frequency_hz=values[profile.output.address] * profile.output.hz_per_count,
            fault=f"fault code {code}" if code else None,
        )

    def _read(self, addresses: list[int]) -> dict[int, int]:
        values: dict[int, int] = {}
        for first in sorted(addresses):
            if first not in values:
                last = max(near for near in addresses if near < first + _WIDEST_READ)
                words = self._master.read_holding(self._unit, first, last - first + 1)
                values.update(enumerate(words, start=first))
        return values
