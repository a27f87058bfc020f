"""One sound design for each sizing model, which the tests then change."""

from analysis.theory.sizing import MODELS

_COIL = {"spring_index": 8, "coils": 6}
_SPIRAL = {"torque_nm": 3, "allowed_pa": 1.3e9, "hub_diameter_m": 0.04, "coils": 8}
_LINING = {"torque_nm": 40, "allowed_pa": 6e5, "friction_coefficient": 0.3}
_RING = _LINING | {"inner_diameter_m": 0.1, "outer_diameter_m": 0.14}
_DRUM = _LINING | {"drum_diameter_m": 0.2, "shoes": 4, "shoe_angle_deg": 50, "width_m": 0.03}
_PACKS = {"torque_nm": 50, "allowed_pa": 6e8, "packs": 6, "width_m": 0.025, "thickness_m": 5e-4}

# fmt: off
DESIGNS = {
    "torsion-spring": _COIL | {"torque_nm": 30, "allowed_pa": 1.5e9, "wire_m": 0.0065},
    "compression-spring": _COIL | {"force_n": 200, "allowed_pa": 7e8, "wire_m": 0.003},
    "compression-coupling": _COIL | {
        "torque_nm": 60, "allowed_pa": 7e8, "wire_m": 0.003, "springs": 4, "circle_diameter_m": 0.16
    },
    "strip-spiral": _SPIRAL | {"thickness_m": 0.0015, "width_m": 0.01},
    "wire-spiral": _SPIRAL | {"wire_m": 0.003},
    "leaf-packs": _PACKS | {"hub_diameter_m": 0.08, "length_m": 0.02, "leaves": 5},
    "sleeve-packs": _PACKS | {"circle_diameter_m": 0.08, "sleeves": 4, "outer_radius_m": 0.01},
    "flywheel": {"diameter_m": 0.2, "speed_rad_s": 300, "allowed_pa": 1e8, "width_m": 0.03},
    "disc-clutch": _RING | {"faces": 2},
    "cone-clutch": _RING | {"cone_angle_deg": 20},
    "centrifugal-clutch": _DRUM | {"at_rad_s": 95, "engage_rad_s": 40, "shoe_radius_m": 0.08},
    "roller-clutch": {
        "torque_nm": 10, "allowed_pa": 1.2e9, "rollers": 5, "race_radius_m": 0.03,
        "roller_radius_m": 0.004, "wedge_angle_deg": 6, "length_m": 0.01,
    },
    "disc-brake": _RING | {"faces": 2},
    "shoe-brake": _DRUM,
    "variator": _LINING | {
        "allowed_pa": 1.2e9, "spring_n_m": 2e5, "inner_radius_m": 0.05, "outer_radius_m": 0.1,
        "roller_radius_m": 0.05, "roller_width_m": 0.01,
    },
    "cone-rollers": {
        "power_w": 1500, "allowed_pa": 8e8, "motor_rad_s": 66, "cylinder_rad_s": 5.3,
        "roller_diameter_m": 0.06, "roller_height_m": 0.03, "rim_m": 0.012, "cone_angle_deg": 3.5,
        "friction_coefficient": 0.1, "weight_n": 400, "fabric_pull_n": 184,
    },
    "support-roller": {
        "force_n": 150, "allowed_pa": 1e9, "roller_radius_m": 0.005, "length_m": 0.01
    },
    "support-ball": {"force_n": 150, "allowed_pa": 3.8e9, "ball_radius_m": 0.005},
}
# fmt: on


def sized(name, **changes):
    return MODELS[name](**DESIGNS[name] | changes)
