"""One run: arm, carry out the procedure, and stop the stand however that ends."""

import traceback
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from analysis.errors import InputError
from analysis.machine.sequence import Sequences
from analysis.runs import Manifest
from drivers import Daq, DeviceError
from drivers.interfaces import Nullable, Shuntable
from rig.control.acquisition import Acquisition
from rig.control.devices import Devices
from rig.control.procedure_thread import ProcedureError, ProcedureThread
from rig.control.rig import Rig
from rig.experiments.experiment import Uses
from rig.files.stand import Stand
from rig.files.wiring import StandChannel
from rig.recording.recorder import Recorder, Watcher
from rig.safety.arming import refusals
from rig.safety.interrupts import StopRequest
from rig.safety.states import RunState, StopRequestedError, TripError
from rig.safety.stop import attempt_all, stop_and_release, verify_stop
from rig.safety.supervisor import Rules, Supervisor


@dataclass(frozen=True)
class Job:
    """The procedure is given a Rig if it uses the drive, and a Fixture if only the gauges."""

    manifest: Manifest
    stand: Stand
    channels: Sequence[StandChannel]
    rules: Rules
    procedure: Callable[[Any], None]
    sequences: Sequences = field(default_factory=Sequences)
    uses: Uses = "drive"


def record_run(
    folder: Path,
    job: Job,
    devices: Devices,
    stop_request: StopRequest,
    watcher: Watcher | None = None,
) -> Manifest:
    """Returns the final manifest. Faults and interruptions are outcomes, not exceptions."""
    recorder = Recorder(folder, job.manifest, devices.disk_patience_s, watcher)
    state, supervisor = RunState(recorder.log), None
    for bus in devices.buses:
        bus.on_retry = lambda cause: recorder.log("retry", cause=cause)
    try:
        state.enter("arming")
        supervisor = _begin_sampling(job, devices, recorder, stop_request)
        supervisor.enable()
        supervisor.acquisition.log_zero("before")
        state.enter("running")
        thread = ProcedureThread()
        rig = Rig(supervisor, thread, job.sequences)
        meanwhile = supervisor.step if devices.real_time else stop_request.heed
        thread.serve(partial(job.procedure, rig), meanwhile, job.rules.limits.procedure_s)
    except BaseException as error:
        latch_error(state, error, recorder)

    state.enter("stopping")
    doubts = stop_and_release(devices)
    doubts += attempt_all([partial(_watch_rest, supervisor)])
    devices.daq.close()
    if doubts:
        state.latch("fault", f"the stop is not verified: {'; '.join(doubts)}")
    if (failure := recorder.flush()) and failure != state.cause:
        state.latch("fault", failure)
    state.enter("faulted" if doubts or state.outcome == "fault" else "stopped")
    return recorder.close(state.outcome, state.cause, stop_verified=not doubts)


def _begin_sampling(
    job: Job, devices: Devices, recorder: Recorder, stop_request: StopRequest
) -> Supervisor:
    if problems := refusals(devices):
        raise TripError("; ".join(problems))
    if devices.dead_man:
        devices.dead_man.arm()
    devices.write({**devices.safe_levels, "yarn_trip": 0.0})
    if doubts := verify_stop(devices):  # or closing the dead-man contact could engage the clutch
        raise TripError("; ".join(doubts))
    set_bridges(job, devices.daq)
    acquisition = start_sampling(job, devices.daq, recorder)
    return Supervisor(job.manifest.machine, devices, acquisition, job.rules, stop_request)


def set_bridges(job: Job, daq: Daq) -> None:
    if isinstance(daq, Nullable) and (names := [c.name for c in job.channels if c.null_offset]):
        daq.null_offsets(names)
    if isinstance(daq, Shuntable) and (names := [c.name for c in job.channels if c.shunt]):
        daq.shunt_calibrate(names)


def start_sampling(job: Job, daq: Daq, recorder: Recorder) -> Acquisition:
    rate_hz = daq.start([channel.name for channel in job.channels], job.manifest.rate_hz)
    if not recorder.samples:
        recorder.begin([c.spec(daq.delay_s(c.name)) for c in job.channels], rate_hz)
    return Acquisition(daq, job.channels, rate_hz, job.rules.limits.block_s, recorder)


def latch_error(state: RunState, error: BaseException, recorder: Recorder) -> None:
    origin = error.__cause__ if isinstance(error, ProcedureError) else error
    if isinstance(origin, StopRequestedError | KeyboardInterrupt):
        state.latch("interrupted", str(origin) or "interrupted by Ctrl-C")
    elif isinstance(error, DeviceError | TripError | InputError):
        state.latch("fault", str(error))
    else:
        named = str(error) if origin is not error else f"{type(error).__name__}: {error}"
        state.latch("fault", named)
        recorder.log("exception", traceback="".join(traceback.format_exception(origin)))


def _watch_rest(supervisor: Supervisor | None) -> str | None:
    """Keep recording until rest. If sampling never began, nothing was ever set in motion."""
    try:
        if supervisor:
            supervisor.wait_for_rest(checked=False)
            supervisor.acquisition.log_zero("after")
    except (DeviceError, TripError) as error:
        return f"rest was not seen: {error}"
    return None
