"""The worked examples on springs, flywheels, clutches, brakes, rollers and variators."""

import math

import pytest

from analysis.theory import sizing
from tests.worked import EXAMPLES, check_example

GRAVITY_M_S2 = 9.81
# For an input that an example does not state and that none of its figures depends on.
ANY_PA, ANY_NM = 1e9, 10.0
# Several examples keep the curvature factor 1.08, which is that of this index.
ASSUMED_INDEX = 10
SOURCE_INERTIA_DIVISOR = 7


def inputs(example_id):
    return EXAMPLES[example_id]["inputs"]


def figures(result, **fields):
    return {key: getattr(result, field) for key, field in fields.items()}


def coil(x, **more):
    given = {"torque_nm": x.get("T_Nm", ANY_NM), "allowed_pa": x.get("sigma_allow_Pa", ANY_PA)}
    given |= {"wire_m": x["d_m"], "coils": x.get("coils", 1), "modulus_pa": x.get("E_Pa", 2e11)}
    given["spring_index"] = x["D_m"] / x["d_m"] if "D_m" in x else ASSUMED_INDEX
    given["gap_m"] = x.get("pitch_m", x["d_m"]) - x["d_m"]
    return sizing.torsion_spring(**given | more)


def coil_figures(x, **more):
    spring = coil(x, **more)
    return figures(
        spring,
        k="curvature_factor",
        kc="curvature_factor",
        I_m4="second_moment_m4",
        L_m="wire_length_m",
        phi_rad="twist_rad",
        d_min_m="least_wire_m",
        sigma_Pa="stress_pa",
        F_N="leg_force_n",
        Ts_Nm="spring_torque_nm",
        phi1_rad="leg_slope_rad",
        phi2_rad="wind_up_rad",
    ) | {
        "C_Nm_per_rad": spring.machine_values["stiffness_nm_rad"],
        "W_m3": 2 * spring.second_moment_m4 / spring.wire_m,
        # The source measures on the side that shows one wire fewer.
        "H_m": spring.body_length_m - x.get("pitch_m", 0),
    }


def coil_of_height(x):
    return coil_figures(x, coils=x["H_m"] / x["pitch_m"])


def coil_of_nominal_index(x):
    return coil_figures(x) | {"kc": coil(x, spring_index=x["index"]).curvature_factor}


def coils_for_stiffness(x):
    spring = EXAMPLES["spring-size-knitting"]
    stiffness_nm_rad = spring["printed"]["C_Nm_per_rad"]
    return {"coils": coil(spring["inputs"], coils=None, stiffness_nm_rad=stiffness_nm_rad).coils}


def coils_for_twist(twist_rad, **given):
    spring = sizing.torsion_spring(torque_nm=ANY_NM, stiffness_nm_rad=ANY_NM / twist_rad, **given)
    return {"coils": spring.coils}


def coupling(x):
    layout = {"springs": x["springs"], "circle_diameter_m": x["Dp_m"], "leg_m": x["arm_m"]}
    first_try = coil(x, **layout, spring_index=ASSUMED_INDEX)
    return coil_figures(x, **layout) | {"d_min_m": first_try.least_wire_m}


def coil_rate(x):
    spring = sizing.compression_spring(
        force_n=500,
        allowed_pa=ANY_PA,
        spring_index=x["outer_diameter_m"] / x["wire_m"] - 1,
        wire_m=x["wire_m"],
        coils=12,
        shear_modulus_pa=x["G_Pa"],
    )
    return {"C_N_per_m": spring.coil_stiffness_n_m}


def spiral_figures(spring):
    return figures(
        spring,
        r1_m="inner_radius_m",
        r2_m="outer_radius_m",
        L_m="length_m",
        b_m="width_m",
        phi_rad="twist_rad",
    ) | {"C_Nm_per_rad": spring.machine_values["stiffness_nm_rad"]}


def strip(**size):
    x = inputs("drives-2.3-spiral-geometry")
    spring = sizing.strip_spiral(
        torque_nm=x["T_Nm"],
        allowed_pa=ANY_PA,
        hub_diameter_m=2 * x["r1_m"] - x["thickness_m"],
        thickness_m=x["thickness_m"],
        coils=x["coils"],
        modulus_pa=inputs("drives-2.3-spiral-width")["E_Pa"],
        **size,
    )
    return spiral_figures(spring)


def wire(x):
    spring = sizing.wire_spiral(
        torque_nm=x["T_Nm"],
        allowed_pa=ANY_PA,
        hub_diameter_m=x["D1_m"],
        wire_m=x["d_m"],
        coils=x["coils"],
        modulus_pa=x["E_Pa"],
    )
    return spiral_figures(spring)


def sprung_gear_leaves(x):
    packs = sizing.leaf_packs(
        torque_nm=x["T_Nm"],
        allowed_pa=x["sigma_allow_Pa"],
        packs=x["n_packs"],
        hub_diameter_m=x["D_hub_m"],
        length_m=x["l_m"],
        width_m=x["b_m"],
        thickness_m=x["h_m"],
        modulus_pa=x["E_Pa"],
    )
    assert packs.leaves == x["n_leaves"]
    return figures(
        packs,
        F_N="pack_force_n",
        n_required="least_leaves",
        I_m4="second_moment_m4",
        slot_angle_deg="tip_slope_deg",  # this example does not take off the twist
    )


