"""The worked examples on starts."""

import math

import numpy as np
import pytest

from analysis.theory import start_loads
from analysis.theory.mechanisms import (
    run_up,
    start_stages,
    stator_spring,
)
from simulator import simulate_start
from tests.theory.mechanism_cases import (
    numbered,
    simulated_start,
)
from tests.worked import ANY_SPRING, check_example, each

# The examples give no running speed for these machines; their presets do.
PA_RAD_S, KOKETT_RAD_S = 292.17, 149.75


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


_KO, _SPRING = ("ko-start-direct", "ko-start-reduced"), ("example", "as-sized")
_START_HISTORIES = [f"{x}-ode" for x in _KO] + [f"spring-start-{x}-ode" for x in _SPRING]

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
}


@pytest.mark.parametrize("example_id", SOLVERS)
def test_worked_example(example_id):
    check_example(example_id, SOLVERS[example_id])


@pytest.mark.parametrize("example_id", _START_HISTORIES)
def test_integrated_example_in_the_simulator(example_id):
    check_example(example_id, start_simulated)
