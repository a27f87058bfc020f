"""Device interfaces and the real devices behind them. Nothing here knows of knitting."""

from drivers.interfaces import (
    Clock,
    Daq,
    DeadMan,
    DeviceError,
    Inputs,
    Motor,
    MotorStatus,
    Outputs,
    WallClock,
)

__all__ = [
    "Clock",
    "Daq",
    "DeadMan",
    "DeviceError",
    "Inputs",
    "Motor",
    "MotorStatus",
    "Outputs",
    "WallClock",
]
