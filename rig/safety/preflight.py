"""Checks of a plan against a stand, before anything moves."""

from analysis.compare.channels import machine_speed_spec
from analysis.errors import InputError
from analysis.machine import ChannelSpec, train_of
from rig.files.plan import Case, Plan
from rig.files.stand import Stand


def recorded_channels(plan: Plan, case: Case, stand: Stand) -> list[ChannelSpec]:
    """The stand's channels that the experiment acquires. Refuses a stand that lacks any."""
    specs = [c for c in stand.channel if c.measures in (*plan.experiment.records, "speed")]
    missing: list[str] = [k for k in plan.experiment.needs if all(s.measures != k for s in specs)]
    if machine_speed_spec(specs, train_of(case.machine)) is None:
        missing.append("the speed of the driven machine")
    if missing:
        raise InputError(
            f"{plan.path}: the stand {stand.name!r} has no channel for {', '.join(missing)}; "
            "add a [[channel]] to the stand file"
        )
    return specs
