"""Sizing of drive parts. Each gives values for a machine file, and checks its stress."""

from collections.abc import Callable
from typing import Any

from analysis.theory.sizing.brakes import disc_brake, shoe_brake
from analysis.theory.sizing.centrifugal import centrifugal_clutch
from analysis.theory.sizing.clutches import cone_clutch, disc_clutch
from analysis.theory.sizing.coil_springs import (
    compression_coupling,
    compression_spring,
    torsion_spring,
)
from analysis.theory.sizing.flywheels import flywheel
from analysis.theory.sizing.rolling import roller_clutch, support_ball, support_roller
from analysis.theory.sizing.spiral_springs import strip_spiral, wire_spiral
from analysis.theory.sizing.spring_packs import leaf_packs, sleeve_packs
from analysis.theory.sizing.variators import cone_rollers, variator

MODELS: dict[str, Callable[..., Any]] = {
    "torsion-spring": torsion_spring,
    "compression-spring": compression_spring,
    "compression-coupling": compression_coupling,
    "strip-spiral": strip_spiral,
    "wire-spiral": wire_spiral,
    "leaf-packs": leaf_packs,
    "sleeve-packs": sleeve_packs,
    "flywheel": flywheel,
    "disc-clutch": disc_clutch,
    "cone-clutch": cone_clutch,
    "centrifugal-clutch": centrifugal_clutch,
    "roller-clutch": roller_clutch,
    "disc-brake": disc_brake,
    "shoe-brake": shoe_brake,
    "variator": variator,
    "cone-rollers": cone_rollers,
    "support-roller": support_roller,
    "support-ball": support_ball,
}

__all__ = [
    "centrifugal_clutch",
    "compression_coupling",
    "compression_spring",
    "cone_clutch",
    "cone_rollers",
    "disc_brake",
    "disc_clutch",
    "flywheel",
    "leaf_packs",
    "roller_clutch",
    "shoe_brake",
    "sleeve_packs",
    "strip_spiral",
    "support_ball",
    "support_roller",
    "torsion_spring",
    "variator",
    "wire_spiral",
]
