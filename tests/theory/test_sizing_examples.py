"""The worked examples on flywheels, clutches, brakes, rollers and variators."""

import math

import pytest

from analysis.theory import sizing
from tests.worked import check_example, figures, inputs

GRAVITY_M_S2 = 9.81
# For an input that an example does not state and that none of its figures depends on.
ANY_PA = 1e9
SOURCE_INERTIA_DIVISOR = 7


def wheel(x, **given):
    if "specific_weight_N_per_m3" in x:
        given["density_kg_m3"] = x["specific_weight_N_per_m3"] / GRAVITY_M_S2
    return sizing.flywheel(
        diameter_m=x["D_m"],
        speed_rad_s=100,
        allowed_pa=ANY_PA,
        inertia_divisor=SOURCE_INERTIA_DIVISOR,
        **given,
    )


def housing(x):
    found = wheel(x, mass_kg=x["weight_N"] / GRAVITY_M_S2, present_kg_m2=x["J_pulley_kgm2"])
    return {"Jh_kgm2": found.flywheel_kg_m2, "J1_kgm2": found.machine_values["inertia_kg_m2"]}


def discs(x, **given):
    return sizing.disc_clutch(
        allowed_pa=x.get("p_allow_Pa", ANY_PA),
        inner_diameter_m=x["d1_m"],
        outer_diameter_m=x["d2_m"],
        friction_coefficient=x["friction"],
        **given,
    )


def clutched_flywheel(x):
    found = wheel(
        x,
        inertia_kg_m2=x["J1_target_kgm2"],
        present_kg_m2=x["J_rotor_kgm2"] + x["J_pulley_kgm2"],
        clutch_share=x["clutch_to_flywheel_inertia"],
    )
    clutch = discs(
        x,
        torque_nm=x["T_nom_Nm"],
        service_factor=x["service_factor"],
        peak_torque_nm=x["T_start_Nm"],
    )
    return (
        figures(found, Jf_kgm2="flywheel_kg_m2", b_m="width_m")
        | figures(clutch, k_min="least_service_factor", Z_min="least_faces")
        | {"T_design_Nm": clutch.machine_values["capacity_nm"]}
    )


def flywheel_rollers(x):
    torque_nm = wheel(
        inputs("drives-1.61-flywheel-width"),
        inertia_kg_m2=x["Jf_kgm2"],
        spare_torque_nm=x["T1_Nm"] - x["T2_Nm"] - x["T3_Nm"],
        driven_kg_m2=x["J1_kgm2"] + x["J2_kgm2"] + x["J3_kgm2"],
    ).clutch_torque_nm
    clutch = sizing.roller_clutch(
        torque_nm=torque_nm,
        allowed_pa=x["sigma_allow_Pa"],
        rollers=x["rollers"],
        race_radius_m=x["R_m"],
        roller_radius_m=x["r_m"],
        wedge_angle_deg=math.degrees(x["wedge_angle_rad"]),
        modulus_pa=x["E_Pa"],
    )
    return {"T_Nm": torque_nm} | figures(clutch, F_N="published_force_n", l_m="published_length_m")


def freewheel(x):
    clutch = sizing.roller_clutch(
        torque_nm=x["T_Nm"],
        allowed_pa=ANY_PA,
        rollers=x["n_rollers"],
        race_radius_m=x["R_m"],
        roller_radius_m=x["d_roller_m"] / 2,
        length_m=x["l_m"],
        wedge_angle_deg=math.degrees(x["wedge_rad"]),
        modulus_pa=x["E_Pa"],
    )
    return {"p_Pa": clutch.stress_pa}


def tyre(x):
    clutch = sizing.centrifugal_clutch(
        torque_nm=x["T_Nm"],
        at_rad_s=x["omega_rad_s"],
        allowed_pa=ANY_PA,
        drum_diameter_m=2 * (x["r4_m"] + x["gap_m"]),
        shoes=1,
        shoe_angle_deg=360,
        shoe_radius_m=x["r3_m"],
        width_m=x["b_m"],
        friction_coefficient=x["f"],
    )
    return {"p_Pa": clutch.stress_pa}


def air_brake(x):
    x = inputs("drives-1.9-lining") | x
    brake = sizing.shoe_brake(
        torque_nm=x["T_brake_Nm"],
        allowed_pa=ANY_PA,
        drum_diameter_m=x["d_m"],
        shoes=x["n_pads"],
        shoe_angle_deg=math.degrees(x["pad_angle_rad"]),
        width_m=x["pad_width_m"],
        friction_coefficient=x["f"],
        tube_diameter_m=x["D_m"],
        tube_width_m=x["B_m"],
    )
    return figures(brake, p_Pa="air_pressure_pa", q_Pa="stress_pa")


