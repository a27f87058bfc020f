"""What another instrument's channels measure on the machine, and through which chains."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.machine import ChannelSpec, Machine, train_of
from analysis.readers import unit_factor
from analysis.records import Channel
from analysis.signals import Conditioning, Survey
from analysis.signals.time_base import evenly_sampled
from analysis.userfiles import suggestion

LINES = ("motor_on", "clutch_on", "brake_on", "yarn_break", "contact")
FORCES = ("force_x", "force_y")
EVENTS = ("start", "stop", "impacts")

PerChannel = float | Mapping[str, float] | None

# The flag of each field, and for a chain's figure the range that it must lie in.
_CHAIN = {
    "accuracy_percent": ("--accuracy", 0.0, 50.0),
    "resonance_hz": ("--resonance", 1e-3, 1e12),
    "damping_ratio": ("--damping", 1e-6, 5.0),
    "bandwidth_hz": ("--bandwidth", 1e-3, 1e12),
    "delay_s": ("--delay", 0.0, 1.0),
    "gain": ("--gain", -1e12, 1e12),
}
_FLAGS = {"event": "--event", "roles": "--role", "speed_m_s": "--speed"}
_FLAGS |= {key: flag for key, (flag, *_) in _CHAIN.items()}
_UNITS = {"torque": "N·m", "speed": "rad/s", "force_x": "N", "force_y": "N"}


@dataclass(frozen=True)
class Setup:
    """How a data file was recorded. `roles` maps a channel's name to a link (its torque), a mass
    or "speed", a force, a line, or "none".

    A chain's figure is one number, or numbers by channel name with "" for the others. Of these
    only accuracy and bandwidth reach a speed channel unnamed. `gain` is N, N·m or rad/s for one
    of the channel's own units.
    """

    event: str | None = None
    roles: Mapping[str, str] = field(default_factory=dict)
    speed_m_s: float | None = None
    accuracy_percent: PerChannel = None
    resonance_hz: PerChannel = None
    damping_ratio: PerChannel = None
    bandwidth_hz: PerChannel = None
    delay_s: PerChannel = None
    gain: PerChannel = None

    def __post_init__(self) -> None:
        if self.event not in (None, *EVENTS):
            raise InputError(f"--event must be start, stop or impacts, not {self.event!r}")
        for key, (flag, low, high) in _CHAIN.items():
            for value in self.by_channel(key).values():
                if not low <= value <= high or (key == "gain" and not value):
                    span = "other than 0" if key == "gain" else f"from {low:g} to {high:g}"
                    raise InputError(f"{flag} must be a number {span}, not {value:g}")

    def by_channel(self, key: str) -> Mapping[str, float]:
        given = getattr(self, key)
        return {} if given is None else given if isinstance(given, Mapping) else {"": given}

    @property
    def flags(self) -> str:
        given = [each.name for each in fields(self) if getattr(self, each.name) not in (None, {})]
        return ", ".join(_FLAGS[key] for key in given)

    def require(self, machine: Machine | None) -> None:
        if self.flags and machine is None:
            raise InputError(
                f"{self.flags}: only a comparison with theory uses this; give --machine"
            )


@dataclass(frozen=True, eq=False)
class Source:
    """A channel as a run would hold it: evenly sampled, in SI units, its delay taken out."""

    spec: ChannelSpec
    channel: Channel
    survey: Survey | None = None


def role_of(channel: Channel, machine: Machine, setup: Setup) -> str | None:
    """From the setup, or else from the channel's name and unit."""
    links, masses = [x.name for x in machine.link], [x.name for x in machine.mass]
    if (role := setup.roles.get(channel.name)) is not None:
        choices = [*links, *masses, "speed", *FORCES, *LINES, "none"]
        if role not in choices:
            raise InputError(f"--role: there is no {role!r}; {suggestion(role, choices)}")
        return None if role == "none" else role
    if not len(channel.values):
        return None
    name = _words(channel.name.rpartition("/")[2])

    def named(choices: Sequence[str]) -> str | None:
        return max((x for x in choices if _words(x) in name), key=len, default=None)

    def is_in(unit: str) -> bool:
        return unit_factor(channel.unit or "", unit) is not None

    if is_in("N"):
        return named(FORCES) or ("force_y" if named(["vertical", "y", "fy"]) else "force_x")
    if line := next((line for line in LINES if _words(line) == name), None):
        return line
    if is_in("rad/s") or is_in("m/s"):
        return named(masses) or "speed"
    if is_in("N·m"):
        return named(links) or (links[0] if len(links) == 1 else None)
    return named([*FORCES, *links]) if not named(["speed"]) else named(masses) or "speed"


def _words(name: str) -> str:
    return " " + " ".join(re.findall(r"[^\W_]+", name.casefold())) + " "


