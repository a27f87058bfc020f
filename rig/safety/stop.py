"""The stop: motors off, clutches released, brakes applied, and the proof of it."""

from collections.abc import Callable, Iterable
from functools import partial

from drivers import Motor, Outputs
from rig.control.devices import Devices, share_of

# A drive's output takes a moment to die away after it has accepted the stop.
_READ_BACKS, _READ_BACK_GAP_S = 3, 0.1


def command_stop(devices: Devices) -> list[str]:
    """Try every device, whichever fail. Returns what went wrong."""
    banks = [bank for bank in devices.outputs if share_of(bank, devices.safe_levels)]
    # An open clutch frees the brake from the motor at once. Without one the motor must go first.
    first = [bank for bank in banks if "clutch" in bank.names]
    writes = {bank: partial(bank.write, share_of(bank, devices.safe_levels)) for bank in banks}
    rest = [writes[bank] for bank in banks if bank not in first]
    if first:
        return attempt_all([writes[first[0]], *rest, devices.motor.stop])
    return attempt_all([devices.motor.stop, *rest])


def verify_stop(devices: Devices) -> list[str]:
    """What the devices' own read-back says against their being stopped."""
    checks = [partial(_motor_doubt, devices, devices.motor)]
    checks += [partial(_output_doubt, devices, bank) for bank in devices.outputs]
    return attempt_all(checks)


def stop_and_verify(devices: Devices) -> list[str]:
    """A stop that does not read back is sent once more."""
    command_stop(devices)
    if not verify_stop(devices):
        return []
    command_stop(devices)
    return verify_stop(devices)


def stop_and_release(devices: Devices) -> list[str]:
    """After a stop in doubt the dead-man device is left to run out, and drop the outputs itself."""
    doubts = stop_and_verify(devices)
    if devices.dead_man and not doubts:
        attempt_all([devices.dead_man.release])
    return doubts


def attempt_all(actions: Iterable[Callable[[], str | None]]) -> list[str]:
    """What each action returns or raises. Not even a driver's bug keeps the next from running."""
    doubts = []
    for action in actions:
        try:
            doubts.append(action())
        except Exception as error:
            doubts.append(str(error) or type(error).__name__)
    return [doubt for doubt in doubts if doubt]


def _motor_doubt(devices: Devices, motor: Motor) -> str | None:
    for _ in range(_READ_BACKS):
        if not motor.status().running:
            return None
        devices.clock.sleep(_READ_BACK_GAP_S)
    return "the drive still reports that it runs"


def _output_doubt(devices: Devices, bank: Outputs) -> str | None:
    levels = bank.read()
    wrong = [
        name for name, safe in share_of(bank, devices.safe_levels).items() if levels[name] != safe
    ]
    return "; ".join(f"the {name} output reads back as {levels[name]:g}" for name in wrong)
