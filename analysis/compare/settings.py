"""The settings of some runs, as tables for their report."""

from collections.abc import Sequence
from typing import Any

from analysis.findings import TextTable
from analysis.machine import ChannelSpec
from analysis.numbers import MISSING, shown
from analysis.runs import Manifest, Run
from analysis.userfiles import flattened


def settings_tables(runs: Sequence[Run]) -> list[TextTable]:
    cases = [run.manifest.case for run in runs]
    tables = [
        _side_by_side("Runs", cases, [_run_facts(run) for run in runs]),
        _side_by_side("Machine", cases, [machine_facts(run.manifest) for run in runs]),
        _channel_table(runs[0].manifest),
        _zero_table(runs),
    ]
    return [
        table
        for table in tables
        if table.rows and (runs[0].manifest.channels or table is tables[0])
    ]


def _run_facts(run: Run) -> dict[str, str]:
    manifest = run.manifest
    driven = bool(run.specs("speed"))  # preflight lets nothing move without a speed channel
    facts = {
        "folder": f"{run.folder.resolve().parent.name}/{run.folder.resolve().name}",
        "outcome": manifest.outcome,
        "stop verified": manifest.stop_verified if driven else None,
        "experiment": manifest.experiment,
        **dict(flattened(manifest.settings)),
        "rate_hz": manifest.rate_hz,
        "stand": manifest.stand.get("name"),
        **dict(flattened(manifest.stand.get("simulation") or {}, "simulation.")),
        "seed": manifest.seed,
        "knitrig version": manifest.software_version,
    }
    return {key: _text(value) for key, value in facts.items() if value is not None}


def machine_facts(manifest: Manifest) -> dict[str, str]:
    machine = manifest.machine
    return {
        key: _text(value) + (" (assumed)" if key in machine.assumed else "")
        for key, value in flattened(machine.model_dump(exclude={"assumed", "fitted_to"}))
        if value
    }


def _side_by_side(title: str, cases: list[str], facts: list[dict[str, str]]) -> TextTable:
    keys = dict.fromkeys(key for own in facts for key in own)
    if all(own == facts[0] for own in facts):
        return TextTable(title, ("Key", "Value"), tuple((key, facts[0][key]) for key in keys))
    rows = tuple((key, *(own.get(key, MISSING) for own in facts)) for key in keys)
    return TextTable(title, ("Key", *cases), rows)


def _channel_table(manifest: Manifest) -> TextTable:
    header = ("Channel", "Full scale", "Resonance, Hz", "Bandwidth, Hz", "Delay, ms", "Calibration")
    rows = tuple(
        (
            spec.name,
            f"{shown(spec.full_scale)} {spec.unit}" if spec.unit else "digital",
            shown(spec.resonance_hz),
            shown(spec.bandwidth_hz),
            shown(1e3 * spec.delay_s),
            _calibration_text(spec, manifest),
        )
        for spec in manifest.channels
    )
    return TextTable("Measuring chains", header, rows)


def _calibration_text(spec: ChannelSpec, manifest: Manifest) -> str:
    for each in manifest.calibrations:
        if each.channel == spec.name:
            return f"{each.method}, {each.date}, valid until {each.valid_until}"
    stated = spec.accuracy_percent is not None
    return f"stated: {shown(spec.accuracy_percent)} %" if stated else MISSING


def _zero_table(runs: Sequence[Run]) -> TextTable:
    rows = tuple(
        (run.manifest.case, spec.name, spec.unit or "", shown(found.zero, 3), shown(found.drift, 3))
        for run in runs
        for spec in run.manifest.channels
        if (found := run.correction(spec.name)).zero is not None
    )
    caption = "A gauge that a stop can leave twisted is not zeroed, and is not listed."
    return TextTable(
        "Zeros", ("Case", "Channel", "Unit", "Zero before", "Drift after"), rows, caption
    )


def _text(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_text, value))
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return shown(value, 7) if isinstance(value, float) else str(value)
