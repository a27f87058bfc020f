"""A machine's predicted response: from theory where it has a closed form, or else simulated."""

from analysis.machine import Machine, train_of
from analysis.machine.scenario import FIELD, Response, Scenario
from analysis.theory.staged import solve


def beyond_theory(machine: Machine, scenario: Scenario) -> tuple[str, ...]:
    """What keeps the staged solution from applying, in words."""
    changing = any(switch.output == FIELD for switch in scenario.switches)
    return train_of(machine).nonlinear + ("the change of speed",) * changing


def staged_response(machine: Machine, scenario: Scenario, duration_s: float) -> Response:
    """The staged solution with the file's damping, ramps, delays and slip line."""
    train = train_of(machine)
    history = solve(train, scenario, lambda _: duration_s)
    loads = dict(zip(train.link_names, history.torques_nm, strict=True))
    speeds = dict(zip(train.mass_names, history.speeds_rad_s, strict=True))
    return Response(history.times_s, loads, speeds)
