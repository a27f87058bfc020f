"""Finds in a foreign recording what a run's log would say: the event, its window and switching.

The evaluations need a speed and switching lines. Those that the file lacks are made up here, and
listed, so that nothing which rests on them is shown as measured.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from analysis.compare.channels import edges_s, machine_speed_spec
from analysis.compare.foreign_setup import FORCES, Setup, Source, spec_of
from analysis.errors import InputError
from analysis.machine import Machine, train_of
from analysis.records import Channel, Floats
from analysis.runs import Window
from analysis.signals.samples import bridged, runs_of

_SPEED_BAND = 0.02
_LEAST_BLOWS = 20
_MOST_SPEEDS = 12
# A speed that the user states is assumed to be known this well.
_STATED_SPEED_PERCENT = 1.0


@dataclass(eq=False)
class Scene:
    """`made` names the kinds of channel that were made up; `unmeasured`, keys of readings."""

    machine: Machine
    setup: Setup
    sources: list[Source]
    steps: list[str]
    windows: list[Window] = field(default_factory=list)
    made: set[str] = field(default_factory=set)
    unmeasured: set[str] = field(default_factory=set)

    def all(self, *measures: str) -> list[Source]:
        return [
            source for kind in measures for source in self.sources if source.spec.measures == kind
        ]

    @property
    def speed(self) -> Channel | None:
        spec = machine_speed_spec([s.spec for s in self.sources], train_of(self.machine))
        return next((source.channel for source in self.sources if source.spec is spec), None)

    @property
    def span_s(self) -> tuple[float, float]:
        """The time that all channels cover."""
        ends_s = np.array([source.channel.times_s()[[0, -1]] for source in self.sources])
        return float(ends_s[:, 0].max()), float(ends_s[:, 1].min())

    def edges_s(self, line: str, high: bool) -> list[float]:
        return [t for s in self.all(line) for t, to in edges_s(s.channel) if to == high]

    def make(self, measures: str, like: Channel, values: Floats) -> None:
        train = train_of(self.machine)
        spec = spec_of(f"({measures})", measures)
        if measures == "speed":
            far = train.mass_names[train.far_mass]
            spec = spec_of(spec.name, measures, far, accuracy_percent=_STATED_SPEED_PERCENT)
        channel = replace(like, name=spec.name, values=values.astype(np.float64), unit=spec.unit)
        self.sources.append(Source(spec, channel))
        self.made.add(measures)


def event_of(scene: Scene) -> str:
    torques, forces = scene.all("torque"), scene.all(*FORCES)
    event = scene.setup.event
    if event is None and forces and torques:
        raise InputError("it has both forces and torques; choose with --event")
    if event == "impacts" or (event is None and forces):
        if not forces:
            raise InputError("no channel is a force; name one with --role NAME=force_x")
        return "impacts"
    if not torques and not scene.speed:
        links = ", ".join(link.name for link in scene.machine.link)
        raise InputError(
            "no channel is known as a force, a link's torque or a speed; say what one measures "
            f"with --role NAME=force_x or --role NAME=LINK (the links are {links})"
        )
    if event:
        return event
    if scene.edges_s("yarn_break", True):
        return "stop"
    if motor := scene.all("motor_on"):
        return "stop" if motor[0].channel.values[0] > 0.5 else "start"
    values = np.abs(bridged((scene.speed or torques[0].channel).values)[0])
    opening, closing = (np.median(part) for part in np.array_split(values, 100)[::99])
    running = opening > 0.5 * values.max() if scene.speed else opening > closing
    return "stop" if running else "start"


def find_impacts_at_speed(scene: Scene) -> None:
    machine, stated_m_s = scene.machine, scene.setup.speed_m_s
    machine.require_needle()
    force = scene.all(*FORCES)[0]
    times_s = force.channel.times_s()
    if scene.speed:
        scene.windows = _steady_windows(scene, scene.speed)
    elif stated_m_s is None:
        raise InputError("impacts depend on the cylinder's surface speed; give it with --speed M/S")
    else:
        speed_rad_s = machine.shaft_speed_rad_s(stated_m_s)
        scene.windows = [Window("impacts", *scene.span_s, speed_rad_s)]
        scene.make("speed", force.channel, np.full(len(times_s), speed_rad_s))
        scene.steps.append(
            f"The speed is {stated_m_s:g} m/s as stated, taken to be known to "
            f"{_STATED_SPEED_PERCENT:g} %."
        )
    if not scene.all("contact") and force.survey:
        contact = np.zeros(len(times_s))
        for blow in force.survey.impacts.events:
            bounds_s = np.array([blow.start_s, blow.end_s]) - force.spec.delay_s
            contact[slice(*np.searchsorted(times_s, bounds_s))] = 1
        scene.make("contact", force.channel, contact)
        scene.steps.append(
            f"There is no contact marker, so the blows are those found on {force.spec.name!r}."
        )


def _steady_windows(scene: Scene, speed: Channel) -> list[Window]:
    machine, (first_s, last_s) = scene.machine, scene.span_s
    ends_s, means = block_means(speed, first_s, last_s, 0.005)
    windows = []
    for first, end in _plateaus(means):
        mean_rad_s = float(means[first:end].mean())
        window = Window("impacts", float(ends_s[first]), float(ends_s[end]), mean_rad_s)
        way_m = machine.surface_speed_m_s(mean_rad_s) * (window.end_s - window.start_s)
        if way_m >= _LEAST_BLOWS * machine.require_cylinder().pitch_m:
            windows.append(window)
    found = ", ".join(f"{machine.surface_speed_m_s(w.speed_rad_s):.3g}" for w in windows[:20])
    if (stated_m_s := scene.setup.speed_m_s) is not None:
        stated_rad_s = machine.shaft_speed_rad_s(stated_m_s)
        windows = [w for w in windows if math.isclose(w.speed_rad_s, stated_rad_s, rel_tol=0.05)]
    if not 0 < len(windows) <= _MOST_SPEEDS:
        raise InputError(
            f"channel {speed.name!r} shows these steady speeds, in m/s: {found or 'none'}; choose "
            f'one with --speed, or state the speed and give --role "{speed.name}=none"'
        )
    spans = ", ".join(f"{w.start_s:.4g} to {w.end_s:.4g} s" for w in windows)
    scene.steps.append(f"Blows are taken where {speed.name!r} is steady within 2 %: {spans}.")
    return windows


def _plateaus(means: Floats) -> list[tuple[int, int]]:
    """Stretches that stay near one level. The commonest level goes first, so that the ramps to
    and from it cannot split it."""
    free = means > 0
    found: list[tuple[int, int]] = []
    while free.any():
        ranked = np.sort(means[free])
        ends = np.searchsorted(ranked, ranked * (1 + _SPEED_BAND), side="right")
        low = int(np.argmax(ends - np.arange(len(ranked))))
        offsets = np.abs(means / np.median(ranked[low : ends[low]]) - 1)
        starts, stops = runs_of(free & (offsets <= _SPEED_BAND))
        found += zip(starts.tolist(), stops.tolist(), strict=True)
        free &= offsets > 2 * _SPEED_BAND
    # What is far shorter than the longest is a slow part of a ramp.
    longest = max((end - first for first, end in found), default=0)
    return sorted((first, end) for first, end in found if end - first >= longest / 4)


def block_means(
    channel: Channel, from_s: float, to_s: float, block_s: float
) -> tuple[Floats, Floats]:
    """The bounds of equal blocks, and the mean of each."""
    times_s = channel.times_s()
    count = max(1, int((to_s - from_s) / max(block_s, 2 * (channel.dt_s or 0.0))))
    bounds_s = np.linspace(from_s, to_s, count + 1)
    at = np.searchsorted(times_s, bounds_s)
    sums = np.concatenate([[0.0], np.cumsum(bridged(channel.values)[0])])
    return bounds_s, np.diff(sums[at]) / np.maximum(np.diff(at), 1)
