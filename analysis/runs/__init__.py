"""The run folder: a manifest, an event log and raw samples. docs/run-format.md describes it."""

from analysis.runs.folder import Run, Window, load_run, run_folders
from analysis.runs.manifest import Limit, Manifest, Outcome

__all__ = ["Limit", "Manifest", "Outcome", "Run", "Window", "load_run", "run_folders"]
