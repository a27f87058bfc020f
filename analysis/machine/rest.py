"""When a stop is over, and what it leaves unloaded."""

import math

import numpy as np

from analysis.machine.layout import Joint, layout_of, reached
from analysis.machine.model import Machine
from analysis.machine.train import Train, Vector

_REST_SHARE = 1e-3
# Undamped, a free mass can go on nudging the others for minutes, ever more weakly.
_MOST_SETTLINGS = 20


class RestWatch:
    """`rest_s` is the last time that a resisting mass exceeded 0.1 % of the initial speed.

    Theory and simulator must watch a stop for the same time to be compared.
    """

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


def unloaded_at_rest(machine: Machine) -> list[str]:
    """The links in which a stop can leave no twist: those in series with a clutch that opens, and
    those with nothing that holds on one side."""
    joints = layout_of(machine).joints

    def opens(joint: Joint) -> bool:
        f = joint.friction
        latches = f and (f.release_output or (f.first_nm and not f.first_output))
        return bool(f and (f.fed_by or f.at_rad_s) and not latches)

    closed = [joint for joint in joints if not opens(joint)]
    holding: set[str | None] = {mass.name for mass in machine.mass if mass.resistance_nm}
    holding |= {part.mass for part in machine.frictions} | {part.mass for part in machine.carriage}
    holding |= {motor.mass for motor in machine.motors if motor.coast_drag_nm}
    holding |= {machine.takeup.mass if machine.takeup else None}
    holding |= {j.up for j in joints if j.link.is_worm}

    def held(end: str | None, joint: Joint) -> bool:
        others = [other for other in closed if other is not joint]
        side = reached([end], others) if end else set()
        framed = any(None in (j.up, j.down) and {j.up, j.down} & side for j in others)
        return not end or framed or bool(side & holding) or {joint.up, joint.down} <= side

    return [j.link.name for j in joints if opens(j) or not (held(j.up, j) and held(j.down, j))]
