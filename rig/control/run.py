"""One run: arm, carry out the procedure, and stop the stand however that ends."""

import traceback
from collections.abc import Callable
from pathlib import Path

from analysis.errors import InputError
from analysis.runs import Manifest, Outcome
from analysis.runs.manifest import write_manifest
from drivers import DeviceError
from rig.control.acquisition import Acquisition
from rig.control.devices import Devices
from rig.control.rig import Rig
from rig.recording.recorder import Recorder, RecordingError
from rig.safety.interrupts import Interrupts
from rig.safety.supervisor import RigError, Supervisor

# A virtual clock stands still while the disk catches up, so no sample can be lost by waiting.
_VIRTUAL_PATIENCE_S = 60.0


def record_run(
    folder: Path,
    manifest: Manifest,
    devices: Devices,
    procedure: Callable[[Rig], None],
    interrupts: Interrupts,
) -> Manifest:
    """Returns the final manifest. Faults and interruptions are outcomes, not exceptions."""
    write_manifest(folder, manifest)
    supervisor = recorder = None
    outcome: Outcome = "completed"
    cause = None
    try:
        try:
            with interrupts.shield():
                names = [spec.name for spec in manifest.channels]
                rate_hz = devices.daq.start(names, manifest.rate_hz)
                manifest = manifest.model_copy(update={"rate_hz": rate_hz})
                write_manifest(folder, manifest)
                patience_s = _VIRTUAL_PATIENCE_S if manifest.simulated else 0.0
                recorder = Recorder(folder, manifest.channels, rate_hz, patience_s)
                acquisition = Acquisition(devices.daq, manifest.channels, rate_hz, recorder)
                supervisor = Supervisor(manifest.machine, devices, acquisition, interrupts)
            _arm(supervisor)
            procedure(Rig(supervisor))
        finally:
            interrupts.silence()
    except KeyboardInterrupt:
        outcome, cause = "interrupted", f"interrupted by {interrupts.received or 'Ctrl-C'}"
    except (DeviceError, RigError, RecordingError, InputError) as error:
        outcome, cause = "fault", str(error)
    except BaseException as error:  # a procedure may raise anything, SystemExit included
        outcome, cause = "fault", f"the procedure raised {type(error).__name__}: {error}"
        if supervisor:
            supervisor.acquisition.log("exception", traceback=traceback.format_exc())

    doubts, samples = [], 0
    if supervisor:
        doubts = supervisor.shut_down()
        supervisor.acquisition.log("end", outcome=outcome, cause=cause, stop_doubts=doubts)
        samples = supervisor.acquisition.samples
    devices.daq.close()
    lost = recorder.close() if recorder else None
    if outcome == "completed" and (doubts or lost):
        outcome, cause = "fault", lost or f"the stop is not verified: {'; '.join(doubts)}"
    ending = {"outcome": outcome, "cause": cause, "stop_verified": not doubts, "samples": samples}
    manifest = manifest.model_copy(update=ending)
    write_manifest(folder, manifest)
    return manifest


def _arm(supervisor: Supervisor) -> None:
    with supervisor.interrupts.shield():
        devices = supervisor.devices
        if problems := devices.motor.problems():
            raise RigError("; ".join(problems))
        devices.outputs.write({"clutch": 0.0, "brake": 1.0, "yarn_trip": 0.0})
    supervisor.wait_for_rest()
