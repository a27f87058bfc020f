"""A strain-gauged beam as a force sensor: its band, and what it makes of a needle's blow."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from analysis.machine import Machine
from analysis.machine.train import Vector
from analysis.plots import Panel, Plot, Trace
from analysis.theory.formula import formula
from analysis.theory.impact import impact_force
from analysis.theory.needle.pair import passing_frequency_hz
from analysis.theory.needle.sections import (
    STEEL_DENSITY_KG_M3,
    STEEL_MODULUS_PA,
    cantilever_m_n,
    moving_mass_kg,
    strip_moment_m4,
)
from analysis.userfiles import NonNegative, Positive

# Up to this share of its natural frequency, an undamped beam reads a sine within about 1 %.
_USABLE_SHARE = 0.1
_MOST_ERROR = 0.05
_POINTS = 2001


@dataclass(frozen=True)
class MeasuringBeam:
    second_moment_m4: float
    stiffness_n_m: float
    moving_mass_kg: float
    natural_frequency_hz: float
    usable_band_hz: float


@dataclass(frozen=True)
class BlowReading:
    """Ratios are to the true peak. `ringing_ratio` is what is left as the next needle strikes."""

    pulse_s: float
    passing_frequency_hz: float
    peak_ratio: float
    ringing_ratio: float
    sampling_loss_percent: float | None
    warnings: tuple[str, ...]
    plots: tuple[Plot, ...]


@formula
def measuring_beam(
    *,
    length_m: Positive,
    width_m: Positive,
    thickness_m: Positive,
    tip_mass_kg: NonNegative = 0.0,
    modulus_pa: Positive = STEEL_MODULUS_PA,
    density_kg_m3: NonNegative = STEEL_DENSITY_KG_M3,
) -> MeasuringBeam:
    """The natural frequency and usable band of a gauged cantilever.

    The beam bends across thickness_m. Give a density of 0 if tip_mass_kg already includes the
    beam's share.
    """
    moment_m4 = strip_moment_m4(width_m, thickness_m)
    stiffness_n_m = 1 / cantilever_m_n(length_m, modulus_pa, moment_m4)
    mass_kg = moving_mass_kg(tip_mass_kg, density_kg_m3 * length_m * width_m * thickness_m)
    natural_hz = math.sqrt(stiffness_n_m / mass_kg) / (2 * math.pi)
    return MeasuringBeam(moment_m4, stiffness_n_m, mass_kg, natural_hz, _USABLE_SHARE * natural_hz)


@formula
def blow_reading(
    machine: Machine,
    *,
    natural_frequency_hz: Annotated[float, Field(ge=1, le=1e8)],
    damping_ratio: Annotated[float, Field(ge=1e-4, lt=1)] = 0.02,
    pulse_s: Annotated[float, Field(ge=1e-6, le=10)] | None = None,
    rate_hz: Positive | None = None,
) -> BlowReading:
    """How a sensor of a given resonance misreads a needle's blow.

    The blow is a half-sine of pulse_s, by default the machine's contact time. With a sampling
    rate_hz, the result includes how much of the true peak can fall between two samples.
    """
    pulse_s = pulse_s or impact_force(machine).contact_s
    passing_hz, omega = passing_frequency_hz(machine), 2 * math.pi * natural_frequency_hz
    drive, pole = (
        math.pi / pulse_s,
        omega * complex(-damping_ratio, math.sqrt(1 - damping_ratio**2)),
    )
    steady = omega**2 / complex(omega**2 - drive**2, 2 * damping_ratio * omega * drive)
    free = omega**2 * drive / (pole**2 + drive**2) / pole.imag

    def after_sine(times_s: Vector) -> Vector:
        t = np.maximum(times_s, 0.0)
        return np.asarray((steady * np.exp(1j * drive * t) + free * np.exp(pole * t)).imag)

    def indicated(times_s: Vector) -> Vector:
        # A half-sine is a sine, plus the same sine begun half a period later.
        return after_sine(times_s) + after_sine(times_s - pulse_s)

    during_s = np.linspace(0.0, pulse_s, _POINTS)
    later_s = pulse_s + np.linspace(0.0, 1 / natural_frequency_hz, _POINTS)
    ratio = float(indicated(np.append(during_s, later_s)).max())
    pause_s = max(0.0, 1 / passing_hz - pulse_s)
    ringing = float(abs(free * (1 + np.exp(pole * pulse_s))) * math.exp(pole.real * pause_s))
    loss = rate_hz and 1 - math.cos(min(math.pi / 2, math.pi / (2 * pulse_s * rate_hz)))

    warnings = []
    if abs(ratio - 1) > _MOST_ERROR:
        warnings.append(f"the sensor shows {100 * ratio:.0f} % of the true peak")
    elif natural_frequency_hz * pulse_s < 0.5:
        warnings.append("the sensor is slower than the blow, and is right only by coincidence")
    if ringing > _MOST_ERROR:
        warnings.append("the sensor still rings when the next needle strikes, so readings overlap")
    if pause_s == 0:
        warnings.append("each blow lasts until the next has begun, so the cam feels their sum")
    if loss and loss > _MOST_ERROR:
        warnings.append(f"sampling can miss {100 * loss:.0f} % of the peak; raise rate_hz")

    shown_s = np.linspace(0.0, max(2 * pulse_s, 1.1 / passing_hz), _POINTS)
    true = np.sin(drive * shown_s) * (shown_s < pulse_s)
    traces = (
        Trace("true force", 1e3 * shown_s, true, "predicted"),
        Trace("indicated", 1e3 * shown_s, indicated(shown_s), "line"),
    )
    plot = Plot(
        f"One blow through a {natural_frequency_hz:g} Hz sensor",
        "Time, ms",
        (Panel("Force over the true peak", traces),),
        moments=(("next needle", 1e3 / passing_hz),),
    )
    percent = None if loss is None else 100 * loss
    return BlowReading(pulse_s, passing_hz, ratio, ringing, percent, tuple(warnings), (plot,))
