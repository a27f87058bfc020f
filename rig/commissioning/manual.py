"""Stopping a stand and clearing its latched fault, outside any run."""

from contextlib import ExitStack, closing, suppress
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from drivers import DeviceError
from drivers.interfaces import Clearable
from rig.control.connect import connect
from rig.control.devices import Devices
from rig.files.stand import Stand, load_stand
from rig.safety.arming import refusals
from rig.safety.latch import Latch
from rig.safety.ownership import StandBusyError, asking_owner_to_stop, owning
from rig.safety.stop import attempt_all, stop_and_release, stop_and_verify
from simulator.serve.operator import ask_operator

_HANDOVER_S = 5.0
_RATE_HZ, _LOOK_S, _LOOKS = 250.0, 0.1, 300
_REST_SHARE = 0.004


def stop_stand(path: str | Path) -> list[str]:
    """Bring a stand to rest, asking a running controller to do so first. Returns every doubt
    that it has stopped."""
    path = Path(path)
    stand = load_stand(path).resolve()
    with ExitStack() as stack:
        # A controller that does not let go is no reason not to try.
        with asking_owner_to_stop(stand), suppress(StandBusyError):
            stack.enter_context(owning(stand, wait_s=_HANDOVER_S))
        devices = stack.enter_context(connect(stand, path))
        doubts = stop_and_release(devices)
        return list(dict.fromkeys(doubts + attempt_all([lambda: _turning(stand, devices)])))


def reset_stand(path: str | Path) -> str | None:
    """Clear the latched fault and return its cause. Refused while the devices object to a run."""
    path = Path(path)
    stand, latch = load_stand(path).resolve(), Latch(path)
    with owning(stand):
        if stand.served:
            ask_operator(stand.served.operator_port, {"reset": True})
        with connect(stand, path) as devices:
            if isinstance(devices.dead_man, Clearable):
                devices.dead_man.clear()
            if doubts := stop_and_verify(devices):
                raise DeviceError("; ".join(doubts))
            if problems := refusals(devices):
                raise InputError("\n- ".join(["the fault cannot be cleared yet:", *problems]))
        cause = latch.cause
        latch.clear()
    return cause


def _turning(stand: Stand, devices: Devices) -> str | None:
    names = [channel.name for channel in stand.channel if channel.measures == "speed"]
    if not names:
        return "rest was not seen: the stand has no speed channel"
    with closing(devices.daq) as daq:
        rate_hz = daq.start(names, _RATE_HZ)
        daq.read(max(2, round(_LOOK_S * rate_hz)))  # an encoder's smoothing has to fill first
        for _ in range(_LOOKS):
            speed_rad_s = np.abs(daq.read(max(2, round(_LOOK_S * rate_hz))).mean(axis=1)).max()
            if speed_rad_s < _REST_SHARE * stand.limits.speed_rad_s:
                return None
    return f"the machine still turns at {speed_rad_s:.1f} rad/s"
