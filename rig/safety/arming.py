"""What the devices themselves say against a run."""

from rig.control.devices import Devices
from rig.safety.interlocks import unsafe_contacts


def refusals(devices: Devices) -> list[str]:
    """Found by reading only. A device that does not answer raises DeviceError."""
    found = devices.motor.problems()
    for bank in devices.outputs:
        found += bank.problems()
    if devices.dead_man:
        found += devices.dead_man.problems()
    for inputs in devices.inputs:
        found += unsafe_contacts(inputs.read(), watch_yarn=False)
    return found
