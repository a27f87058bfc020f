"""The worked examples on stops, the worm, the carriage and the take-up."""

import math

import numpy as np
import pytest

from analysis.machine import load_machine, with_values
from analysis.theory.mechanisms import (
    braking_time,
    carriage,
    rebound,
    takeup,
    takeup_sizing,
    two_brakes,
    worm,
    worm_gear,
)
from simulator import simulate_brake
from tests.theory.mechanism_cases import (
    TAKEUP,
    changed,
    first_stop,
    numbered,
    simulated_stop,
    with_worm,
)
from tests.worked import ANY_SPRING, check_example, each


def _braked(inputs):
    machine = numbered(inputs, inputs["w0_rad_per_s"])
    return changed(machine, brake={"mass": "1", "torque_nm": inputs["Tb_Nm"]})


def braked_link(link):
    def solver(inputs):
        found = rebound(_braked(inputs))
        return {
            "A1_Nm": found.cosine_nm[f"{link}, mode 2"],
            "A2_Nm": found.cosine_nm[f"{link}, mode 1"],
            f"T{link}max_Nm": found.first_stage_bound_nm[link],
            f"K{link}": found.first_stage_bound_factor[link],
        }

    return solver


def braking_basics(inputs):
    machine = _braked(inputs)
    found = rebound(machine)
    return {
        "Tb_Nm": braking_time(machine, stop_time_s=inputs["stop_time_s"]).brake_torque_nm,
        "J_over_R_s2": list(found.inertia_over_resistance_s2.values()),
        "mean_Nm": list(found.mean_nm.values()),
        "beta_rad_per_s": found.modes_rad_s[::-1],
    }


def rebound_in_theory(inputs):
    found = rebound(_braked(inputs))
    return {
        "T12_min_Nm": found.lowest_nm["12"],
        "T23_max_Nm": found.highest_nm["23"],
        "T23_min_Nm": found.lowest_nm["23"],
        "T23_min_time_s": found.peak_time_s["23"],
        "first_stop_s": found.first_stop_s,
        "rest_s": found.rest_s,
    }


def rebound_simulated(inputs):
    steps = simulated_stop(_braked(inputs), 0.2)
    return {
        "T12_min_Nm": steps.loads[0].min(),
        "T23_max_Nm": steps.loads[1].max(),
        "T23_min_Nm": steps.loads[1].min(),
        "T23_min_time_s": steps.times_s[steps.loads[1].argmin()],
        "first_stop_s": steps.times_s[first_stop(steps)],
        "rest_s": simulate_brake(_braked(inputs), ideal=True).duration_s,
    }


def brake_pair(inputs):
    machine = numbered(inputs | ANY_SPRING, inputs["omega_rad_s"])
    found = two_brakes(machine)
    second = {"name": "second", "law": "brake", "output": "brake", "mass": "2"}
    machine = changed(
        machine,
        brake={"mass": "1", "torque_nm": found.first_brake_nm},
        friction=[second | {"capacity_nm": found.second_brake_nm}],
    )
    return {
        "Tb1_Nm": found.first_brake_nm,
        "Tb2_Nm": found.second_brake_nm,
        "t_s": found.stopping_time_s,
        "t_ode_s": simulate_brake(machine, ideal=True).duration_s,
    }


def _circular(i):
    """A clutch parts the declutched inertia from the rest. The surface speed is 1 m/s."""
    behind_kg_m2 = i["J_declutched_kg_m2"]
    masses = {"J1_kg": i["J_kg_m2"] - behind_kg_m2, "J2_kg": behind_kg_m2, "T2_Nm": i["Tc_Nm"]}
    return changed(
        numbered(masses | ANY_SPRING, 2 * i["u"] / i["dc_m"]),
        clutch={"link": "12", "capacity_nm": 100},
        cylinder={"diameter_m": i["dc_m"], "speed_m_s": 1, "needles": 1224},
        yarn={
            "reserve_m": i["Ly_m"],
            "loop_length_m": i["loop_length_m"],
            "gauge_per_inch": i["gauge_per_inch"],
            "reserve_factor": i["K"],
        },
    )


def braking_table(inputs):
    machine = _circular(inputs)
    whole, parted = (
        [braking_time(machine, speed_m_s=v, declutched=declutched) for v in inputs["V_m_per_s"]]
        for declutched in (False, True)
    )
    return {
        "tH_s": [row.allowed_s for row in whole],
        "tB_s": [row.coasting_s for row in whole],
        "tB1_s": [row.coasting_s for row in parted],
        "Tb_Nm": [row.brake_torque_nm for row in whole],
        "Tb1_Nm": [row.brake_torque_nm for row in parted],
    }


def coasting_limits(inputs):
    found = (braking_time(_circular(inputs), declutched=x) for x in (False, True))
    return {"V_m_per_s": [row.highest_coasting_speed_m_s for row in found]}


def worm_in_theory(inputs):
    found = worm(with_worm(inputs))
    return {
        "peak_Nm": found.mesh_torque_nm,
        "K12": found.overload_factor,
        "M0_Nm": -found.first_mesh_torque_nm,
        "Mm_Nm": -found.mean_mesh_torque_nm,
        "T23_min_Nm": found.lowest_link_torque_nm,
        "tau1_s": found.reversal_s,
        "worm_stop_s": found.stopping_time_s,
        **dict.fromkeys(("T12max_Nm", "T12_max_Nm"), found.highest_mesh_torque_nm),
        **dict.fromkeys(("T12min_Nm", "T12_min_Nm"), found.lowest_mesh_torque_nm),
        **dict.fromkeys(("beta_rad_per_s", "p_rad_per_s"), found.frequency_rad_s),
    }


