"""What has been recorded under a folder, from the manifests alone."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

from analysis.errors import InputError
from analysis.runs.manifest import MANIFEST_FILE, Manifest, Outcome, read_manifest


@dataclass(frozen=True)
class Listing:
    """Runs by folder, oldest first, and why any others could not be read."""

    runs: dict[Path, Manifest]
    warnings: list[str]


def list_runs(
    folder: str | Path,
    *,
    experiment: str | None = None,
    machine: str | None = None,
    case: str | None = None,
    outcome: str | None = None,
    simulated: bool | None = None,
    since: dt.date | None = None,
    until: dt.date | None = None,
) -> Listing:
    """Searches all folders below. A text matches any part of a name, in either case. The dates
    are in UTC, and count themselves."""
    if not Path(folder).is_dir():
        raise InputError(f"{folder}: there is no such folder")
    if outcome not in (None, *get_args(Outcome)):
        raise InputError(
            f"there is no outcome {outcome!r}; choose from {', '.join(get_args(Outcome))}"
        )
    runs, warnings = {}, []
    for path in sorted(Path(folder).rglob(MANIFEST_FILE)):
        try:
            manifest = read_manifest(path.parent)
        except InputError as error:
            warnings.append(str(error))
            continue
        texts = [(experiment, manifest.experiment), (machine, manifest.machine.name)]
        texts += [(case, manifest.case)]
        day = manifest.started_utc[:10]
        if (
            all((part or "").casefold() in text.casefold() for part, text in texts)
            and outcome in (None, manifest.outcome)
            and simulated in (None, manifest.simulated)
            and str(since or day) <= day <= str(until or day)
        ):
            runs[path.parent] = manifest
    return Listing(dict(sorted(runs.items(), key=lambda item: item[1].started_utc)), warnings)


def summary_of(folder: Path, manifest: Manifest) -> dict[str, Any]:
    keys = {"started_utc", "title", "experiment", "case", "simulated", "outcome", "cause", "trial"}
    names = {"machine": manifest.machine.name, "stand": manifest.stand.get("name")}
    return {"path": str(folder.absolute()), **manifest.model_dump(include=keys), **names}
