"""One second of an undamped three-mass start, sampled at 50 kHz, beside two other solvers."""

import numpy as np
import opentorsion
from scipy.integrate import solve_ivp

from analysis.machine import Machine, train_of
from benchmarks.measure import Row, medians_s
from simulator.mechanics.drivetrain import Drivetrain

INERTIAS, STIFFNESSES = np.array([0.023, 0.026, 0.021]), np.array([1940.0, 3062.0])
MOTOR_NM, FRICTIONS_NM = 48.6, np.array([0.0, 4.4, 17.7])
TIMES_S = np.arange(50_000) / 50e3
MACHINE = Machine.model_validate(
    {
        "name": "three masses",
        "speed_rad_s": 1000.0,
        "motor": {"mass": "0", "start_torque_nm": MOTOR_NM},
        "mass": [
            {"name": str(i), "inertia_kg_m2": j, "resistance_nm": r}
            for i, (j, r) in enumerate(zip(INERTIAS.tolist(), FRICTIONS_NM.tolist(), strict=True))
        ],
        "link": [
            {"name": f"link {i}", "between": [str(i), str(i + 1)], "stiffness_nm_rad": c}
            for i, c in enumerate(STIFFNESSES.tolist())
        ],
    }
)


def ours():
    """From the machine file, with the step that the simulator chooses."""
    drive = Drivetrain(train_of(MACHINE))
    drive.set_field(1000.0)
    drive.command("motor", 1.0)
    return drive.advance(int(1 / drive.longest_step_s), drive.longest_step_s).loads.max(axis=1)


def dop853():
    """No mass sticks again once it moves, so each breakaway is one event."""

    def slope(_, y, moving):
        nets = [MOTOR_NM - y[0], y[0] - y[1], y[1]] - FRICTIONS_NM
        return np.concatenate([STIFFNESSES * (y[2:4] - y[3:]), moving * nets / INERTIAS])

    now_s, state, peaks = 0.0, np.zeros(5), np.zeros(2)
    for stage in (1, 2, 3):

        def breakaway(_, y, __, stage=stage):
            return (y[0] - y[1] if stage == 1 else y[1]) - FRICTIONS_NM[stage]

        breakaway.terminal = True
        found = solve_ivp(
            slope,
            (now_s, 1.0),
            state,
            "DOP853",
            TIMES_S[now_s <= TIMES_S],
            events=breakaway if stage < 3 else None,
            args=(np.arange(3) < stage,),
            rtol=1e-8,
            atol=1e-8,
        )
        peaks = np.maximum(peaks, found.y[:2].max(axis=1))
        if stage < 3:
            now_s, state = found.t_events[0][0], found.y_events[0][0]
    return peaks


def open_torsion():
    """Linear: the resistances act as constant torques."""
    shafts = [opentorsion.Shaft(i, i + 1, k=c, I=0) for i, c in enumerate(STIFFNESSES)]
    disks = [opentorsion.Disk(i, j) for i, j in enumerate(INERTIAS)]
    excitation = opentorsion.TransientExcitation(3, TIMES_S)
    for node, torque_nm in enumerate([MOTOR_NM, 0, 0] - FRICTIONS_NM):
        excitation.add_transient(node, np.full(len(TIMES_S), torque_nm))
    return opentorsion.Assembly(shafts, disks).dsim(excitation)


def run(folder):
    off = np.abs(ours() / dop853() - 1).max()
    ours_s, *peers_s = medians_s(ours, dop853, open_torsion, repeats=9)
    for name, peer_s in zip(("DOP853 with events", "openTorsion"), peers_s, strict=True):
        own, ratio = f"{1e3 * ours_s:.1f} ms, peaks {100 * off:.4f} % off", peer_s / ours_s
        baseline, met = f"{name} {1e3 * peer_s:.0f} ms", ratio >= 50 and off < 1e-3
        yield Row("Stick-slip start", own, baseline, f"{ratio:.0f} times", "50 times", met)
