"""Manual control. It is a run like any other, so it has every interlock and is recorded."""

from collections.abc import Callable
from functools import partial

from analysis.machine.sequence import Step, plain_start
from rig.control.orders import Orders
from rig.control.rig import Rig
from rig.experiments.experiment import DRIVE_CHANNELS, Demands, Experiment, Settings

_LOOK_S = 0.02
# Left alone, it ends, so that no stand stays armed overnight.
_IDLE_S = 600.0


class SetUpSettings(Settings):
    def demands(self) -> Demands:
        return Demands(clutch_delay_s=0.0)


def set_up_experiment(orders: Orders) -> Experiment[SetUpSettings]:
    return Experiment(SetUpSettings, partial(_obey, orders), 5000.0, DRIVE_CHANNELS)


def _obey(orders: Orders, rig: Rig, _: SetUpSettings) -> None:
    switches: dict[tuple[str, bool], Callable[[], None]] = {
        ("clutch", True): partial(rig.engage_clutch, wait=False),
        ("clutch", False): rig.release_clutch,
        ("brake", True): rig.apply_brake,
        ("brake", False): rig.release_brake,
    }
    idle_s = 0.0
    while idle_s < _IDLE_S:
        if orders.jog_percent:
            _jog(orders, rig)
        elif order := orders.take():
            if order[0] == "finish":
                return
            (rig.take_zero if order[0] == "zero" else switches[order[0], bool(order[1])])()
        else:
            rig.wait(_LOOK_S)
            idle_s += _LOOK_S
            continue
        idle_s = 0.0


def _jog(orders: Orders, rig: Rig) -> None:
    """From the stopped state, through the clutch. No step after the motor's start waits."""
    rig.stop()
    speed = Step(speed_percent=min(max(orders.jog_percent, 1.0), 100.0))
    for step in (speed, *plain_start(rig.machine, 0.0)):
        if orders.jog_percent:
            rig.follow([step])
    while orders.jog_percent:
        rig.wait(_LOOK_S)
    rig.stop()
    rig.wait_for_rest()
