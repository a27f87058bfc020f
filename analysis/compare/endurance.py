"""Steady running: each link's mean torque against the resistance behind it."""

import math
from collections.abc import Sequence

from analysis.compare.channels import gauges
from analysis.compare.tolerances import propagate
from analysis.compare.verdict import judge
from analysis.findings import Findings, Reading
from analysis.machine import Machine, train_of
from analysis.runs import Run

QUANTITIES = ("running_torque_nm",)


def evaluate(runs: Sequence[Run], findings: Findings) -> None:
    for run in runs:
        predicted = propagate(_running_torques_nm, ("mass",), run.manifest.machine)
        for window in run.windows("steady"):
            for gauge in gauges(run, window, "torque"):
                link, mean_nm = gauge.spec.of or "", float(gauge.channel.values.mean())
                u_nm = math.hypot(mean_nm * gauge.accuracy, gauge.noise)
                names = (run.manifest.case, "running_torque_nm", link, "running torque", "N·m")
                if predicted[link].value:
                    findings.add(
                        judge(Reading(*names, mean_nm, u_nm, gauge.doubts), predicted[link])
                    )


def _running_torques_nm(machine: Machine) -> dict[str, float]:
    train = train_of(machine)
    return dict(zip(train.link_names, train.running_torque_nm.tolist(), strict=True))
