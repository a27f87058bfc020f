"""The uncertainty of a prediction, from the tolerances in the machine file."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import TypeVar

from analysis.budget import Term, normal
from analysis.compare.verdict import Estimate
from analysis.errors import InputError
from analysis.machine import Machine, with_values
from analysis.userfiles import flattened

K = TypeVar("K", bound=Hashable)

DRIVE_TABLES = (
    "motor",
    "mass",
    "link",
    "clutch",
    "brake",
    "extra_motor",
    "friction",
    "carriage",
    "takeup",
)
NEEDLE_TABLES = ("needle",)

# Which tolerance applies to a key, by the key's ending; the first match counts.
_TOLERANCE_OF = {
    "_kg_m2": "inertia_percent",
    "_kg": "inertia_percent",
    "_nm_rad": "stiffness_percent",
    "_n_m": "stiffness_percent",
    "_nm_s_rad": "damping_percent",
    "log_decrement": "damping_percent",
    "_n_s_m": "damping_percent",
    "friction_angle_deg": "friction_percent",
    "friction_coefficient": "friction_percent",
    "worm_locking_factor": "friction_percent",
    "worm_efficiency": "friction_percent",
    "_rad_s": None,
    "_m_s": None,
    "_nm": "torque_percent",
    "_n": "torque_percent",
    "_s": "timing_percent",
}


def propagate(
    predict: Callable[..., Mapping[K, float]], tables: tuple[str, ...], *machines: Machine
) -> dict[K, Estimate]:
    """`predict(*machines)`, with each value of `tables` moved to either end of its tolerance in
    turn. The larger of its two effects counts, and the effects add in quadrature."""
    nominal = predict(*machines)
    terms: dict[K, list[Term]] = {name: [] for name in nominal}
    for key, shares in uncertain_inputs(machines, tables):
        effects = dict.fromkeys(nominal, 0.0)
        for sign in (1, -1):
            try:
                pairs = zip(machines, shares, strict=True)
                moved = predict(*(_scaled(machine, key, sign * share) for machine, share in pairs))
            except InputError:  # say, a needle that jams within its tolerance
                moved = {}
            for name, value in nominal.items():
                effect = abs(moved.get(name, math.nan) - value)
                effects[name] = max(effects[name], math.inf if math.isnan(effect) else effect)
        for name, effect in effects.items():
            terms[name] += [normal(key, effect)] if effect else []
    return {name: Estimate(value, 0.0).plus(*terms[name]) for name, value in nominal.items()}


def tolerance_of(key: str) -> str | None:
    """The key of `[tolerance]` that holds for a machine's dotted key. None means exact."""
    return next((name for ending, name in _TOLERANCE_OF.items() if key.endswith(ending)), None)


def uncertain_inputs(
    machines: tuple[Machine, ...], tables: tuple[str, ...]
) -> Iterator[tuple[str, list[float]]]:
    """Each uncertain input as a key and its share in each machine. A value that the machines
    have in common is one input, so that it cancels in their ratio."""
    values = [dict(flattened(machine.model_dump(include=set(tables)))) for machine in machines]
    for key in dict.fromkeys(key for own in values for key in own):
        if (tolerance := tolerance_of(key)) is None:
            continue
        lossless = (-1, 1) if ".worm_" in key else ()
        for value in dict.fromkeys(own[key] for own in values if own.get(key)):
            if value in lossless:
                continue
            yield (
                key,
                [
                    getattr(machine.tolerance, tolerance) / 100 if own.get(key) == value else 0.0
                    for machine, own in zip(machines, values, strict=True)
                ],
            )


def _scaled(machine: Machine, key: str, share: float) -> Machine:
    if not share:
        return machine
    return with_values(machine, {key: dict(flattened(machine.model_dump()))[key] * (1 + share)})
