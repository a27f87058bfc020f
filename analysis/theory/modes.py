"""Natural modes of a stage, and the bound that the sum of their amplitudes gives."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.machine import Train
from analysis.machine.train import Vector
from analysis.theory.linear_stage import LinearStage, Regime, linear_stage


def undamped_modes(train: Train, regime: Regime) -> tuple[Vector, Vector]:
    """Frequencies (rad/s, ascending) and shapes of K = C B M B', symmetrised by sqrt(C)."""
    root_stiffness = np.sqrt(train.stiffness_nm_rad)
    if regime.clutch:
        root_stiffness[train.clutch_link] = 0.0
    coupling = root_stiffness[:, None] * train.incidence
    mobility = np.abs(regime.masses) / train.inertia_kg_m2
    squares, shapes = np.linalg.eigh(coupling * mobility @ coupling.T)
    swinging = squares > 1e-12 * max(squares[-1], 0.0)
    return np.sqrt(squares[swinging]), shapes[:, swinging]


def all_moving(train: Train) -> Regime:
    return Regime(masses=(1,) * len(train.mass_names))


def damped_frequencies_hz(train: Train) -> Vector:
    """The frequencies at which the moving train rings under a constant motor torque."""
    poles = np.linalg.eigvals(linear_stage(train, all_moving(train), np.zeros(3), 0.0).system)
    ringing = poles.imag > 1e-6 * np.abs(poles).max()
    return np.asarray(np.sort(poles.imag[ringing]) / (2 * np.pi))


def shortest_half_wave_s(train: Train) -> float:
    """Half a period of the highest mode: the briefest event that a torque chain must follow."""
    if not train.nonlinear:
        return 0.5 / float(max(damped_frequencies_hz(train), default=1.0))
    machine = train.machine
    stiffness = np.array([x.stop_stiffness_nm_rad or x.stiffness_nm_rad or 0 for x in machine.link])
    beta = undamped_modes(replace(train, stiffness_nm_rad=stiffness), all_moving(train))[0]
    pins = [(x.pin_stop_stiffness_n_m or x.pin_stiffness_n_m) / x.mass_kg for x in machine.carriage]
    return float(np.pi / max([*beta, *np.sqrt(pins), 2 * np.pi]))


@dataclass(frozen=True, eq=False)
class ModalTerms:
    """T = mean + the sum of cosine cos(beta t) + sine sin(beta t). Rows are links."""

    beta_rad_s: Vector
    mean_nm: Vector
    cosine_nm: Vector
    sine_nm: Vector

    @property
    def bound_nm(self) -> Vector:
        return np.asarray(np.abs(self.mean_nm) + np.hypot(self.cosine_nm, self.sine_nm).sum(axis=1))


def modal_terms(train: Train, stage: LinearStage, state: Vector) -> ModalTerms:
    """Of an undamped stage at constant torques."""
    links, root_stiffness = len(train.link_names), np.sqrt(train.stiffness_nm_rad)
    beta, shapes = undamped_modes(train, stage.regime)
    in_links, rate = root_stiffness[:, None] * shapes, stage.system @ state
    sine = in_links * (shapes.T @ (rate[:links] / root_stiffness)) / beta
    cosine = -in_links * (shapes.T @ ((stage.system @ rate)[:links] / root_stiffness)) / beta**2
    return ModalTerms(beta, state[:links] - cosine.sum(axis=1), cosine, sine)
