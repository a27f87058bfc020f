"""NI-DAQmx devices, through the local driver or an NI gRPC device server.

The `nidaqmx` package is imported only when a device is first used.
"""

from drivers.ni.daq import NiDaq
from drivers.ni.inputs import NiInput
from drivers.ni.link import device_names
from drivers.ni.outputs import NiOutputs
from drivers.ni.settings import NiSettings
from drivers.ni.watchdog import NiWatchdog

__all__ = ["NiDaq", "NiInput", "NiOutputs", "NiSettings", "NiWatchdog", "device_names"]