def support_figures(support):
    return figures(support, sigma_Pa="stress_pa", Tf_Nm="friction_nm") | {
        "half_width_m": support.half_width_m,
        "added_torque_percent": support.loss_percent,
        "loss": support.loss_percent / 100,
    }


def ball(x):
    found = sizing.support_ball(
        force_n=x["Fa_N"],
        torque_nm=x["T_Nm"],
        allowed_pa=ANY_PA,
        ball_radius_m=x["R1_m"],
        groove_radius_m=x["R2_m"],
        modulus_pa=x["E_Pa"],
        poisson_ratio=x["nu"],
    )
    return support_figures(found) | {"k_m": found.half_width_m}


def thrust_roller(x):
    found = sizing.support_roller(
        force_n=x["Fa_N"],
        torque_nm=x["T_Nm"],
        allowed_pa=ANY_PA,
        roller_radius_m=x["R_m"],
        length_m=x["l_m"],
        modulus_pa=x["E_Pa"],
        poisson_ratio=x["nu"],
    )
    return support_figures(found) | {"k_m": found.half_width_m / 2}


def mesh_roller(x):
    base_radius_m = x["d_gear_m"] / 2 * math.cos(x["pressure_angle_rad"])
    found = sizing.support_roller(
        force_n=x["F_N"],
        torque_nm=x["F_N"] * base_radius_m,
        allowed_pa=ANY_PA,
        roller_radius_m=x["R1_m"],
        track_radius_m=x["R2_m"],
        length_m=x["b_m"],
        modulus_pa=x["E_Pa"],
    )
    return support_figures(found)


def profile(x, spring_n_m, inner_m, outer_m):
    found = sizing.variator(
        torque_nm=x["T_Nm"],
        allowed_pa=ANY_PA,
        spring_n_m=spring_n_m,
        friction_coefficient=x["f"],
        inner_radius_m=inner_m,
        outer_radius_m=outer_m,
        radius_m=inner_m,
        roller_radius_m=0.05,
        roller_width_m=0.01,
    )
    return figures(
        found, Y_max_m="highest_rise_m", dY_m="rise_m", T_over_Cf_m2="profile_constant_m2"
    )


def cones(x):
    x = inputs("drives-1.1-geometry") | inputs("drives-1.1-cone") | x
    found = sizing.cone_rollers(
        power_w=x["P_W"],
        allowed_pa=ANY_PA,
        motor_rad_s=x["omega_motor_rad_s"],
        belt_ratio=x["u_belt"],
        cylinder_rad_s=2 * x["v_m_s"] / x["d_cyl_m"],
        roller_diameter_m=x["d1_m"],
        roller_height_m=x["h_m"],
        rim_m=x["b1_m"],
        cone_angle_deg=math.degrees(x["alpha_rad"]),
        friction_coefficient=x["f"],
        weight_n=x["Q1_N"],
        fabric_pull_n=x["Q2_N"],
        grip_factor=x["k"],
        life_factor=x["k_life"],
        gear_module_m=x["module_m"],
        modulus_pa=x["E_Pa"],
    )
    return {"u3": found.machine_values["ratio"]} | figures(
        found,
        omega1_rad_s="roller_rad_s",
        d2_m="outer_track_m",
        b_m="mean_rim_m",
        d4_m="inner_track_m",
        d3_m="inner_roller_m",
        z="gear_teeth",
        alpha_min_deg="least_angle_deg",
        alpha_max_deg="greatest_angle_deg",
        sigma_Pa="stress_pa",
    )


SOLVERS = {
    "drives-1.61-flywheel-width": lambda x: {"b_m": wheel(x, inertia_kg_m2=x["J_kgm2"]).width_m},
    "drives-2.3-housing": housing,
    "drives-2.1-flywheel": clutched_flywheel,
    "drives-2.1-clutch-force": lambda x: {
        "Q_N": discs(x, torque_nm=x["T_Nm"], faces=x["surfaces"]).axial_force_n
    },
    "drives-1.61-roller-clutch": flywheel_rollers,
    "drives-1.21-freewheel": freewheel,
    "drives-1.53-pressure": tyre,
    "drives-1.9-pressure": air_brake,
    "drives-1.9-lining": air_brake,
    "ball-stress": ball,
    "ball-friction": ball,
    "roller": thrust_roller,
    "drives-1.29-roller": mesh_roller,
    "drives-1.23-profile": lambda x: profile(x, x["c_N_m"], x["R_min_m"], x["R_max_m"]),
    "variator": lambda x: profile(x, x["C_N_per_m"], x["R2_m"] - x["dR_m"], x["R2_m"]),
    "drives-1.1-geometry": cones,
    "drives-1.1-cone": cones,
}


@pytest.mark.parametrize("example_id", SOLVERS)
def test_worked_example(example_id):
    check_example(example_id, SOLVERS[example_id])
