"""From what a channel indicated to the load, by the zero and calibration that the run stores."""

import datetime as dt
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analysis.calibration.record import Calibration
from analysis.machine.channels import GAUGES, ChannelSpec
from analysis.numbers import shown
from analysis.records import Flag, Floats
from analysis.runs.manifest import Manifest

# Of full scale. More than this is no drift but a slipped or overloaded gauge.
_MOST_DRIFT = 0.01


@dataclass(frozen=True)
class Correction:
    """`zero` is what was indicated at rest before the run, where that counts as no load. `drift`
    is how far it had moved afterwards, and `zero_sd` how well it was read."""

    calibration: Calibration | None = None
    zero: float | None = None
    zero_sd: float = 0.0
    drift: float | None = None
    flags: tuple[Flag, ...] = ()

    def load_of(self, indicated: ArrayLike) -> Floats:
        if self.calibration:
            return self.calibration.load_of(indicated, self.zero)
        values = np.asarray(indicated)
        return values if self.zero is None else values - self.zero

    @property
    def slope(self) -> float:
        """Load for each unit indicated, about zero."""
        return abs(1 / self.calibration.coefficients[1]) if self.calibration else 1.0


def correction_of(
    spec: ChannelSpec, manifest: Manifest, values: Floats, events: Sequence[dict[str, Any]]
) -> Correction:
    calibration = next((c for c in manifest.calibrations if c.channel == spec.name), None)
    flags = calibration_flags(spec, calibration, manifest)
    rests = {
        event["when"]: values[event["first_sample"] : event["sample"]].astype(np.float64)
        for event in events
        if event["event"] == "zero" and spec.zero
    }
    before, after = (rests.get(when, np.empty(0)) for when in ("before", "after"))
    before, after = before[np.isfinite(before)], after[np.isfinite(after)]
    if len(before) < 2:
        return Correction(calibration, flags=flags)
    zero, noise, drift = float(before.mean()), float(before.std(ddof=1)), None
    if len(after) > 1:
        # What still swings after the stop cannot be told from drift, and is not counted as any.
        swing = math.sqrt(2 * max(0.0, float(after.var(ddof=1)) - 4 * noise**2))
        moved = float(after.mean()) - zero
        drift = math.copysign(max(0.0, abs(moved) - swing), moved)
        if abs(drift) > _MOST_DRIFT * (spec.full_scale or math.inf):
            message = f"the zero of {spec.name} moved by {shown(drift, 3)} {spec.unit} in the run"
            flags += (Flag("drift", message, blocking=True),)
    return Correction(calibration, zero, noise / math.sqrt(len(before)), drift, flags)


def calibration_flags(
    spec: ChannelSpec, calibration: Calibration | None, manifest: Manifest
) -> tuple[Flag, ...]:
    if calibration and calibration.expired(dt.date.fromisoformat(manifest.started_utc[:10])):
        message = f"the calibration of {spec.name} expired on {calibration.valid_until}"
        return (Flag("expired", message, blocking=True),)
    stated = spec.accuracy_percent is not None and not manifest.simulated
    if calibration is None and stated and spec.measures in GAUGES:
        message = f"{spec.name} has no calibration file, so its stated accuracy_percent is trusted"
        return (Flag("no-calibration-file", message),)
    return ()
