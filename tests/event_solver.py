"""An independent peer for theory and simulator: scipy's DOP853 with located stick-slip events.

It reads only the machine's tables, and works in shaft angles where the product works in torques.
"""

import numpy as np
from scipy.integrate import solve_ivp

from analysis.machine import Machine


def random_machine(seed):
    """A tree of 2 to 6 masses in shuffled order, with links written either way round."""
    rng = np.random.default_rng(seed)
    count = int(rng.integers(2, 7))
    resistances = rng.uniform(1, 15, count) * (rng.random(count) < 0.75)
    resistances[-1] = rng.uniform(2, 15)
    masses = [
        {"name": f"m{i}", "inertia_kg_m2": rng.uniform(0.005, 0.06), "resistance_nm": float(r)}
        for i, r in enumerate(resistances)
    ]
    links = [
        {
            "name": f"l{i}",
            "between": [f"m{end}" for end in rng.permutation([rng.integers(i), i])],
            "stiffness_nm_rad": 10 ** rng.uniform(2, 3.8),
        }
        for i in range(1, count)
    ]
    load = float(resistances.sum())
    return Machine.model_validate(
        {
            "name": f"random {seed}",
            "speed_rad_s": rng.uniform(30, 90),
            "motor": {"mass": "m0", "start_torque_nm": load * rng.uniform(1.6, 3)},
            "mass": [masses[i] for i in rng.permutation(count)],
            "link": links,
            "brake": {"mass": f"m{rng.integers(count)}", "torque_nm": load * rng.uniform(1, 4)},
        }
    )


def peaks_nm(machine, *, stop_watch_s=None):
    """Peak torques of a start, or of a stop that is watched for `stop_watch_s`."""
    names = [mass.name for mass in machine.mass]
    n, motor = len(names), names.index(machine.motor.mass)
    inertia = np.array([mass.inertia_kg_m2 for mass in machine.mass])
    friction = np.array([mass.resistance_nm for mass in machine.mass])
    stiffness = np.array([link.stiffness_nm_rad for link in machine.link])
    joins = np.zeros((len(stiffness), n))
    for row, link in zip(joins, machine.link, strict=True):
        row[[names.index(end) for end in link.between]] = 1, -1
    springs = joins.T * stiffness @ joins
    drive, state = np.zeros(n), np.zeros(2 * n)
    if stop_watch_s is None:
        drive[motor] = machine.motor.start_torque_nm
    else:
        steady = -friction + friction.sum() * (np.arange(n) == motor)
        state[:n], state[n:] = np.linalg.lstsq(springs, steady)[0], machine.speed_rad_s
        if machine.brake:
            friction[names.index(machine.brake.mass)] += machine.brake.torque_nm

    def net(y):
        return drive - springs @ y[:n]

    def slope(_, y):
        return np.concatenate([y[n:], np.abs(ways) * (net(y) - ways * friction) / inertia])

    def event(i):
        def margin(_, y):
            if i == n:
                return machine.speed_rad_s - y[n + motor]
            return 1e-7 + (ways[i] * y[n + i] if ways[i] else friction[i] - abs(net(y)[i]))

        margin.terminal, margin.direction = True, -1
        return margin

    ways = np.where((friction == 0) | (stop_watch_s is not None), 1.0, 0.0)
    watched = [*np.flatnonzero(friction), *([n] if stop_watch_s is None else [])]
    period_s = 2 * np.pi / np.sqrt(np.linalg.eigvals(springs / inertia[:, None]).real.max())
    now_s, peaks = 0.0, np.zeros(len(stiffness))
    while True:
        for i in np.flatnonzero((ways == 0) & (np.abs(net(state)) > friction)):
            ways[i] = np.sign(net(state)[i])
        solution = solve_ivp(
            slope,
            (now_s, stop_watch_s or 100.0),
            state,
            method="DOP853",
            rtol=1e-10,
            atol=1e-11,
            max_step=period_s / 12,
            events=[event(i) for i in watched],
            dense_output=True,
        )
        end_s, state = solution.t[-1], solution.y[:, -1].copy()
        angles = solution.sol(np.linspace(now_s, end_s, 2 + int(200 * (end_s - now_s) / period_s)))
        peaks = np.maximum(peaks, stiffness * np.abs(joins @ angles[:n]).max(axis=1))
        fired = [i for i, times in zip(watched, solution.t_events, strict=True) if len(times)]
        if not fired or n in fired:
            return dict(zip((link.name for link in machine.link), peaks, strict=True))
        now_s = end_s
        for i in fired:
            state[n + i], ways[i] = 0.0, 0.0
