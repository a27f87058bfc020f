"""When a stop is over. Theory and simulator must watch it for the same time to be compared."""

import math

import numpy as np

from analysis.machine.train import Train, Vector

_REST_SHARE = 1e-3
# Undamped, a free mass can go on nudging the others for minutes, ever more weakly.
_MOST_SETTLINGS = 20


class RestWatch:
    """`rest_s` is the last time that a resisting mass exceeded 0.1 % of the initial speed."""

    def __init__(self, train: Train, speed_rad_s: float) -> None:
        self.rest_s = 0.0
        self._resisting, self._still_rad_s = train.resisting, _REST_SHARE * speed_rad_s
        self._first_rest_s = math.inf
        # Two of the longest periods that free masses can swing with, by Dunkerley's estimate.
        free_kg_m2 = train.inertia_kg_m2[~train.resisting].sum()
        compliance_rad_nm = (1 / train.stiffness_nm_rad).sum()
        self._settling_s = max(0.1, 4 * math.pi * math.sqrt(free_kg_m2 * compliance_rad_nm))

    def end_s(self, times_s: Vector, speeds_rad_s: Vector) -> float:
        """Take the next samples, and say when the watch ends unless something moves again."""
        moving = np.abs(speeds_rad_s[self._resisting]).max(axis=0) > self._still_rad_s
        self.rest_s = float(times_s[moving].max(initial=self.rest_s))
        self._first_rest_s = float(times_s[~moving].min(initial=self._first_rest_s))
        latest_s = self._first_rest_s + _MOST_SETTLINGS * self._settling_s
        return min(self.rest_s + self._settling_s, latest_s)
