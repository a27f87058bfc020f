"""Analog, encoder and digital inputs of one NI chassis or board, on one sample clock."""

import contextlib
import math
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from drivers.interfaces import Block, DeviceError
from drivers.ni import analog
from drivers.ni.errors import OVERWRITTEN, NiError, explain
from drivers.ni.inputs import Analog, Gauge, NiInput
from drivers.ni.link import Link
from drivers.ni.sampling import Sampling
from drivers.ni.settings import NiSettings

# A task on a gRPC server that nobody reads for this long counts as left by a dead client.
_ABANDONED_S = 0.3


class NiDaq:
    def __init__(
        self, settings: NiSettings, inputs: Mapping[str, NiInput], full_scales: Mapping[str, float]
    ) -> None:
        self._settings, self._inputs, self._full_scales = settings, dict(inputs), dict(full_scales)
        self._link = Link(settings)
        self._offsets_v: dict[str, float] = {}
        self._gains: dict[str, float] = {}
        self._sampling: Sampling | None = None
        self._channels: list[str] = []
        self._failure: str | None = None
        self._position = 0
        self._last_read_s = 0.0

    def start(self, channels: Sequence[str], rate_hz: float) -> float:
        self.close()
        if not channels or not 0 < rate_hz < math.inf:
            raise NiError("starting", "it needs at least one channel and a positive rate")
        inputs = self._select(channels)
        if not any(isinstance(wired, Analog) for wired in inputs.values()):
            inputs |= self._select([self._clock_channel()])
        try:
            with self._link.doing(f"starting at {rate_hz:g} S/s"):
                task, _ = self._analog_task(inputs)
                self._sampling = Sampling(self._link, self._settings, task, inputs, rate_hz)
        except BaseException:
            self.close()
            raise
        self._channels, self._position, self._last_read_s = list(channels), 0, time.monotonic()
        return self._sampling.rate_hz

    def delay_s(self, channel: str) -> float:
        if not self._sampling or channel not in self._channels:
            raise NiError(f"channel {channel}", "it has not been started")
        return self._sampling.delays_s[channel]

    def backlog(self) -> int:
        sampling = self._running()
        with self._link.doing("reading"):
            waiting = int(sampling.stream.avail_samp_per_chan)
        if waiting > sampling.buffer_samples:
            raise NiError("reading", explain(OVERWRITTEN, f"{waiting} samples wait"), OVERWRITTEN)
        return waiting

    def read(self, samples: int) -> Block:
        sampling = self._running()
        if not 0 <= samples <= sampling.buffer_samples:
            cause = f"{samples} samples do not fit the buffer of {sampling.buffer_samples}"
            raise NiError("reading", cause)
        if samples == 0:
            return np.empty((len(self._channels), 0))
        # The tasks are read in turn, so whatever cuts this short leaves them out of step.
        self._failure = "NI-DAQmx, reading: an earlier read was interrupted, and samples were lost"
        try:
            with self._link.doing("reading"):
                self._check_ownership(sampling)
                rows = sampling.read(samples)
        except DeviceError as error:
            self._failure = str(error)
            raise
        block = np.array([rows[name] for name in self._channels])
        self._position += samples
        self._failure = None
        return block

    def close(self) -> None:
        self._sampling = self._failure = None
        self._link.close()

    def null_offsets(self, channels: Sequence[str]) -> None:
        with self._calibrating("nulling", channels) as (task, gauges):
            offsets_v = {}
            for name, (wired, channel) in gauges.items():
                task.perform_bridge_offset_nulling_cal(wired.terminal)
                offsets_v[name] = float(channel.ai_bridge_initial_voltage)
                offset_mv_v = 1e3 * offsets_v[name] / wired.excitation_v
                # Nulled, an open bridge would read a healthy zero under any load.
                if not abs(offset_mv_v) <= wired.null_limit_mv_v:
                    raise NiError(
                        f"nulling {name}",
                        f"its offset of {offset_mv_v:.3g} mV/V exceeds null_limit_mv_v = "
                        f"{wired.null_limit_mv_v:g}; the bridge is loaded, miswired or broken",
                    )
            self._offsets_v |= offsets_v

    def shunt_calibrate(self, channels: Sequence[str]) -> dict[str, float]:
        """Correct the gain of unloaded, nulled bridges from now on, and return the factors."""
        gains = {}
        with self._calibrating("shunt calibration", channels) as (task, gauges):
            for name, (wired, channel) in gauges.items():
                with self._link.doing(f"shunt calibration of {name}"):
                    analog.shunt(task, wired)
                    gains[name] = float(channel.ai_bridge_shunt_cal_gain_adjust)
        self._gains |= gains
        return gains

    @contextlib.contextmanager
    def _calibrating(
        self, what: str, channels: Sequence[str]
    ) -> Iterator[tuple[Any, dict[str, tuple[Gauge, Any]]]]:
        if self._sampling:
            raise NiError(what, "sampling must be stopped first")
        gauges = {name: x for name, x in self._select(channels).items() if isinstance(x, Gauge)}
        if not gauges:
            yield None, {}
            return
        with contextlib.closing(self._link), self._link.doing(what):
            task, created = self._analog_task(gauges)
            yield task, {name: (wired, created[name]) for name, wired in gauges.items()}

    def _analog_task(self, inputs: Mapping[str, NiInput]) -> tuple[Any, dict[str, Any]]:
        task, created = self._link.task("analog", _refuse_if_in_use), {}
        for name, wired in inputs.items():
            if not isinstance(wired, Analog):
                continue
            with self._link.doing(f"channel {name} on {wired.terminal}"):
                created[name] = analog.add_channel(task, name, wired, self._full_scales.get(name))
                # A calibration belongs to the task that made it, so each new task is told.
                if name in self._offsets_v:
                    created[name].ai_bridge_initial_voltage = self._offsets_v[name]
                if name in self._gains:
                    created[name].ai_bridge_shunt_cal_gain_adjust = self._gains[name]
        return task, created

    def _select(self, channels: Sequence[str]) -> dict[str, NiInput]:
        for name in channels:
            if name not in self._inputs:
                raise NiError(f"channel {name}", "the stand gives it no input")
        return {name: self._inputs[name] for name in channels}

    def _clock_channel(self) -> str:
        """Counters and lines have no clock of their own, so an analog input runs unread."""
        names = [name for name, wired in self._inputs.items() if isinstance(wired, Analog)]
        if not names:
            raise NiError("starting", "the stand needs an analog input to give the sample clock")
        return min(names, key=lambda name: isinstance(self._inputs[name], Gauge))

    def _running(self) -> Sampling:
        if not self._sampling:
            raise NiError("reading", "sampling has not been started")
        if self._failure:
            raise DeviceError(self._failure)
        return self._sampling

    def _check_ownership(self, sampling: Sampling) -> None:
        """After a pause, the task of our name may be another client's, with other samples."""
        now_s = time.monotonic()
        paused = self._settings.grpc and now_s - self._last_read_s > _ABANDONED_S / 2
        if paused and sampling.stream.curr_read_pos != self._position:
            raise NiError("reading", "another program took the device over")
        self._last_read_s = now_s


def _refuse_if_in_use(task: Any) -> None:
    from nidaqmx.errors import DaqError

    with contextlib.suppress(DaqError):  # a task that cannot tell its position is not being read
        position = task.in_stream.curr_read_pos
        time.sleep(_ABANDONED_S)
        if task.in_stream.curr_read_pos != position:
            raise NiError("starting", "the device is reserved: another program is sampling with it")
