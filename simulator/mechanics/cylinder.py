"""The needles of a turning cylinder, passing one instrumented cam."""

import numpy as np

from analysis.machine import Machine
from analysis.machine.train import Vector
from simulator.mechanics.needle import blow_step_s, strike


class NeedleRow:
    """A blow is far too small to slow the drive: the needles' drag is in its resistance."""

    def __init__(self, machine: Machine, rng: np.random.Generator) -> None:
        self._needle, cylinder = machine.require_needle(), machine.require_cylinder()
        self._surface_m_per_rad = cylinder.speed_m_s / machine.speed_rad_s
        self._pitch_m = cylinder.pitch_m
        spread = self._needle.scatter_percent / 100
        self._stiffness_ratios = rng.lognormal(-(spread**2) / 2, spread, cylinder.needles)
        self._travel_m = rng.uniform(0, self._pitch_m)
        self._passed = 0
        self._broken: set[int] = set()
        self._unfinished_n = np.zeros((2, 0))

    def longest_step_s(self) -> float:
        return blow_step_s(self._needle)

    def break_next(self) -> None:
        """The next needle to arrive gives no blow, now or on any later revolution."""
        self._broken.add((self._passed + 1) % len(self._stiffness_ratios))

    def forces_n(self, shaft_speeds_rad_s: Vector, step_s: float) -> Vector:
        """Horizontal and vertical force on the cam, one column for each given speed."""
        surface_m_s = shaft_speeds_rad_s * self._surface_m_per_rad
        travel_m = self._travel_m + np.cumsum(surface_m_s) * step_s
        self._travel_m = float(travel_m[-1])
        # A cylinder that rocks back meets no new needle until it has made up the distance.
        furthest_m = np.maximum.accumulate(travel_m)
        arrivals = range(self._passed + 1, int(furthest_m[-1] / self._pitch_m) + 1)
        steps, forces_n = len(travel_m), self._unfinished_n
        used = max(steps, forces_n.shape[1])
        for number in arrivals:
            self._passed, slot = number, number % len(self._stiffness_ratios)
            if slot in self._broken:
                continue
            first = min(int(np.searchsorted(furthest_m, number * self._pitch_m)), steps - 1)
            blow = strike(self._needle, surface_m_s[first], step_s, self._stiffness_ratios[slot])
            end = first + len(blow.horizontal_n)
            used = max(used, end)
            if used > forces_n.shape[1]:  # with room for the block's other needles too
                forces_n = _widened(forces_n, max(used, steps + end - first))
            forces_n[0, first:end] += blow.horizontal_n
            forces_n[1, first:end] += blow.vertical_n
        forces_n = _widened(forces_n, steps)
        self._unfinished_n = forces_n[:, steps:used]
        return forces_n[:, :steps]


def _widened(forces_n: Vector, columns: int) -> Vector:
    missing = columns - forces_n.shape[1]
    return np.hstack([forces_n, np.zeros((2, missing))]) if missing > 0 else forces_n
