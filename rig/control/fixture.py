"""A run in which nothing moves: the operator puts loads on, and only the DAQ is used."""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from analysis.errors import InputError
from analysis.runs import Manifest
from rig.control.attendant import Errand
from rig.control.devices import Devices
from rig.control.run import Job, latch_error, set_bridges, start_sampling
from rig.recording.recorder import Recorder, Watcher
from rig.safety.interrupts import StopRequest
from rig.safety.states import RunState, StopRequestedError, TripError


class Fixture:
    """The DAQ rests while the operator works, however long that takes."""

    def __init__(
        self,
        job: Job,
        devices: Devices,
        recorder: Recorder,
        carry_out: Callable[[Errand], None],
        stop_request: StopRequest,
    ) -> None:
        self.unit = job.channels[0].unit
        self._job, self._devices, self._recorder = job, devices, recorder
        self._carry_out, self._stop_request = carry_out, stop_request

    def read_under(self, errand: Errand, load: float, settle_s: float, read_s: float) -> None:
        """Have the load put on, and record it as a window named "weight"."""
        try:
            self._carry_out(errand)
        except InputError as error:
            raise StopRequestedError(str(error)) from None
        if not self._recorder.samples:
            set_bridges(self._job, self._devices.daq)
        with closing(self._devices.daq):
            acquisition = start_sampling(self._job, self._devices.daq, self._recorder)
            for duration_s in (settle_s, read_s):
                first = self._recorder.samples
                while self._recorder.samples - first < duration_s * acquisition.rate_hz:
                    self._stop_request.heed()
                    acquisition.read()
        if self._recorder.failure:
            raise TripError(self._recorder.failure)
        self._recorder.log("window", name="weight", first_sample=first, speed_rad_s=0.0, load=load)


def record_loads(
    folder: Path,
    job: Job,
    devices: Devices,
    stop_request: StopRequest,
    watcher: Watcher | None,
    carry_out: Callable[[Errand], None],
) -> Manifest:
    recorder = Recorder(folder, job.manifest, devices.disk_patience_s, watcher)
    state = RunState(recorder.log)
    try:
        job.procedure(Fixture(job, devices, recorder, carry_out, stop_request))
    except BaseException as error:
        latch_error(state, error, recorder)
    if failure := recorder.flush():
        state.latch("fault", failure)
    return recorder.close(state.outcome, state.cause, stop_verified=False)
