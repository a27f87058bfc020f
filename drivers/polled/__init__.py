"""Analog inputs read from Modbus registers, tens of times a second. Experimental."""

from drivers.polled.daq import PolledDaq
from drivers.polled.settings import PolledInput, PolledSettings, profile_names

__all__ = ["PolledDaq", "PolledInput", "PolledSettings", "profile_names"]
