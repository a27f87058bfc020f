"""Machines, theory, stored runs, data files, measures and reports. No hardware is touched here."""

from typing import TYPE_CHECKING

from analysis._lazy import lazy_names
from analysis.errors import InputError

if TYPE_CHECKING:
    from analysis.export import export_recording
    from analysis.findings import Findings, Reading
    from analysis.fitting import fit_machine
    from analysis.machine import Machine, load_machine, with_values
    from analysis.offline import Measuring, Setup, analyze_many, open_recording
    from analysis.offline.analyze import analyze
    from analysis.readers import ReadOptions, read_table
    from analysis.records import Channel
    from analysis.report import write_figures, write_report
    from analysis.runs import Run, load_run
    from analysis.runs.listing import list_runs
    from analysis.signals import Conditioning
    from analysis.statistics import ratio_of_means, summarize
    from analysis.theory import brake_loads, braking_need, impact_force, start_loads
    from analysis.theory.sweeps import sweep

_NAMES = {
    "analysis.export": ("export_recording",),
    "analysis.findings": ("Findings", "Reading"),
    "analysis.fitting": ("fit_machine",),
    "analysis.machine": ("Machine", "load_machine", "with_values"),
    "analysis.offline": ("Measuring", "Setup", "analyze", "analyze_many", "open_recording"),
    "analysis.readers": ("ReadOptions", "read_table"),
    "analysis.records": ("Channel",),
    "analysis.report": ("write_figures", "write_report"),
    "analysis.runs": ("Run", "load_run"),
    "analysis.runs.listing": ("list_runs",),
    "analysis.signals": ("Conditioning",),
    "analysis.statistics": ("ratio_of_means", "summarize"),
    "analysis.theory": ("brake_loads", "braking_need", "impact_force", "start_loads"),
    "analysis.theory.sweeps": ("sweep",),
}
__getattr__ = lazy_names(__name__, _NAMES)

__all__ = [
    "Channel",
    "Conditioning",
    "Findings",
    "InputError",
    "Machine",
    "Measuring",
    "ReadOptions",
    "Reading",
    "Run",
    "Setup",
    "analyze",
    "analyze_many",
    "brake_loads",
    "braking_need",
    "export_recording",
    "fit_machine",
    "impact_force",
    "list_runs",
    "load_machine",
    "load_run",
    "open_recording",
    "ratio_of_means",
    "read_table",
    "start_loads",
    "summarize",
    "sweep",
    "with_values",
    "write_figures",
    "write_report",
]
