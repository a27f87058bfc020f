"""A drive run through its register map."""

import math
from contextlib import suppress

from drivers.drives.profile import DriveProfile, Limit, Requirement, State
from drivers.interfaces import DeviceError, MotorStatus
from drivers.modbus import ModbusMaster, ModbusRefusalError

# A status this young spares `start` a read of its own.
_FRESH_S = 0.05
_POLL_S = 0.002


class ModbusDrive:
    def __init__(self, master: ModbusMaster, unit: int, profile: DriveProfile) -> None:
        self._master, self._unit, self._profile = master, unit, profile
        self._limits_hz: dict[Limit, float] = {}
        self._healthy_at_s = -math.inf

    def problems(self) -> list[str]:
        """Also learns the drive's own frequency limits, which `set_frequency` then respects."""
        reference = self._profile.reference
        found = [text for required in self._profile.required if (text := self._unmet(required))]
        for limit in filter(None, (reference.lowest, reference.highest, reference.full_scale)):
            try:
                self._limits_hz[limit] = self._read_hz(limit)
            except ModbusRefusalError as error:
                found.append(f"{limit.name} cannot be read ({error}); check the profile")
        if reference.full_scale and self._limits_hz.get(reference.full_scale) == 0:
            found.append(f"{reference.full_scale.name} is 0; set it to the highest frequency used")
        status = self.status()
        if status.fault:
            found.append(f"it shows {status.fault}; find the cause, then reset it on the keypad")
        if status.running:
            found.append("it is already running; stop it first")
        return [f"{self._profile.name}: {problem}" for problem in found]

    def set_frequency(self, frequency_hz: float) -> None:
        reference = self._profile.reference
        if not 0 <= frequency_hz <= reference.max_hz:
            raise self._error(f"{frequency_hz:g} Hz is outside 0 to {reference.max_hz:g} Hz")
        hz_per_count = reference.hz_per_count
        if full := reference.full_scale:
            # Read every time: an edit on the keypad would otherwise change the speed unnoticed.
            self._limits_hz[full] = self._read_hz(full)
            hz_per_count = self._limits_hz[full] / full.counts
        for limit, limit_hz in self._limits_hz.items():
            excess_hz = (frequency_hz - limit_hz) * (-1 if limit is reference.lowest else 1)
            if excess_hz > 1e-9:
                raise self._error(
                    f"{frequency_hz:g} Hz lies beyond {limit.name}, which is {limit_hz:g} Hz; "
                    "change the parameter or the speed"
                )
        counts = round(frequency_hz / hz_per_count) if hz_per_count else 0
        self._master.write_register(self._unit, reference.address, counts)

    def start(self) -> None:
        """A faulted drive gets no control word, which it might obey once the fault is reset.

        A profile that waits for states raises DeviceError unless the drive then runs. With one
        that waits for none, `status` tells the outcome.
        """
        profile = self._profile
        for required in profile.required:
            if required.before_start and (text := self._unmet(required)):
                raise self._error(f"not started, as {text}")
        if goal := profile.start[-1].until:
            # The sequence's first word would stop a running drive.
            if self._reached(goal):
                return
        elif self._master.clock.now_s() - self._healthy_at_s > _FRESH_S and self.status().fault:
            return
        try:
            for step in profile.start:
                self._control(step.write)
                if step.until:
                    self._wait_for(step.until)
        except BaseException:
            # A word whose confirmation was lost may still have been obeyed.
            with suppress(DeviceError):
                self.stop()
            raise

    def stop(self) -> None:
        self._control(self._profile.stop)

    def status(self) -> MotorStatus:
        profile, output = self._profile, self._profile.output
        self._healthy_at_s = -math.inf
        values = self._read([self._fault_flag_address, profile.running.address, output.address])
        fault, counts = self._fault(values), values[output.address]
        if output.signed and counts >= 0x8000:
            counts -= 0x10000
        if not fault:
            self._healthy_at_s = self._master.clock.now_s()
        running = profile.running.holds(values[profile.running.address])
        return MotorStatus(running, counts * output.hz_per_count, fault)

    @property
    def _fault_flag_address(self) -> int:
        faulted = self._profile.faulted
        return faulted.address if faulted else self._profile.fault_address

    def _fault(self, values: dict[int, int]) -> str | None:
        profile, flag = self._profile, values[self._fault_flag_address]
        if not (profile.faulted.holds(flag) if profile.faulted else flag):
            return None
        try:
            code = self._word(profile.fault_address) if profile.faulted else flag
        except DeviceError:
            return "a fault whose code cannot be read"
        name = profile.fault_names.get(str(code))
        return f"fault code {code} ({name})" if name else f"fault code {code}"

    def _reached(self, state: State) -> bool:
        values = self._read([self._fault_flag_address, state.address])
        if fault := self._fault(values):
            raise self._error(f"not started, as it shows {fault}; reset it on the keypad")
        return state.holds(values[state.address])

    def _wait_for(self, state: State) -> None:
        clock, timeout_s = self._master.clock, self._profile.state_timeout_s
        deadline_s = clock.now_s() + timeout_s
        while not self._reached(state):
            if clock.now_s() > deadline_s:
                raise self._error(
                    f"it did not become {state.name!r} within {timeout_s:g} s; check its mains "
                    "supply and its enable and safe-torque-off inputs"
                )
            clock.sleep(_POLL_S)

    def _unmet(self, required: Requirement) -> str | None:
        try:
            return None if required.holds(self._word(required.address)) else required.otherwise
        except ModbusRefusalError as error:
            return f"a setting cannot be read ({error}), so assume that {required.otherwise}"

    def _control(self, word: int) -> None:
        self._master.write_register(self._unit, self._profile.control_address, word)

    def _read_hz(self, limit: Limit) -> float:
        return self._word(limit.address) * limit.hz_per_count

    def _word(self, address: int) -> int:
        return self._master.read_holding(self._unit, address, 1)[0]

    def _read(self, addresses: list[int]) -> dict[int, int]:
        """Registers that lie close together come in one frame, which is quicker than two."""
        values: dict[int, int] = {}
        for first in sorted(addresses):
            if first not in values:
                last = max(near for near in addresses if near < first + self._profile.widest_read)
                words = self._master.read_holding(self._unit, first, last - first + 1)
                values.update(enumerate(words, start=first))
        return values

    def _error(self, text: str) -> DeviceError:
        return DeviceError(f"{self._profile.name}: {text}")
