"""Device interfaces and the real devices behind them. Nothing here knows of knitting."""

from drivers.interfaces import Clock, Daq, DeviceError, Motor, MotorStatus, Outputs, WallClock

__all__ = ["Clock", "Daq", "DeviceError", "Motor", "MotorStatus", "Outputs", "WallClock"]
