"""A start or a stop predicted by theory, or by simulation where theory has no closed form."""

from dataclasses import dataclass, replace

from analysis.findings import Method
from analysis.machine import Machine, train_of
from analysis.theory import brake_loads, braking_need, start_loads
from analysis.theory.formula import formula
from analysis.theory.mechanisms.scope import for_start, for_stop
from analysis.theory.staged import NoClosedFormError
from analysis.userfiles import Positive


@dataclass(frozen=True)
class LinkPrediction:
    """Magnitudes. A simulated prediction has no bound."""

    peak_nm: float
    bound_nm: float | None
    overload_factor: float | None
    running_nm: float
    peak_time_s: float | None


@dataclass(frozen=True)
class Prediction:
    """The last four figures are those of a stop with a `[yarn]` table."""

    links: dict[str, LinkPrediction]
    peaks_n: dict[str, float]
    duration_s: float
    modes_hz: tuple[float, ...]
    method: Method
    warnings: tuple[str, ...]
    speed_m_s: float | None = None
    allowed_s: float | None = None
    coasting_s: float | None = None
    brake_torque_nm: float | None = None


@formula
def predict_start(machine: Machine) -> Prediction:
    """Loads of a direct start."""
    return _predict(machine, "start", None)


@formula
def predict_brake(machine: Machine, *, speed_m_s: Positive | None = None) -> Prediction:
    """Loads of a stop, and the time that the yarn reserve allows."""
    found = _predict(machine, "brake", speed_m_s)
    if not (machine.yarn and machine.cylinder):
        return found
    need = braking_need(machine, speed_m_s)
    found = replace(found, speed_m_s=need.speed_m_s, brake_torque_nm=need.brake_torque_nm)
    return replace(found, allowed_s=need.allowed_s, coasting_s=need.coasting_s)


def _predict(machine: Machine, event: str, speed_m_s: float | None) -> Prediction:
    plain, warnings = for_start(machine) if event == "start" else for_stop(machine)
    surface_m_s = speed_m_s
    if machine.carriage and not machine.cylinder:  # without its carriage it has no surface speed
        changes = {"speed_rad_s": machine.shaft_speed_rad_s(speed_m_s)}
        plain, surface_m_s = plain.model_copy(update=changes), None
    try:
        loads = start_loads(plain) if event == "start" else brake_loads(plain, surface_m_s)
    except NoClosedFormError as error:
        return _simulated(machine, event, speed_m_s, ", ".join(error.elements))
    links = {name: LinkPrediction(**vars(load)) for name, load in loads.links.items()}
    return Prediction(links, {}, loads.duration_s, loads.modes_hz, "theory", warnings)


def _simulated(machine: Machine, event: str, speed_m_s: float | None, beyond: str) -> Prediction:
    from simulator import simulate_brake, simulate_start

    motion = simulate_start(machine) if event == "start" else simulate_brake(machine, speed_m_s)
    train = train_of(machine)
    running_nm = dict(zip(train.link_names, abs(train.running_torque_nm).tolist(), strict=True))
    links = {}
    for name, peak_nm in motion.peaks_nm.items():
        load_nm = running_nm.get(name, machine.takeup.slip_torque_nm if machine.takeup else 0.0)
        factor = peak_nm / load_nm if load_nm else None
        links[name] = LinkPrediction(peak_nm, None, factor, load_nm, None)
    warnings = [
        f"theory has no closed form for {beyond}; this prediction is simulated, with the file's "
        "damping, delays and motor curve, and has no bound",
        *motion.warnings,
    ]
    return Prediction(links, motion.peaks_n, motion.duration_s, (), "simulated", tuple(warnings))