def sources_of(
    surveyed: Sequence[tuple[Channel, Survey]],
    machine: Machine,
    setup: Setup,
    conditioning: Conditioning,
    steps: list[str],
) -> list[Source]:
    roles = [(channel, survey, role_of(channel, machine, setup)) for channel, survey in surveyed]
    analog = [channel.name for channel, _, role in roles if role and role not in LINES]
    names = [channel.name for channel, _ in surveyed]
    for key in ("roles", *_CHAIN):
        given, known = (setup.roles, names) if key == "roles" else (setup.by_channel(key), analog)
        for name in given:
            if name and name not in known:
                hint = suggestion(name, known) if known else "give its --role"
                raise InputError(f"{_FLAGS[key]}: no channel {name!r} is in use; {hint}")
    sources: dict[tuple[str, str | None], Source] = {}
    for channel, survey, role in roles:
        if role is None:
            continue
        source = _source(channel, survey, role, machine, setup, conditioning, steps)
        if other := sources.get((source.spec.measures, source.spec.of)):
            raise InputError(
                f"{other.spec.name!r} and {channel.name!r} could both be {role}; choose with "
                "--channel, or give each its --role (none leaves it out)"
            )
        sources[source.spec.measures, source.spec.of] = source
    if unused := [channel.name for channel, _, role in roles if role is None]:
        steps.append(f"Not compared, for want of a --role: {', '.join(unused[:20])}.")
    return list(sources.values())


def spec_of(name: str, measures: str, of: str | None = None, **chain: Any) -> ChannelSpec:
    """Unchecked, since a foreign channel has no known full scale and may have any name."""
    values: dict[str, Any] = {"name": name, "measures": measures, "of": of, **chain}
    return ChannelSpec.model_construct(**values)


def _source(
    channel: Channel,
    survey: Survey,
    role: str,
    machine: Machine,
    setup: Setup,
    conditioning: Conditioning,
    steps: list[str],
) -> Source:
    if survey.peak is None or len(channel.values) < 50:
        raise InputError(f"channel {channel.name!r} has too few samples to compare with theory")
    if not channel.has_time_base:
        raise InputError(f"channel {channel.name!r} has no time base; give --rate")
    even, dt_s = evenly_sampled(channel)
    if even is not channel:
        steps.append(f"{channel.name}: uneven times are resampled to {1 / dt_s:g} S/s for theory.")
    values = even.values.astype(np.float64)
    if role in LINES:
        high = np.where(np.isnan(values), np.nan, values > max(0.5, np.nanmax(values) / 2))
        return Source(spec_of(channel.name, role), replace(even, values=high, unit=None))

    train = train_of(machine)
    measures, of = role, None
    if role in train.link_names:
        measures, of = "torque", role
    elif role not in FORCES:
        measures, of = "speed", train.mass_names[train.far_mass] if role == "speed" else role
    chain: dict[str, Any] = {}
    for key in _CHAIN:
        given = setup.by_channel(key)
        general = measures != "speed" or key in ("accuracy_percent", "bandwidth_hz")
        if (value := given.get(channel.name, given.get("") if general else None)) is not None:
            chain[key] = value
    factor = chain.pop("gain", None) or _factor(channel, measures, machine)
    values *= factor
    # What was done to the samples here is as much a part of their chain as the amplifier is.
    corners_hz = [chain.get("bandwidth_hz"), conditioning.low_pass_hz]
    corners_hz.append(conditioning.sensor.valid_to_hz(dt_s) if conditioning.sensor else None)
    chain["bandwidth_hz"] = min(filter(None, corners_hz), default=None)
    if any(flag.code == "clipped" for flag in survey.flags):
        chain["full_scale"] = float(np.nanmax(np.abs(values)))
    spec = spec_of(channel.name, measures, of, **chain)
    if not math.isclose(factor, 1):
        own = channel.unit or "unit"
        steps.append(f"{channel.name}: 1 {own} is taken as {factor:.6g} {spec.unit}.")
    start_s = even.start_s - spec.delay_s
    return Source(spec, replace(even, values=values, unit=spec.unit, start_s=start_s), survey)


def _factor(channel: Channel, measures: str, machine: Machine) -> float:
    unit, own = _UNITS[measures], channel.unit or ""
    if factor := unit_factor(own, unit):
        return factor
    if measures == "speed" and (factor := unit_factor(own, "m/s")):
        return factor * machine.shaft_speed_rad_s(1.0)
    said = f"is in {own}" if own else "has no unit"
    raise InputError(
        f"channel {channel.name!r} {said}, and theory needs {unit}; give the {unit} for one of its "
        f'units with --gain "{channel.name}=FACTOR", or use --unit and --scale'
    )
