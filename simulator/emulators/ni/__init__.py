"""An NI gRPC device server with one chassis, for the real `nidaqmx` client to talk to."""

from simulator.emulators.ni.server import FAULTS, NiEmulator
from simulator.emulators.ni.wiring import Terminal

__all__ = ["FAULTS", "NiEmulator", "Terminal"]
