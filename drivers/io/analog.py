"""A 0-10 V Modbus module whose holding registers are millivolts, from address 0."""

from collections.abc import Mapping, Set

from drivers.interfaces import DeviceError
from drivers.io.wiring import Wiring
from drivers.modbus import ModbusMaster

_RANGE_V = 10.0


class AnalogOutputs:
    def __init__(
        self,
        master: ModbusMaster,
        unit: int,
        channels: Mapping[str, int],
        full_v: Mapping[str, float],
        inverted: Set[str] = frozenset(),
    ) -> None:
        """`full_v` is an output's voltage at level 1, or at level 0 if it is `inverted`.

        An output that `full_v` leaves out spans the whole 10 V.
        """
        self._master, self._unit = master, unit
        self._wiring = Wiring("analog channel", channels, inverted)
        for name, volts in full_v.items():
            if name not in channels:
                raise ValueError(f"{name}: has a full_v, but is on no analog channel")
            if not 0.001 <= volts <= _RANGE_V:
                raise ValueError(f"{name}: full_v is above 0 and at most 10 V, not {volts:g}")
        self._full_mv = {name: round(1000 * full_v.get(name, _RANGE_V)) for name in channels}

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._wiring.addresses)

    def problems(self) -> list[str]:
        return [
            f"{name} on Modbus unit {self._unit} stands above its full_v of "
            f"{self._full_mv[name] / 1000:g} V; check the channel number, then stop the stand"
            for name, level in self.read().items()
            if not 0 <= level <= 1
        ]

    def write(self, levels: Mapping[str, float]) -> None:
        for name, level in levels.items():
            if not 0 <= level <= 1:
                raise DeviceError(f"the level of {name} lies between 0 and 1, not {level:g}")
        for names in self._wiring.frames(levels):
            first = self._wiring.addresses[names[0]]
            words = [round(self._wiring.flip(n, levels[n]) * self._full_mv[n]) for n in names]
            if len(words) > 1:
                self._master.write_registers(self._unit, first, words)
            else:
                self._master.write_register(self._unit, first, words[0])

    def read(self) -> dict[str, float]:
        words = self._master.read_holding(self._unit, 0, self._wiring.span)
        return {
            name: self._wiring.flip(name, words[address] / self._full_mv[name])
            for name, address in self._wiring.addresses.items()
        }
