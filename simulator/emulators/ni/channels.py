"""One input channel's way from the simulated quantity to the number that NI-DAQmx returns."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from drivers.interfaces import Block
from simulator.emulators.ni.status import RefusalError, Status
from simulator.emulators.ni.wiring import Terminal

Scale = Callable[[Block], Block]

# Assumed of the modules.
_BRIDGE_RANGE_V_V, _EXCITATIONS_V, _SHUNT_OHM = 0.025, (2.5, 3.3, 5.0, 10.0), 100e3
_SHUNT_GAINS = (0.75, 1.25)
_RANGE_V, _HIGH_V = 10.0, 5.0

# By NI's enumeration values: V/V and mV/V; N, lbf and kgf; N·m, ozf·in, lbf·in and lbf·ft.
_UNIT_SIZES = {15896: 1.0, 15897: 1e-3, 15875: 1.0, 15876: 4.448222, 15877: 9.80665}
_UNIT_SIZES |= {15881: 1.0, 15882: 0.00706155, 15883: 0.1129848, 15884: 1.355818}
_EDGES = {10090: 1, 10091: 2, 10092: 4}
_TURNS = {10146: 360.0, 10273: math.tau}
_TICKS = 10304


class Channel:
    def __init__(self, terminal: str, wired: Terminal) -> None:
        self.terminal, self.wired = terminal, wired

    def begin(self, rate_hz: float) -> None:
        """Forget the previous acquisition."""

    def convert(self, values: Block) -> Block:
        """A digital line, as its bit in the port."""
        return self._high(values) * 2.0 ** int(self.terminal.rpartition("line")[2])

    def _high(self, values: Block) -> Block:
        return np.asarray((values > 0.5) != self.wired.inverted, dtype=np.float64)


class Voltage(Channel):
    def __init__(self, terminal: str, wired: Terminal, request: Any) -> None:
        super().__init__(terminal, wired)
        if not -_RANGE_V <= request.min_val < request.max_val <= _RANGE_V:
            raise RefusalError(Status.BAD_VALUE, f"{terminal} measures up to {_RANGE_V:g} V")

    def convert(self, values: Block) -> Block:
        if self.wired.kind == "line":
            return self._high(values) * _HIGH_V
        return np.clip(values / self.wired.sensitivity + self.wired.offset, -_RANGE_V, _RANGE_V)


class Bridge(Channel):
    """A channel of an NI 9237."""

    def __init__(
        self, terminal: str, wired: Terminal, request: Any, scale: Scale, stated_ohm: float
    ) -> None:
        super().__init__(terminal, wired)
        low, high = sorted(scale(np.array([-_BRIDGE_RANGE_V_V, _BRIDGE_RANGE_V_V])))
        if not low * (1 + 1e-9) <= request.min_val < request.max_val <= high * (1 + 1e-9):
            raise RefusalError(Status.BAD_VALUE, f"{terminal} measures {low:g} to {high:g}")
        if request.voltage_excit_val not in _EXCITATIONS_V:
            raise RefusalError(Status.BAD_VALUE, f"{terminal} excites at {_EXCITATIONS_V} V")
        self._scale, self._excitation_v = scale, float(request.voltage_excit_val)
        self.stated_ohm = stated_ohm
        self.initial_v, self.gain = 0.0, 1.0

    def begin(self, rate_hz: float) -> None:
        self._delay_samples = 40 + 5 / 512 + 4.5e-6 * rate_hz
        self._history: Block | None = None

    def convert(self, values: Block) -> Block:
        depth = math.ceil(self._delay_samples)
        before = np.full(depth, values[0]) if self._history is None else self._history
        joined = np.concatenate([before, values])
        self._history = joined[-depth:]
        newer = depth - self._delay_samples
        late = (1 - newer) * joined[: len(values)] + newer * joined[1 : len(values) + 1]
        return self._scale((self._ratios(late) - self.initial_v / self._excitation_v) * self.gain)

    def null(self, values: Block) -> None:
        self.initial_v = float(self._ratios(values).mean()) * self._excitation_v

    def shunt(self, stated_shunt_ohm: float, stated_ohm: float) -> None:
        expected = _shunt_ratio(stated_ohm, stated_shunt_ohm)
        seen = _shunt_ratio(self.wired.resistance_ohm, _SHUNT_OHM) * self.wired.lead_gain
        if not self.wired.shunt_wired or not _SHUNT_GAINS[0] <= expected / seen <= _SHUNT_GAINS[1]:
            raise RefusalError(Status.SHUNT_OUT_OF_RANGE, f"wrong shunt step on {self.terminal}")
        self.gain = expected / seen

    def _ratios(self, values: Block) -> Block:
        ratios = values / self.wired.sensitivity * self.wired.lead_gain + self.wired.offset
        return np.clip(ratios, -_BRIDGE_RANGE_V_V, _BRIDGE_RANGE_V_V)


class Encoder(Channel):
    def __init__(self, terminal: str, wired: Terminal, request: Any) -> None:
        super().__init__(terminal, wired)
        edges = _choose(_EDGES, request.decoding_type_raw)
        self._counts_per_rad = edges * wired.sensitivity / (math.tau * wired.ratio)
        self._per_count = 1.0
        if request.units_raw != _TICKS:
            self._per_count = _choose(_TURNS, request.units_raw) / (edges * request.pulses_per_rev)

    def begin(self, rate_hz: float) -> None:
        self._rate_hz, self._sum_rad_s = rate_hz, 0.0

    def convert(self, values: Block) -> Block:
        sums_rad_s = np.cumsum(np.concatenate([[self._sum_rad_s], values]))[1:]
        self._sum_rad_s = float(sums_rad_s[-1])
        angles_rad = (sums_rad_s - values / 2) / self._rate_hz  # trapezoids: no lead or lag
        counts = np.rint(angles_rad * self._counts_per_rad)
        return np.asarray(((counts + 2**31) % 2**32 - 2**31) * self._per_count)


def ratio_scale(request: Any) -> Scale:
    size = _choose(_UNIT_SIZES, request.units_raw)
    return lambda ratios: ratios / size


def two_point_scale(request: Any) -> Scale:
    electrical = _choose(_UNIT_SIZES, request.electrical_units_raw)
    size = _choose(_UNIT_SIZES, request.physical_units_raw) / _choose(
        _UNIT_SIZES, request.units_raw
    )
    x0, x1 = request.first_electrical_val * electrical, request.second_electrical_val * electrical
    y0, y1 = request.first_physical_val * size, request.second_physical_val * size
    if x0 == x1:
        raise RefusalError(Status.BAD_VALUE, "the two points of the scale coincide")
    return lambda ratios: y0 + (ratios - x0) * ((y1 - y0) / (x1 - x0))


def strain_scale(request: Any) -> Scale:
    """Every Wheatstone arrangement gives -k·r / (GF·(a + b·r)) for a ratio r."""
    nu, leads = request.poisson_ratio, request.lead_wire_resistance
    loss = 1 + leads / request.nominal_gage_resistance
    arrangements = {
        10183: (1, 1, 0),  # full I
        10184: (2, 1 + nu, 0),  # full II
        10185: (2, 1 + nu, 1 - nu),  # full III
        10188: (4 * loss, 1 + nu, 2 * (1 - nu)),  # half I
        10189: (2 * loss, 1, 0),  # half II
        10271: (4 * loss, 1, 2),  # quarter I
        10272: (4 * loss, 1, 2),  # quarter II
    }
    k, a, b = _choose(arrangements, request.strain_config_raw)
    return lambda ratios: -k * ratios / (request.gage_factor * (a + b * ratios))


def _shunt_ratio(bridge_ohm: float, shunt_ohm: float) -> float:
    return bridge_ohm / (4 * shunt_ohm + 2 * bridge_ohm)


def _choose(table: dict[int, Any], value: int) -> Any:
    if value not in table:
        raise RefusalError(Status.BAD_VALUE, f"the enumeration value {value} is not emulated")
    return table[value]
