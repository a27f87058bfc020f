"""Analog channels: how each kind is created, calibrated and brought to SI."""

from typing import Any

import numpy as np

from drivers.interfaces import Block
from drivers.ni.errors import NiError
from drivers.ni.inputs import (
    AnalogInput,
    BridgeInput,
    Gauge,
    StrainInput,
    ThresholdInput,
    TorqueInput,
    VoltageInput,
    Volts,
)

_WIRINGS = {"differential": "DIFF", "pseudodifferential": "PSEUDO_DIFF"}
_ROUNDING = 1 + 1e-9


def add_channel(task: Any, name: str, wired: AnalogInput, full_scale: float | None) -> Any:
    """Units are always given: nidaqmx defaults to pounds and inch-pounds."""
    from nidaqmx import constants as ni

    channels = task.ai_channels
    if isinstance(wired, Volts):
        _check_range(name, wired, full_scale)
        return channels.add_ai_voltage_chan(
            wired.terminal,
            terminal_config=ni.TerminalConfiguration[
                _WIRINGS.get(wired.wiring, wired.wiring.upper())
            ],
            min_val=-wired.range_v,
            max_val=wired.range_v,
            units=ni.VoltageUnits.VOLTS,
        )
    if full_scale is None:
        raise NiError(f"channel {name}", "a bridge needs a full scale")
    limit = full_scale / abs(_units_per_reading(wired))
    shared = {
        "min_val": -limit,
        "max_val": limit,
        "voltage_excit_source": ni.ExcitationSource.INTERNAL,
        "voltage_excit_val": wired.excitation_v,
    }
    if isinstance(wired, StrainInput):
        arms, variant = wired.bridge.upper().split("-")
        return channels.add_ai_strain_gage_chan(
            wired.terminal,
            units=ni.StrainUnits.STRAIN,
            strain_config=ni.StrainGageBridgeType[f"{arms}_BRIDGE_{'I' * int(variant)}"],
            gage_factor=wired.gauge_factor,
            nominal_gage_resistance=wired.resistance_ohm,
            poisson_ratio=wired.poisson_ratio,
            lead_wire_resistance=wired.lead_ohm,
            **shared,
        )
    shared["bridge_config"] = ni.BridgeConfiguration[f"{wired.bridge.upper()}_BRIDGE"]
    shared["nominal_bridge_resistance"] = wired.resistance_ohm
    if isinstance(wired, BridgeInput):
        units = ni.BridgeUnits.MILLIVOLTS_PER_VOLT
        return channels.add_ai_bridge_chan(wired.terminal, units=units, **shared)
    if isinstance(wired, TorqueInput):
        add = channels.add_ai_torque_bridge_two_point_lin_chan
        units, rated = ni.TorqueUnits.NEWTON_METERS, wired.rated_nm
    else:
        add = channels.add_ai_force_bridge_two_point_lin_chan
        units, rated = ni.ForceUnits.NEWTONS, wired.rated_n
    return add(
        wired.terminal,
        units=units,
        first_electrical_val=0.0,
        second_electrical_val=wired.rated_mv_v,
        electrical_units=ni.BridgeElectricalUnits.MILLIVOLTS_PER_VOLT,
        first_physical_val=0.0,
        second_physical_val=rated,
        physical_units=ni.BridgePhysicalUnits[units.name],
        **shared,
    )


def shunt(task: Any, wired: Gauge) -> None:
    from nidaqmx.constants import ShuntElementLocation

    resistor = (wired.terminal, wired.shunt_ohm, ShuntElementLocation[wired.shunt_arm])
    if isinstance(wired, StrainInput):
        task.perform_strain_shunt_cal(*resistor)
    else:  # left alone, this call assumes 120 ohm whatever the channel says
        task.perform_bridge_shunt_cal(*resistor, bridge_resistance=wired.resistance_ohm)


def to_si(wired: AnalogInput, readings: Block) -> Block:
    if isinstance(wired, ThresholdInput):
        return np.asarray((readings > wired.threshold_v) != wired.inverted, dtype=np.float64)
    if isinstance(wired, VoltageInput):
        return (readings - wired.offset_v) * wired.units_per_volt
    return readings * _units_per_reading(wired)


def _units_per_reading(wired: Gauge) -> float:
    if isinstance(wired, BridgeInput):
        return wired.units_per_mv_v
    return wired.units_per_strain if isinstance(wired, StrainInput) else 1.0


def _check_range(name: str, wired: Volts, full_scale: float | None) -> None:
    if isinstance(wired, ThresholdInput) and abs(wired.threshold_v) >= wired.range_v:
        raise NiError(f"channel {name}", "threshold_v lies outside range_v, so it never switches")
    if isinstance(wired, VoltageInput) and full_scale is not None:
        needed_v = abs(wired.offset_v) + full_scale / abs(wired.units_per_volt)
        if needed_v > wired.range_v * _ROUNDING:
            raise NiError(
                f"channel {name}",
                f"its full scale needs {needed_v:.6g} V but range_v is {wired.range_v:g}, so "
                "clipping would go unseen; lower the full scale or raise range_v",
            )
