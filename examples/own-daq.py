"""A DAQ driver to copy from, for a board that prints lines such as `17 -203 5120`: a running
number, and then the counts of each input. docs/drivers.md has its stand file."""

import numpy as np
import serial

from drivers import DeviceError


class LineDaq:
    def __init__(self, url, rate_hz, inputs):
        self._url, self._rate_hz, self._inputs, self._port = url, rate_hz, inputs, None

    def start(self, channels, rate_hz):
        self.close()
        self._wired, self._next = [self._inputs[name] for name in channels], None
        try:
            self._port = serial.serial_for_url(self._url, timeout=0.5)
            self._port.readline()  # it may have been joined midway
        except serial.SerialException as error:
            raise DeviceError(f"line DAQ: {error}") from None
        return self._rate_hz

    def delay_s(self, channel):
        return 0.0

    def backlog(self):
        return 0

    def read(self, samples):
        rows = [self._read_line() for _ in range(samples)]
        return np.array(rows).reshape(samples, len(self._wired)).T

    def close(self):
        if self._port:
            self._port.close()
        self._port = None

    def _read_line(self):
        try:
            line = self._port.readline()
            fields = [int(field) for field in line.split()] if line.endswith(b"\n") else []
            values = [fields[wired["column"]] * wired["scale"] for wired in self._wired]
        except (serial.SerialException, ValueError, IndexError) as error:
            raise DeviceError(f"line DAQ: no whole line came: {error}") from None
        if self._next not in (None, fields[0]):
            raise DeviceError(f"line DAQ: samples were lost before number {fields[0]}")
        self._next = fields[0] + 1
        return values


def make_daq(settings, inputs, clock):
    lacking = [f"daq.{key}" for key in ("port", "rate_hz") if key not in settings]
    for name, wired in inputs.items():
        lacking += [f"input.{key} of {name}" for key in ("column", "scale") if key not in wired]
    if lacking:
        raise ValueError(f"the line DAQ needs {', '.join(lacking)}")
    return LineDaq(settings["port"], float(settings["rate_hz"]), inputs)
