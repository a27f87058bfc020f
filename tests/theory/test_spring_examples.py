"""The worked examples on coil, spiral, leaf and sleeve springs."""

import math

import pytest

from analysis.theory import sizing
from tests.worked import EXAMPLES, check_example, figures, inputs

GRAVITY_M_S2 = 9.81
# For an input that an example does not state and that none of its figures depends on.
ANY_PA, ANY_NM = 1e9, 10.0
# Several examples keep the curvature factor 1.08, which is that of this index.
ASSUMED_INDEX = 10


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
