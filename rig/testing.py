"""What the pytest fixture `stand` gives a test."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

from analysis.userfiles import merged
from rig.experiments import BUILT_IN
from rig.files.plan import build_plan, load_plan
from rig.runner import Study, run_plan, stand_file_of


class StandUnderTest:
    """Plans are looked for from `folder`. Runs go to `scratch` if simulated, else to `kept`."""

    def __init__(
        self,
        path: Path | None,
        folder: Path,
        scratch: Path,
        kept: Path,
        skip: Callable[[str], NoReturn],
    ) -> None:
        self._file, self._folder, self._skip = stand_file_of(path), folder, skip
        self.simulated = bool(self._file.data.keys() & {"simulation", "served"})
        self._out = scratch if self.simulated else kept

    def run(self, plan: str | Path, *, seed: int = 0, **changes: Any) -> Study:
        """A plan file, or a built-in experiment's name. `changes` are keys of a plan."""
        if plan in BUILT_IN:
            loaded = build_plan({"experiment": plan, **changes}, self._folder / f"{plan}.toml")
        else:
            loaded = load_plan(self._folder / plan, changes)
        return run_plan(loaded, self._file, self._out, seed, yes=True)

    def inject(self, fault: str, after_s: float | None = None) -> None:
        """For the runs that follow: from the outset, or so long after the motor starts."""
        faults = self._file.data.get("simulation", {}).get("faults", [])
        self._simulate({"faults": [*faults, fault if after_s is None else f"{fault}@{after_s}"]})

    def alter(self, values: Mapping[str, Any]) -> None:
        """Make the simulated machine differ from its file. The analysis is not told."""
        self._simulate({"set": dict(values)})

    def _simulate(self, changes: dict[str, Any]) -> None:
        if not self._file.in_process:
            self._skip("only the in-process simulated stand can be made to misbehave")
        self._file = replace(self._file, data=merged(self._file.data, {"simulation": changes}))
