"""Machines, theory, stored runs, data files, measures and reports. No hardware is touched here."""

from typing import TYPE_CHECKING

from analysis._lazy import lazy_names
from analysis.errors import InputError

if TYPE_CHECKING:
    from analysis.findings import Findings, Reading
    from analysis.machine import Machine, load_machine, with_values
    from analysis.offline import analyze, open_recording
    from analysis.readers import ReadOptions, read_table
    from analysis.report import write_report
    from analysis.runs import Run, load_run
    from analysis.statistics import ratio_of_means, summarize
    from analysis.theory import brake_loads, braking_need, impact_force, start_loads

_NAMES = {
    "analysis.findings": ("Findings", "Reading"),
    "analysis.machine": ("Machine", "load_machine", "with_values"),
    "analysis.offline": ("analyze", "open_recording"),
    "analysis.readers": ("ReadOptions", "read_table"),
    "analysis.report": ("write_report",),
    "analysis.runs": ("Run", "load_run"),
    "analysis.statistics": ("ratio_of_means", "summarize"),
    "analysis.theory": ("brake_loads", "braking_need", "impact_force", "start_loads"),
}
__getattr__ = lazy_names(__name__, _NAMES)

__all__ = [
    "Findings",
    "InputError",
    "Machine",
    "ReadOptions",
    "Reading",
    "Run",
    "analyze",
    "brake_loads",
    "braking_need",
    "impact_force",
    "load_machine",
    "load_run",
    "open_recording",
    "ratio_of_means",
    "read_table",
    "start_loads",
    "summarize",
    "with_values",
    "write_report",
]
