"""Steady running for a long time, until the time is up or a needle breaks."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from analysis.userfiles import Name, Positive, Section
from rig.safety.interlocks import indicated_band
from rig.safety.supervisor import Supervisor

_MOST_TALLIES = 1000
# Of a needle pitch. One missing needle makes the gap between contacts two.
_WIDEST_GAP = 1.6


class Trigger(Section):
    """`above` is a magnitude, in the channel's unit."""

    channel: Name
    above: Positive


class Enduring(Section):
    """A capture holds `before_s` and `after_s` around its trigger. With `watch_needles`, a needle
    that gives no contact counts as broken. So does a `needle_break` input, if there is one."""

    duration_s: Positive = 60.0
    trigger: Trigger | None = None
    before_s: Annotated[float, Field(gt=0, le=2)] = 0.1
    after_s: Annotated[float, Field(gt=0, le=10)] = 0.2
    most_captures: Annotated[int, Field(ge=0, le=10_000)] = 20
    watch_needles: bool = False


def endure(supervisor: Supervisor, settings: Enduring) -> None:
    from rig.recording.captures import Captures, Capturing

    acquisition, recorder = supervisor.acquisition, supervisor.acquisition.recorder
    tally_s = max(settings.duration_s / _MOST_TALLIES, min(1.0, settings.duration_s / 20))
    rule = Capturing(settings.before_s, settings.after_s, settings.most_captures, tally_s)
    if trigger := settings.trigger:
        band = indicated_band(trigger.above, supervisor.rules.calibrations.get(trigger.channel))
        rule = replace(rule, row=acquisition.rows[trigger.channel], band=band)
    supervisor.step()
    captures = Captures(recorder, acquisition.channels, acquisition.rate_hz, rule)
    needles, why = _Needles(supervisor, settings.watch_needles), "trip or stop"
    acquisition.store = captures.add
    try:
        while captures.samples < settings.duration_s * acquisition.rate_hz:
            supervisor.step()
            if (unsure_s := needles.broken_since_s()) is not None:
                time_s = captures.samples / acquisition.rate_hz - unsure_s / 2
                recorder.log("needle broke", time_s=max(0.0, time_s), within_s=unsure_s / 2)
                why = "needle broke"
                break
        else:
            why = "end"
    finally:
        acquisition.store = recorder.add
        captures.finish(why)


class _Needles:
    def __init__(self, supervisor: Supervisor, by_contact: bool) -> None:
        self._supervisor, self._acquisition = supervisor, supervisor.acquisition
        names = {channel.measures: channel.name for channel in self._acquisition.channels}
        self._detector = names.get("needle_break")
        self._contact = names.get("contact") if by_contact else None
        self._touched = self._acquisition.samples

    def broken_since_s(self) -> float | None:
        """A broken needle shows only when it comes round, so up to a revolution late."""
        acquisition, machine = self._acquisition, self._supervisor.machine
        if not (self._detector or self._contact):
            return None
        cylinder = machine.require_cylinder()
        speed_m_s = machine.surface_speed_m_s(abs(self._supervisor.speed_rad_s))
        pitch_s = cylinder.pitch_m / max(speed_m_s, 1e-9)
        broken = bool(self._detector and (acquisition.latest(self._detector) > 0.5).any())
        if self._contact:
            touching = acquisition.latest(self._contact) > 0.5
            touches = np.flatnonzero(touching) + acquisition.samples - len(touching)
            gaps = np.diff(np.r_[self._touched, touches, acquisition.samples])
            self._touched = int(touches.max(initial=self._touched))
            broken |= gaps.max() > _WIDEST_GAP * pitch_s * acquisition.rate_hz
        return pitch_s * cylinder.needles if broken else None
