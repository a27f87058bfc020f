"""The time step that a network needs."""

import numpy as np

from analysis.errors import InputError
from simulator.mechanics.network import Network

# Radians of the fastest mode per step. Sticking and slipping are located to first order in it.
_PHASE_PER_STEP = 0.01
# A viscous decay carries no peak, so it only has to be stable and roughly right.
_DECAY_PER_STEP = 0.1
_LONGEST_S, _SHORTEST_S = 5e-5, 5e-8


def longest_step_s(network: Network, machine_name: str) -> float:
    """From Gershgorin's bounds on the fastest oscillation and the fastest viscous decay."""
    tables = network.tables
    links, mobility = tables.links, tables.masses["mobility"].copy()
    for mesh in tables.meshes:  # a self-locking wheel takes inertia away from its worm
        worm, wheel = links["up"][mesh["link"]], links["down"][mesh["link"]]
        factor = mesh["driven_factor"]
        joined = 1 / (1 / mobility[worm] + min(factor, 1.0) / mobility[wheel])
        mobility[worm], mobility[wheel] = joined, max(mobility[wheel], joined * abs(factor))
    up, down = np.abs(links["up_factor"]), np.abs(links["down_factor"])
    for shift in tables.shifts:
        up[shift["link"]] = abs(shift["up_share"]) / min(shift["ratio"], shift["idle_ratio"])
    up[tables.rolls["fabric"]] = tables.rolls["full_radius_m"]
    # Scaled by the root of each mobility the matrices are symmetric, and the bounds are tight.
    up *= np.sqrt(mobility[links["up"]])
    up *= np.sqrt(np.maximum(1 + links["driving_loss"], np.abs(1 - links["driven_loss"])))
    down *= np.sqrt(mobility[links["down"]])

    def row_sums(coefficients: np.ndarray) -> np.ndarray:
        sums = np.zeros(len(mobility))
        np.add.at(sums, links["up"], coefficients * up * (up + down))
        np.add.at(sums, links["down"], coefficients * down * (up + down))
        return sums

    springs = np.maximum(links["k0"], links["k1"])
    stiffness, damping = row_sums(springs), row_sums(links["damping"])
    for carriage in tables.carriages:
        mass = links["down"][carriage["link"]]
        stiffness[mass] += (carriage["spring_n_m"] + carriage["fast_n_m"]) * mobility[mass]
    for motor in tables.motors[tables.motors["constant"] == 0]:
        slope = motor["slope"]
        if motor["breakdown"]:
            slope = motor["breakdown"] / (motor["sharpness"] * motor["breakdown_lag"] ** 2)
        damping[motor["mass"]] += slope * (mobility[motor["mass"]] + mobility[motor["stator"]])
    rates_per_s = np.maximum(np.sqrt(stiffness) / _PHASE_PER_STEP, damping / _DECAY_PER_STEP)
    if rates_per_s.max() > 1 / _SHORTEST_S:
        mass = rates_per_s.argmax()
        joined_to = (links["up"] == mass) | (links["down"] == mass)
        worst = network.load_names[int((springs * (up + down) ** 2 * joined_to).argmax())]
        raise InputError(
            f"machine {machine_name!r} is too stiff to simulate around {worst!r}: it needs steps "
            f"of {1 / rates_per_s.max():.2g} s; check the units, or merge the masses that it joins"
        )
    return float(1 / max(rates_per_s.max(), 1 / _LONGEST_S))
