"""Outputs for clutch and brake, polled contacts, and the dead-man relay."""

from drivers.io.analog import AnalogOutputs
from drivers.io.inputs import ModbusInputs
from drivers.io.relays import RelayDeadMan, RelayOutputs

__all__ = ["AnalogOutputs", "ModbusInputs", "RelayDeadMan", "RelayOutputs"]
