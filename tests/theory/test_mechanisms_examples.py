"""The worked examples on starts, stops, worms, the carriage and the take-up."""

import math

import numpy as np
import pytest

from analysis.machine import load_machine, with_values
from analysis.theory import start_loads
from analysis.theory.mechanisms import (
    braking_time,
    carriage,
    rebound,
    run_up,
    start_stages,
    stator_spring,
    takeup,
    takeup_sizing,
    two_brakes,
    worm,
    worm_gear,
)
from simulator import simulate_brake, simulate_start
from tests.theory.mechanism_cases import (
    TAKEUP,
    changed,
    first_stop,
    numbered,
    simulated_start,
    simulated_stop,
    with_worm,
)
from tests.worked import check_example

# The examples give no running speed for these machines; their presets do.
PA_RAD_S, KOKETT_RAD_S = 292.17, 149.75
# Where an example gives no stiffness, because its figures do not depend on one.
ANY_SPRING = {"C12_Nm_rad": 1940}


def start(inputs, speed_rad_s=99.48):
    """Every name that the examples have for the figures of a staged start."""
    machine = numbered(inputs, speed_rad_s)
    found = start_stages(machine, move_at_once=any(link.preload_nm for link in machine.link))
    simulated = simulate_start(machine, ideal=True).peaks_nm
    betas, ends_s = found.modes_rad_s, sorted(found.breakaway_s.values())
    figures = {
        "bound_Nm": list(found.bound_nm.values()),
        "mean_Nm": list(found.mean_nm.values()),
        "T_Nm": list(found.entry_nm.values()),
        "T_rate_Nm_per_s": list(found.entry_rate_nm_s.values()),
        "stage_end_s": ends_s,
        "first_mass_to_move": int(min(found.breakaway_s, key=found.breakaway_s.get)),
        "a_Nm": found.mean_nm["12"],
        "A_Nm": found.cosine_nm["12, mode 1"],
        "B_Nm": found.sine_nm["12, mode 1"],
    }
    figures |= dict.fromkeys(("k", "K"), found.bound_factor["12"])
    figures |= dict.fromkeys(("t_breakaway_s", "tau_s"), ends_s[0])
    figures |= dict.fromkeys(("beta_rad_per_s", "stage3_beta_rad_per_s"), betas)
    figures |= dict.fromkeys(("beta_rad_s", "beta2_rad_s", "beta2_rad_per_s"), betas[0])
    figures |= {"omega1_rad_per_s": betas[0], "omega2_rad_per_s": betas[-1]}
    figures |= {"beta1_rad_s": betas[-1]}
    figures |= {f"release{mass}_s": time_s for mass, time_s in found.breakaway_s.items()}
    for n in (1, 2):
        earlier = found.earlier_modes_rad_s.items()
        figures[f"stage{n}_beta_rad_per_s"] = [b for k, b in earlier if f"stage {n}," in k]
    for x in found.bound_nm:
        figures |= dict.fromkeys((f"T{x}max_Nm", f"T{x}_max_Nm"), found.bound_nm[x])
        figures |= dict.fromkeys((f"k{x}", f"K{x}"), found.bound_factor[x])
        figures |= dict.fromkeys((f"T{x}max_ode_Nm", f"ode_T{x}_max_Nm"), simulated[x])
        figures[f"a{x}_Nm"] = found.mean_nm[x]
        # The source numbers its modes from the highest.
        for theirs, ours in enumerate(range(len(betas), 0, -1), start=1):
            figures[f"A{x}_{theirs}_Nm"] = found.cosine_nm[f"{x}, mode {ours}"]
            figures[f"B{x}_{theirs}_Nm"] = found.sine_nm[f"{x}, mode {ours}"]
    return figures


def soft_start(inputs):
    """The example lasts the rigid run-up; the swinging rotor touches its speed well before."""
    machine = numbered(inputs)
    peaks_nm = simulated_start(machine, run_up(machine).run_up_s).loads.max(axis=1)
    return start(inputs) | {"ode_T12_max_Nm": peaks_nm[0], "ode_T13_max_Nm": peaks_nm[1]}


def pa_start(inputs):
    return start(inputs, PA_RAD_S)


def kokett_start(inputs):
    return start(inputs, KOKETT_RAD_S)


def kokett_first_stage(inputs):
    figures = kokett_start(inputs)
    return figures | {"beta_rad_per_s": figures["stage1_beta_rad_per_s"][0]}


def kokett_centrifugal(inputs):
    slack = kokett_start(inputs | {"T0_Nm": 0})
    return kokett_start(inputs) | {"no_preload_T12_max_Nm": slack["T12_max_Nm"]}


def kokett_gains(inputs):
    cases = ({"T0_Nm": 0}, {}, {"T1_Nm": inputs["T1_limited_Nm"]})
    stock, wound, limited = (kokett_start(inputs | case)["T12_max_Nm"] for case in cases)
    return {"gain_preload": stock / wound, "gain_preload_limited": stock / limited}


