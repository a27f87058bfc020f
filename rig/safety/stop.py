"""The stop: motor off, clutch released, brake applied, and the proof of it."""

from collections.abc import Callable

from drivers import DeviceError
from rig.control.devices import Devices

_SAFE_LEVELS = {"clutch": 0.0, "brake": 1.0}


def command_stop(devices: Devices, *, declutches: bool) -> list[str]:
    """Try every device, whichever fail. Returns what went wrong."""
    actions: list[Callable[[], None]] = [
        lambda: devices.outputs.write(_SAFE_LEVELS),
        devices.motor.stop,
    ]
    # An open clutch frees the brake from the motor at once. Without one the motor must go first.
    failures = []
    for action in actions if declutches else reversed(actions):
        try:
            action()
        except DeviceError as error:
            failures.append(str(error))
    return failures


def verify_stop(devices: Devices) -> list[str]:
    """What the devices' own read-back says against their being stopped."""
    doubts = []
    try:
        if devices.motor.status().running:
            doubts.append("the drive still reports that it runs")
    except DeviceError as error:
        doubts.append(str(error))
    try:
        levels = devices.outputs.read()
        doubts += [
            f"the {name} output reads back as {levels[name]:g}"
            for name, safe in _SAFE_LEVELS.items()
            if levels[name] != safe
        ]
    except DeviceError as error:
        doubts.append(str(error))
    return doubts
