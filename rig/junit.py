"""A study as JUnit XML. Its tests fail exactly when `knitrig run` exits with an error."""

import re
from pathlib import Path
from xml.etree import ElementTree

from analysis.errors import InputError
from analysis.numbers import shown, with_uncertainty
from rig.runner import Study

_NOT_IN_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def check_junit_path(path: Path) -> None:
    if path.suffix.lower() != ".xml" or path.is_dir():
        raise InputError(f"--junit {path}: give the name of a file that ends in .xml")


def write_junit(path: Path, study: Study) -> None:
    """One test for the runs' completing, and one for each limit. Verdicts are only printed."""
    findings, title = study.findings, study.findings.title
    suite = ElementTree.Element("testsuite", name=title + " (simulated)" * findings.simulated)
    ran = ElementTree.SubElement(suite, "testcase", classname=title, name="the runs complete")
    if study.outcome not in ("completed", "failed"):
        ElementTree.SubElement(ran, "error", type=study.outcome, message=study.cause or "")
    for check in findings.checks:
        reading, bounds = check.reading, {"min": check.min, "max": check.max}
        limit = ", ".join(f"{key} {shown(x)}" for key, x in bounds.items() if x is not None)
        name = f"{reading.case}: {reading.title} ({limit})"
        test = ElementTree.SubElement(suite, "testcase", classname=title, name=name)
        measured = f"measured {with_uncertainty(reading.value, reading.uncertainty)} {reading.unit}"
        if not check.passed:
            ElementTree.SubElement(test, "failure", message=f"{measured}; {limit}; {check.reason}")
        ElementTree.SubElement(test, "system-out").text = measured
    lines = [
        f"{c.reading.case}: {c.reading.title}: {c.verdict}, {c.reason}"
        for c in findings.comparisons
    ]
    lines += [f"warning: {text}" for text in findings.warnings] + [f"report: {study.report}"]
    ElementTree.SubElement(suite, "system-out").text = "\n".join(lines)
    counted = {"tests": "testcase", "failures": "*/failure", "errors": "*/error"}
    suite.attrib |= {key: str(len(suite.findall(where))) for key, where in counted.items()}
    root = ElementTree.Element("testsuites")
    root.append(suite)
    ElementTree.indent(root)
    text = _NOT_IN_XML.sub(" ", ElementTree.tostring(root, encoding="unicode"))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n', encoding="utf-8")
