"""Outputs for clutch and brake."""

from drivers.io.relays import RelayOutputs

__all__ = ["RelayOutputs"]
