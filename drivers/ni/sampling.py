"""One acquisition: an analog task, and the counter and digital tasks that borrow its clock."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from drivers.interfaces import Block
from drivers.ni.analog import to_si
from drivers.ni.errors import NiError
from drivers.ni.inputs import Analog, AnalogInput, EncoderInput, LineInput, NiInput
from drivers.ni.link import Link
from drivers.ni.settings import NiSettings
from drivers.ni.speed import Speedometer


class Sampling:
    def __init__(
        self,
        link: Link,
        settings: NiSettings,
        analog_task: Any,
        inputs: Mapping[str, NiInput],
        rate_hz: float,
    ) -> None:
        """Starts sampling. `analog_task` holds the analog ones of `inputs`, in their order."""
        from nidaqmx.constants import TaskMode
        from nidaqmx.stream_readers import AnalogMultiChannelReader

        self._link, self._settings = link, settings
        self._analog: dict[str, AnalogInput] = {
            name: wired for name, wired in inputs.items() if isinstance(wired, Analog)
        }
        self._lines = {name: x for name, x in inputs.items() if isinstance(x, LineInput)}
        encoders = {name: x for name, x in inputs.items() if isinstance(x, EncoderInput)}

        self._time(analog_task, rate_hz, "")
        self.rate_hz = float(analog_task.timing.samp_clk_rate)
        self.buffer_samples = math.ceil(settings.buffer_s * self.rate_hz)
        analog_task.in_stream.input_buf_size = self.buffer_samples
        # A chassis chooses the task's timing engine, and so its clock terminal, only now.
        analog_task.control(TaskMode.TASK_COMMIT)
        self.stream = analog_task.in_stream
        self._read_analog = _reader(AnalogMultiChannelReader, analog_task).read_many_sample
        self.delays_s = dict.fromkeys(inputs, 0.0) | {
            name: wired.filter_delay_samples / self.rate_hz + wired.filter_delay_s
            for name, wired in self._analog.items()
        }

        self._encoders: dict[str, tuple[Callable[..., int], Speedometer]] = {}
        followers = [self._add_encoder(name, wired) for name, wired in encoders.items()]
        if self._lines:
            followers.append(self._add_lines())
        for task in followers:
            clock = settings.clock_terminal or analog_task.timing.samp_clk_term
            self._time(task, self.rate_hz, clock)
            task.in_stream.input_buf_size = self.buffer_samples
            task.start()
        analog_task.start()  # last, so that its first tick is sample 0 of every task

    def read(self, samples: int) -> dict[str, Block]:
        readings = self._fill(self._read_analog, np.empty((len(self._analog), samples)))
        rows = {
            name: to_si(wired, row)
            for (name, wired), row in zip(self._analog.items(), readings, strict=True)
        }
        for name, (read_counts, speedometer) in self._encoders.items():
            if needed := speedometer.counts_needed(samples):
                speedometer.add(self._fill(read_counts, np.empty(needed)))
            rows[name] = speedometer.take(samples)
        if self._lines:
            ports = self._fill(self._read_lines, np.empty((len(self._lines), samples), np.uint32))
            for (name, line), port in zip(self._lines.items(), ports, strict=True):
                # A line keeps its bit position in the port, and the other bits are zero.
                rows[name] = ((port != 0) != line.inverted).astype(np.float64)
        return rows

    def _fill(self, read: Callable[..., int], array: Any) -> Any:
        samples = array.shape[-1]
        got = read(array, samples, samples / self.rate_hz + self._settings.read_timeout_s)
        if got != samples:
            # A short reply spills across the rows, so none of it can be used.
            raise NiError("reading", f"partial read: {got} of {samples} samples arrived")
        return array

    def _time(self, task: Any, rate_hz: float, clock: str) -> None:
        from nidaqmx.constants import AcquisitionType

        task.timing.cfg_samp_clk_timing(rate_hz, clock, sample_mode=AcquisitionType.CONTINUOUS)

    def _add_encoder(self, name: str, wired: EncoderInput) -> Any:
        from nidaqmx.constants import AngleUnits, EncoderType
        from nidaqmx.stream_readers import CounterReader

        task = self._link.task(wired.terminal)
        channel = task.ci_channels.add_ci_ang_encoder_chan(
            wired.terminal,
            decoding_type=EncoderType.X_4,
            units=AngleUnits.TICKS,
            pulses_per_rev=wired.pulses_per_rev,
        )
        if wired.a_terminal:
            channel.ci_encoder_a_input_term = wired.a_terminal
        if wired.b_terminal:
            channel.ci_encoder_b_input_term = wired.b_terminal
        speedometer = Speedometer(wired, self.rate_hz)
        self._encoders[name] = (_reader(CounterReader, task).read_many_sample_double, speedometer)
        self.delays_s[name] = speedometer.delay_s
        return task

    def _add_lines(self) -> Any:
        from nidaqmx.constants import LineGrouping
        from nidaqmx.stream_readers import DigitalMultiChannelReader

        task = self._link.task("digital")
        for line in self._lines.values():
            task.di_channels.add_di_chan(line.terminal, line_grouping=LineGrouping.CHAN_PER_LINE)
        self._read_lines = _reader(DigitalMultiChannelReader, task).read_many_sample_port_uint32
        return task


def _reader(kind: Any, task: Any) -> Any:
    reader = kind(task.in_stream)
    reader.verify_array_shape = False  # the check costs a call for every block
    return reader
