"""A machine without what theory omits, and the elements for which theory has no closed form."""

from collections.abc import Iterator
from typing import TypeVar

from analysis.machine.elements import Actuator
from analysis.machine.model import Machine
from analysis.userfiles import Section

S = TypeVar("S", bound=Section)

_AT_ONCE = dict.fromkeys(Actuator.model_fields, 0.0)
_NONLINEAR_LINKS = {
    "backlash_rad": "backlash",
    "stop_rad": "a stop",
    "pretension_nm": "a pretensioned spring",
    "freewheel": "a freewheel",
    "shear_nm": "a shear pin",
    "ratchet_nm": "a ratchet",
    "idle_ratio": "a shifting variator",
    "is_worm": "a worm mesh",
}


def idealised(machine: Machine) -> Machine:
    """No damping, backlash, drag, breakdown torque, delay or ramp."""

    def each(tables: list[S], **values: object) -> list[S]:
        return [table.model_copy(update=values) for table in tables]

    motor = _AT_ONCE | {"coast_drag_nm": 0.0, "ramp_s": 0.0, "breakdown_torque_nm": None}
    changes = {
        "motor": machine.motor.model_copy(update=motor),
        "extra_motor": each(machine.extra_motor, **motor),
        "link": each(machine.link, damping_nm_s_rad=0.0, backlash_rad=0.0, shift_s=0.0),
        "clutch": machine.clutch and machine.clutch.model_copy(update=_AT_ONCE),
        "brake": machine.brake and machine.brake.model_copy(update=_AT_ONCE),
        "friction": each(machine.friction, **_AT_ONCE),
        "carriage": each(machine.carriage, pin_damping_n_s_m=0.0, pin_backlash_m=0.0),
    }
    return machine.model_copy(update=changes)


def nonlinear_elements(machine: Machine) -> Iterator[str]:
    """Everything that the staged linear solution cannot take in, in words."""
    masses = [mass.name for mass in machine.mass]
    for link in machine.link:
        yield from (
            f"{w} in {link.name!r}" for k, w in _NONLINEAR_LINKS.items() if getattr(link, k)
        )
        if link.reversing or not set(link.between) <= set(masses):
            yield f"the {'reversing gear' if link.reversing else 'link to the frame'} {link.name!r}"
    if machine.motor.breakdown_torque_nm:
        yield "the motor's Kloss curve"
    if machine.motor.ramp_s:
        yield "the frequency ramp"
    yield from (f"the extra motor {motor.name!r}" for motor in machine.extra_motor)
    # Brakes on one output are one more dry friction each, as long as they act at the same time.
    brakes = [friction for friction in machine.frictions if friction.fed_by == "brake"]
    timings = {(brake.delay_s, brake.rise_s, brake.release_s) for brake in brakes}
    for friction in machine.friction:
        if friction not in brakes or len(timings) > 1:
            kind = {"brake": "brake", "belt": "belt"}.get(friction.law, f"{friction.law} clutch")
            yield f"the {kind} {friction.name!r}"
    yield from (f"the carriage {carriage.name!r}" for carriage in machine.carriage)
    if machine.takeup:
        yield "the take-up roll"