def slotted_leaves(x, peak_nm, allowed_pa, thickness_m):
    running, peak = (
        sizing.leaf_packs(
            torque_nm=torque_nm,
            allowed_pa=allowed_pa,
            packs=x["packs"],
            leaves=x["leaves"],
            hub_diameter_m=x["D_m"],
            length_m=x["h_m"],
            slot_depth_m=x["h1_m"],
            width_m=x["b_m"],
            thickness_m=thickness_m,
            modulus_pa=x.get("E_Pa", 2e11),
        )
        for torque_nm in (x["T_Nm"], peak_nm)
    )
    return figures(
        running, F_N="pack_force_n", F0_N="pack_force_n", leaves_min="least_leaves"
    ) | figures(peak, sigma_Pa="slot_edge_stress_pa", tip_deflection_m="tip_deflection_m")


def leaves_on_pins(x):
    """The example gives the force and the leaves of the whole coupling, so of a single pack."""
    packs = sizing.leaf_packs(
        torque_nm=x["T_Nm"],
        allowed_pa=x["allowable_Pa"],
        packs=1,
        hub_diameter_m=x["D_m"] - 2 * x["l_m"],
        length_m=x["l_m"],
        width_m=x["b_m"],
        thickness_m=x["a_m"],
        sharing=x["psi"],
        modulus_pa=x["E_Pa"],
    )
    return figures(
        packs, C_leaf_N_per_m="leaf_stiffness_n_m", F_N="pack_force_n", leaves_min="least_leaves"
    )


def sleeves(x):
    packs = sizing.sleeve_packs(
        torque_nm=x["T_Nm"],
        allowed_pa=ANY_PA,
        packs=x["n_packs"],
        circle_diameter_m=x["D_m"],
        sleeves=len(x["radii_m"]),
        outer_radius_m=x["radii_m"][-1],
        width_m=x["b_m"],
        thickness_m=x["h_m"],
    )
    assert packs.radii_m == pytest.approx(x["radii_m"])
    outer = {"F_N": packs.forces_n[-1], "sigma_Pa": packs.stresses_pa[-1]}
    return outer | {"F_inner_N": packs.forces_n[0], "sigma_max_Pa": packs.stress_pa}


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
    "spring-size-knitting": coil_of_nominal_index,
    "spring-size-takeup": coil_of_nominal_index,
    "spring-size-knitting-coils": coils_for_stiffness,
    "geared-coupling-spring": lambda x: coil_figures(x, leg_m=x["leg_m"]),
    # This example keeps the source's 3.3e10 Pa for E/2π.
    "geared-coupling-coils": lambda x: coils_for_twist(
        x["phi_rad"],
        spring_index=x["index"],
        allowed_pa=x["allowable_Pa"],
        modulus_pa=math.tau * 3.3e10,
    ),
    "drives-1.65-spring-knitting": coil_of_height,
    "drives-1.65-spring-takedown": coil_of_height,
    "drives-1.69-coupling-start": coupling,
    "drives-1.69-coupling-steady": coupling,
    "drives-1.69-stress": lambda x: coil_figures(x, torque_nm=x["Ts_Nm"]),
    "drives-1.73-spring": lambda x: coil_figures(x, torque_nm=x["P_W"] / x["omega_rad_per_s"]),
    "drives-1.73-coils": lambda x: coils_for_twist(
        x["phi_rad"],
        spring_index=x["spring_index"],
        allowed_pa=x["sigma_allow_Pa"],
        modulus_pa=x["E_Pa"],
    ),
    "drives-1.73-stress": coil_figures,
    "takeup-coil-rate": coil_rate,
    "drives-2.3-spiral-geometry": lambda x: strip(
        width_m=EXAMPLES["drives-2.3-spiral-width"]["recomputed"]["b_m"]
    ),
    "drives-2.3-spiral-width": lambda x: strip(stiffness_nm_rad=x["T_Nm"] / x["phi_rad"]),
    "drives-2.4-wire-spiral": wire,
    "drives-1.13-leaf": sprung_gear_leaves,
    "drives-2.5-leaf-packs": lambda x: slotted_leaves(
        x, x["T_max_Nm"], x["sigma_allow_Pa"], x["thickness_m"]
    ),
    "leaf-packs": lambda x: slotted_leaves(x, x["Tmax_Nm"], x["allowable_Pa"], x["s_m"]),
    "leaf-coupling": leaves_on_pins,
    "drives-1.13-sleeve-outer": sleeves,
    "drives-1.13-sleeve-max": sleeves,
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

# Figures that the examples work out as inputs to a sizing: H/pitch, P/ω and ω t/2.
LEFT_OUT = {
    "drives-1.65-spring-knitting": ["coils"],
    "drives-1.65-spring-takedown": ["coils"],
    "drives-1.73-spring": ["T_Nm", "phi_rad"],
    "geared-coupling-spring": ["phi2_rad"],
}


@pytest.mark.parametrize("example_id", SOLVERS)
def test_worked_example(example_id):
    check_example(example_id, SOLVERS[example_id], LEFT_OUT.get(example_id, ()))
