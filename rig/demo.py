"""The three example plans on the simulated stand, in one report."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rig.runner import Study


def examples_folder() -> Path:
    """Inside the package once installed; at the top of a checkout."""
    packaged = Path(__file__).parent / "examples"
    return packaged if packaged.is_dir() else Path(__file__).parent.parent / "examples"


def run_demo(out: Path, progress: Callable[[str], None]) -> tuple[Path, list["Study"]]:
    from analysis.report import write_report
    from rig.recording.folders import claim_folder
    from rig.runner import run_plan

    folder = claim_folder(out.absolute(), "demo")
    studies = []
    for name in ("start", "brake", "impact"):
        studies.append(run_plan(examples_folder() / f"{name}.toml", out=folder, progress=progress))
        if studies[-1].outcome not in ("completed", "failed"):
            break
    progress("writing the report")
    findings = [study.findings for study in studies]
    report = write_report(folder / "report.html", *findings, title="knitrig demo: the KO-2 machine")
    return report, studies
