"""Needles and cams: rebound, stress, compliance, wear, profiles and the measuring beam."""

from collections.abc import Callable
from typing import Any

from analysis.theory.needle.beam import blow_reading, measuring_beam
from analysis.theory.needle.cams import beam_cam, rubber_cam, slotted_cam
from analysis.theory.needle.flat_heels import stepped_heel, stock_heel, thinned_shank
from analysis.theory.needle.inertia import inertial_stress
from analysis.theory.needle.profiles import sinker_profile, stitch_profile
from analysis.theory.needle.rebound import needle_rebound
from analysis.theory.needle.stress import contact_stress, hook_stress, wave_stress
from analysis.theory.needle.wear import cam_life, fatigue_wear
from analysis.theory.needle.wire_heels import loop_heel, sprung_heel

MODELS: dict[str, Callable[..., Any]] = {
    "needle-rebound": needle_rebound,
    "wave-stress": wave_stress,
    "inertial-stress": inertial_stress,
    "hook-stress": hook_stress,
    "contact-stress": contact_stress,
    "stock-heel": stock_heel,
    "thinned-shank": thinned_shank,
    "stepped-heel": stepped_heel,
    "sprung-heel": sprung_heel,
    "loop-heel": loop_heel,
    "rubber-cam": rubber_cam,
    "slotted-cam": slotted_cam,
    "beam-cam": beam_cam,
    "cam-life": cam_life,
    "fatigue-wear": fatigue_wear,
    "stitch-profile": stitch_profile,
    "sinker-profile": sinker_profile,
    "measuring-beam": measuring_beam,
    "blow-reading": blow_reading,
}

__all__ = [
    "beam_cam",
    "blow_reading",
    "cam_life",
    "contact_stress",
    "fatigue_wear",
    "hook_stress",
    "inertial_stress",
    "loop_heel",
    "measuring_beam",
    "needle_rebound",
    "rubber_cam",
    "sinker_profile",
    "slotted_cam",
    "sprung_heel",
    "stepped_heel",
    "stitch_profile",
    "stock_heel",
    "thinned_shank",
    "wave_stress",
]
