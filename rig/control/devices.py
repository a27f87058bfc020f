"""A stand's devices behind their interfaces. Nothing past this point can tell what they are."""

from dataclasses import dataclass

from drivers import Clock, Daq, Motor, Outputs


@dataclass(frozen=True)
class Devices:
    clock: Clock
    daq: Daq
    motor: Motor
    outputs: Outputs