def pa_gains(inputs):
    stock, wound = pa_start(inputs | {"T12_0_Nm": 0, "T23_0_Nm": 0}), pa_start(inputs)
    return wound | {f"gain{x}": stock[f"T{x}_max_Nm"] / wound[f"T{x}_max_Nm"] for x in (12, 23)}


def _start_history(peaks_nm, times_s, torques_nm, duration_s):
    return {f"T{name}_peak_Nm": peak for name, peak in peaks_nm.items()} | {
        "peak_Nm": list(peaks_nm.values()),
        "peak_first_20ms_Nm": np.abs(torques_nm[:, times_s <= 0.02]).max(axis=1),
        "run_up_s": duration_s,
    }


def start_in_theory(inputs):
    loads = start_loads(numbered(inputs, inputs["w_end_rad_per_s"]))
    peaks_nm, history = {x: link.peak_nm for x, link in loads.links.items()}, loads.history
    return _start_history(peaks_nm, history.times_s, history.torques_nm, loads.duration_s)


def start_simulated(inputs):
    machine = numbered(inputs, inputs["w_end_rad_per_s"])
    motion, steps = simulate_start(machine, ideal=True), simulated_start(machine, 0.02)
    return _start_history(motion.peaks_nm, steps.times_s, steps.loads, motion.duration_s)


def _one_body(inertia_kg_m2, drive_nm, load_nm, speed_rad_s):
    halves = dict.fromkeys(("J1_kg", "J2_kg"), inertia_kg_m2 / 2)
    return numbered(halves | ANY_SPRING | {"T1_Nm": drive_nm, "T2_Nm": load_nm}, speed_rad_s)


def running_up(i):
    found = run_up(_one_body(i["J_kgm2"], i["T1_Nm"], i["T3_Nm"], i["omega_rad_per_s"]))
    return {"t_s": found.run_up_s, "phi_rad": found.angle_rad, "turns": found.turns}


def pivoted_stator(i):
    found = stator_spring(
        _one_body(i["J_kgm2"], i["T_start_Nm"], i["T3_Nm"], i["omega_rad_per_s"]),
        stator_kg_m2=i["J_stator_kgm2"],
        turn_deg=math.degrees(i["phi_rad"]),
        lever_m=i["lever_m"],
        coil_rate_n_m=i["coil_rate_N_per_m"],
        pitch_m=i["pitch_m"],
    )
    return {
        "C_N_per_m": found.spring_n_m,
        "F_N": found.force_n,
        "coils": found.coils,
        "L_m": found.length_m,
    }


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


def each(solver, *ids):
    return dict.fromkeys(ids, solver)


_KO, _SPRING = ("ko-start-direct", "ko-start-reduced"), ("example", "as-sized")
_START_HISTORIES = [f"{x}-ode" for x in _KO] + [f"spring-start-{x}-ode" for x in _SPRING]
_WORM_HISTORIES = [f"selflock-{x}-ode" for x in ("coast", "braked", "mixed")]

SOLVERS = {
    **each(start, *(f"{x}-{part}" for x in _KO for part in ("bound", "stages"))),
    **each(start, *(f"spring-start-{x}-bound" for x in _SPRING)),
    **each(start, *(f"drives-1.33-mode{n}{x}" for n in (1, 2, 3) for x in ("", "-amplitudes"))),
    **each(start, *(f"drives-1.49-{x}" for x in ("rigid", "clutch", "preloaded", "baseline"))),
    **each(start, "drives-1.33-mode3-takedown", "drives-1.45-start"),
    "drives-1.65-branched-start": soft_start,
    "drives-1.77-ko2-stock": start,
    "drives-1.77-ko2-preloaded": lambda inputs: start(inputs | ANY_SPRING),
    **each(start_in_theory, *_START_HISTORIES),
    **each(pa_start, *(f"drives-2.1-pa-{x}" for x in ("flywheel-start", "stock-k12", "stock-k23"))),
    **each(pa_start, *(f"drives-2.9-pa-two-mass-{x}" for x in ("full", "limited"))),
    "drives-2.3-pa-spiral-start": pa_start,
    "drives-2.8-preload-gain": pa_gains,
    **each(running_up, "drives-2.3-run-up", "drives-2.4-run-up"),
    **each(kokett_start, "drives-3.4-kokett-stock", "drives-3.4-kokett-preloaded"),
    "drives-3.5-kokett-preloaded-limited": kokett_start,
    "drives-3.2-kokett-centrifugal": kokett_centrifugal,
    "drives-3.4-kokett-stage1": kokett_first_stage,
    "drives-3.5-kokett-gains": kokett_gains,
    "drives-3.8-pivoted-stator": pivoted_stator,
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
    **each(start_simulated, *_START_HISTORIES),
    **each(worm_simulated, *_WORM_HISTORIES),
    "worm-coupling-ode": rebound_simulated,
}


@pytest.mark.parametrize("example_id", SOLVERS)
def test_worked_example(example_id):
    check_example(example_id, SOLVERS[example_id], LEFT_OUT.get(example_id, ()))


@pytest.mark.parametrize("example_id", SIMULATED)
def test_integrated_example_in_the_simulator(example_id):
    check_example(example_id, SIMULATED[example_id])
