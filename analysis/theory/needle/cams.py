"""Cams that give way: a plate on rubber, a slotted flange, a cam on a beam."""

import cmath
import math
from dataclasses import dataclass

from scipy.optimize import brentq

from analysis.errors import InputError
from analysis.machine import Machine, with_values
from analysis.theory.formula import formula
from analysis.theory.impact import impact_force
from analysis.theory.needle.pair import (
    Design,
    axial_share,
    design_of,
    flank_speed_m_s,
    published_reduction,
)
from analysis.theory.needle.sections import (
    STEEL_DENSITY_KG_M3,
    STEEL_MODULUS_PA,
    cantilever_m_n,
    moving_mass_kg,
    strip_moment_m4,
)
from analysis.userfiles import NonNegative, Positive

# This many characteristic lengths from the load, a plate no longer moves.
_REACH = 8.0
_MOST_PLATE_MASS_SHARE = 0.2


@dataclass(frozen=True)
class RubberCam(Design):
    """The published figures put the plate's normal stiffness in series without resolving it."""

    plate_moment_m4: float
    characteristic_length_m: float
    plate_stiffness_n_m: float
    published_stiffness_n_m: float
    published_load_reduction: float
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class SlottedCam(Design):
    """The flange's stiffness is normal to its face."""

    flange_stiffness_n_m: float


@dataclass(frozen=True)
class BeamCam:
    natural_frequency_hz: float
    peak_force_n: float
    load_reduction: float
    machine_values: dict[str, float]
    warnings: tuple[str, ...]


@formula
def rubber_cam(
    machine: Machine,
    *,
    length_m: Positive,
    width_m: Positive,
    thickness_m: Positive,
    load_position_m: NonNegative,
    foundation_modulus_pa: Positive,
    modulus_pa: Positive = STEEL_MODULUS_PA,
    density_kg_m3: NonNegative = STEEL_DENSITY_KG_M3,
) -> RubberCam:
    """The stiffness of a cam faced with a steel plate on rubber.

    The heel strikes load_position_m from one end of the plate. foundation_modulus_pa is the
    rubber's force per unit of plate length and of deflection.
    """
    needle = machine.require_needle()
    if load_position_m > length_m:
        raise InputError(f"load_position_m must lie on the plate, within {length_m:g} m")
    moment_m4 = strip_moment_m4(width_m, thickness_m)
    unit_m = (4 * modulus_pa * moment_m4 / foundation_modulus_pa) ** 0.25
    sides = (min(m / unit_m, _REACH) for m in (load_position_m, length_m - load_position_m))
    plate_n_m = foundation_modulus_pa * unit_m / _free_beam_deflection(*sides)
    own_m_n = 1 / needle.stiffness_n_m
    warning = "the plate's mass is not small beside the needle's, so the real blow is harder"
    plate_kg = density_kg_m3 * width_m * thickness_m * plate_n_m / foundation_modulus_pa
    return RubberCam(
        **vars(design_of(machine, own_m_n + _face_factor(machine) / plate_n_m)),
        plate_moment_m4=moment_m4,
        characteristic_length_m=unit_m,
        plate_stiffness_n_m=plate_n_m,
        published_stiffness_n_m=1 / (own_m_n + 1 / plate_n_m),
        published_load_reduction=published_reduction(needle, own_m_n + 1 / plate_n_m),
        warnings=(warning,) if plate_kg > _MOST_PLATE_MASS_SHARE * needle.mass_kg else (),
    )


@formula
def slotted_cam(machine: Machine, *, allowed_deflection_m: Positive) -> SlottedCam:
    """The softest cam flange that keeps within a deflection.

    allowed_deflection_m is how far the flange may move in the direction of travel, at the
    machine's speed. The flange yields normal to its face, and its mass is ignored.
    """
    needle, k_factor = machine.require_needle(), impact_force(machine).k_factor
    if needle.mount:
        raise InputError("this sizes a flange on a rigid cam; use a machine without [needle.mount]")
    own_m_n = 1 / needle.stiffness_n_m
    give_m = 2 * allowed_deflection_m / math.sin(math.radians(2 * needle.cam_angle_deg))
    blow = flank_speed_m_s(machine) * math.sqrt(needle.mass_kg / k_factor / own_m_n)

    def excess_m(ratio: float) -> float:
        """The flange's axial give beyond the allowed, at a flange `ratio` times as compliant."""
        force_n = blow / math.sqrt(1 + ratio) + needle.resistance_n / k_factor
        return force_n * ratio * own_m_n - give_m

    softest = 2 * (1 + give_m / (blow * own_m_n)) ** 2
    flange_m_n = own_m_n * brentq(excess_m, 0.0, softest, maxiter=2000)
    return SlottedCam(
        **vars(design_of(machine, own_m_n + flange_m_n)),
        flange_stiffness_n_m=_face_factor(machine) / flange_m_n,
    )


@formula
def beam_cam(
    machine: Machine,
    *,
    length_m: Positive,
    width_m: Positive,
    depth_m: Positive,
    cam_mass_kg: NonNegative,
    modulus_pa: Positive = STEEL_MODULUS_PA,
    density_kg_m3: NonNegative = STEEL_DENSITY_KG_M3,
) -> BeamCam:
    """The mount of a cam that is carried on a cantilever.

    depth_m is the side along the needle, across which the beam bends. Give a density of 0 if
    cam_mass_kg already includes the beam's share.
    """
    stiffness_n_m = 1 / cantilever_m_n(length_m, modulus_pa, strip_moment_m4(width_m, depth_m))
    mass_kg = moving_mass_kg(cam_mass_kg, density_kg_m3 * length_m * width_m * depth_m)
    values = {"needle.mount.mass_kg": mass_kg, "needle.mount.stiffness_n_m": stiffness_n_m}
    before = impact_force(machine)
    peak_n = impact_force(with_values(machine, values, "the design")).peak_force_n
    natural_hz = math.sqrt(stiffness_n_m / mass_kg) / (2 * math.pi)
    needle = machine.require_needle()
    light = mass_kg * before.k_factor < needle.mass_kg * axial_share(needle)
    warning = "so light a cam may be knocked away and then strike harder; simulate with a stroke_m"
    reduction = before.peak_force_n / peak_n
    return BeamCam(natural_hz, peak_n, reduction, values, (warning,) if light else ())


def _face_factor(machine: Machine) -> float:
    """The pair's compliance per unit of a compliance that is normal to the cam's face."""
    needle = machine.require_needle()
    cam, friction = math.radians(needle.cam_angle_deg), math.radians(needle.friction_angle_deg)
    return math.cos(friction) / (math.sin(cam + friction) * math.cos(cam))


def _free_beam_deflection(before: float, after: float) -> float:
    """Under the load, of a free beam on an elastic bed, in units of its characteristic length."""
    _, y2, y3, y4 = _krylov(before + after)
    load1, load2, _, _ = _krylov(after)
    determinant = y3 * y3 - y2 * y4
    end, slope = (load2 * y3 - load1 * y4) / determinant, (load1 * y3 - load2 * y2) / determinant
    at1, at2, _, _ = _krylov(before)
    return end * at1 + slope * at2


def _krylov(x: float) -> tuple[float, float, float, float]:
    cosh, sinh = cmath.cosh(complex(x, x)), cmath.sinh(complex(x, x))
    return cosh.real, (sinh.imag + sinh.real) / 2, cosh.imag / 2, (sinh.imag - sinh.real) / 4
