"""The response of a machine to recorded switching, for where theory has no closed form."""

import math

import numpy as np

from analysis.machine import Machine, train_of
from analysis.machine.outputs import outputs_of
from analysis.machine.scenario import FIELD, Response, Scenario
from simulator.mechanics.drivetrain import Drivetrain

# At a hundredth of a radian a step, every sixth keeps 100 points in the shortest period. A sudden
# change must stay sudden too, to show what it does to a sensor.
_MOST_STRIDE, _FINEST_S = 6, 4e-5
_CHUNK_STEPS = 60 * 2048


def replay(machine: Machine, scenario: Scenario, duration_s: float) -> Response:
    train = train_of(machine)
    drive = Drivetrain(train)
    if scenario.speed_rad_s:
        drive.run_steadily(scenario.speed_rad_s)
    elif scenario.wound_nm:
        drive.wind(scenario.wound_nm)
    drive.set_field(scenario.field_speed_rad_s)
    drive.set_at_once({name: scenario.first_levels.get(name, 0.0) for name in outputs_of(machine)})
    for name, (place_m, forward) in scenario.carriages.items():
        drive.place_carriage(name, place_m, forward)
    fields = sorted((s.time_s, s.level) for s in scenario.switches if s.output == FIELD)
    for switch in scenario.switches:
        drive.command(switch.output, switch.level, switch.time_s)
    step_s, parts = drive.longest_step_s, []
    stride = min(_MOST_STRIDE, max(1, int(_FINEST_S / step_s)))
    for until_s, field_rad_s in [*fields, (duration_s, 0.0)]:
        while (steps := math.ceil((until_s - drive.now_s) / step_s - 1e-6)) > 0:
            latest = drive.advance(min(steps, _CHUNK_STEPS), step_s)
            kept = (latest.times_s[None], latest.loads, latest.speeds_rad_s)
            parts.append(np.vstack([values[:, ::stride] for values in kept]))
        drive.set_field(field_rad_s)
    times_s, *rows = np.hstack(parts)
    loads = dict(zip(drive.load_names, rows, strict=False))
    return Response(times_s, loads, dict(zip(train.mass_names, rows[len(loads) :], strict=True)))