def worm_simulated(inputs):
    steps = simulated_stop(with_worm(inputs), 0.3)
    mesh_nm, link_nm = steps.loads[:, : first_stop(steps)]
    return {
        "T12_max_Nm": mesh_nm.max(),
        "T12_min_Nm": mesh_nm.min(),
        "T23_min_Nm": link_nm.min(),
        "worm_stop_s": steps.times_s[first_stop(steps, 0)],
    }


def _gear(ratio, wheel_m, **inputs):
    """Any four-start gear of this ratio and wheel diameter."""
    shape = {"starts": 4, "module_m": wheel_m / (4 * ratio), "diameter_quotient": 8}
    return worm_gear(worm_rad_s=ratio, wheel_rad_s=1, **shape, **inputs)


def worm_coasting(inputs):
    running_nm = worm(with_worm(inputs)).running_mesh_torque_nm
    gear = _gear(31, 0.496, worm_torque_nm=running_nm, efficiency=inputs["eta"])
    return worm_in_theory(inputs) | {"T1_Nm": gear.loss_nm}


def worm_braked(inputs):
    rigid = braking_time(with_worm(inputs), stop_time_s=inputs["nominal_stop_time_s"])
    return worm_in_theory(inputs) | {"T1_Nm": rigid.brake_torque_nm}


def worm_brake_sizing(inputs):
    brake_nm = worm(with_worm(inputs), stop_time_s=inputs["stop_time_s"]).needed_brake_nm
    return worm_in_theory(inputs | {"T1_Nm": brake_nm}) | {"T1_Nm": brake_nm}


def mesh_stiffness(i):
    teeth = {"face_width_m": i["b_m"], "tooth_stiffness_pa": i["cs_N_per_m2"]}
    found = _gear(i["u"], i["d_m"], pressure_angle_deg=math.degrees(i["alpha_rad"]), **teeth)
    return {"C12_Nm_per_rad": found.stiffness_at_worm_nm_rad}


def worm_proportions(i):
    found = worm_gear(
        worm_rad_s=i["omega_motor_rad_s"],
        wheel_rad_s=2 * i["v_m_s"] / i["d_cyl_m"],
        starts=i["z1"],
        module_m=i["module_m"],
        diameter_quotient=i["q"],
        allowable_pa=i["sigma_allow_Pa"],
        # The example gives its torque at the shaft of the slower motor that was replaced.
        worm_torque_nm=i["T_brake_Nm"] * i["omega_old_motor_rad_s"] / i["omega_motor_rad_s"],
        efficiency=i["efficiency"],
    )
    return {
        "u": found.wanted_ratio,
        "z2": found.wheel_teeth,
        "d1_m": found.worm_diameter_m,
        "d2_m": found.wheel_diameter_m,
        "a_m": found.centre_distance_m,
        "T_capacity_Nm": found.capacity_nm,
        "T_wheel_Nm": found.wheel_torque_nm,
    }


def two_speed_springs(inputs):
    found = carriage(load_machine("pa-8-33"), speed_ratio=inputs["speed_ratio"])
    return {"Cc_over_Ct": found.added_fast_spring_n_m["pin"] / found.slow_spring_n_m["pin"]}


def winding(i):
    sized = takeup_sizing(
        loop_force_n=i["loop_force_N"],
        loops=i["loops"],
        core_diameter_m=i["d_min_m"],
        full_diameter_m=i["d_max_m"],
        friction_coefficient=i["f"],
        cam_stroke_m=i["stroke_m"],
    )
    machine = with_values(changed("kokett-2", takeup=TAKEUP), sized.machine_values)
    return {
        "F_N": sized.full_tension_n,
        "T_Nm": takeup(machine).torque_nm,
        "Qmin_N": sized.least_force_n,
        "Qmax_N": sized.greatest_force_n,
        "C_N_per_m": sized.spring_n_m,
        "x_m": np.interp(i.get("di_m", []), sized.diameters_m, sized.cam_lift_m),
    }


_WORM_HISTORIES = [f"selflock-{x}-ode" for x in ("coast", "braked", "mixed")]

SOLVERS = {
    "worm-coupling-basics": braking_basics,
    "worm-coupling-link12": braked_link("12"),
    "worm-coupling-link23": braked_link("23"),
    "worm-coupling-ode": rebound_in_theory,
    **each(brake_pair, "drives-1.41-brakes", "drives-1.41-time"),
    "braking-time-table": braking_table,
    "braking-time-limits": coasting_limits,
    "selflock-coast": worm_coasting,
    "selflock-braked": worm_braked,
    **each(worm_in_theory, "selflock-mixed", *_WORM_HISTORIES),
    "selflock-brake-sizing": worm_brake_sizing,
    "selflock-elastic-mesh-ode": worm_simulated,
    "selflock-mesh-stiffness": mesh_stiffness,
    "drives-1.21-worm": worm_proportions,
    "drives-2.25-two-speed-springs": two_speed_springs,
    **each(winding, "takeup-sizing", "takeup-cam"),
}
# The two sides of an inequality; `worm` gives the brake torque at which they are equal.
LEFT_OUT = {"selflock-braked": ("J2_T1_kg_m2_Nm", "J1_T2_plus_T3_kg_m2_Nm")}

SIMULATED = {
    **each(worm_simulated, *_WORM_HISTORIES),
    "worm-coupling-ode": rebound_simulated,
}


@pytest.mark.parametrize("example_id", SOLVERS)
def test_worked_example(example_id):
    check_example(example_id, SOLVERS[example_id], LEFT_OUT.get(example_id, ()))


@pytest.mark.parametrize("example_id", SIMULATED)
def test_integrated_example_in_the_simulator(example_id):
    check_example(example_id, SIMULATED[example_id])
