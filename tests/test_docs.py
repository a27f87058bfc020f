"""Every command and script in the manual runs, page by page, beside a copy of the examples."""

import re
import shlex
import shutil

import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter
from openpyxl import Workbook

from tests.conftest import ROOT

PAGES = {
    str(p.relative_to(ROOT).as_posix()): p
    for p in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
# These run until they are interrupted, or need one that does. tests/gui and
# tests/rig/test_served_stand.py run them; here only their arguments are parsed.
ONLY_PARSED = re.compile(r"knitrig (gui|sim serve)|served\.toml")


def steps_of(page):
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if language == "sh":
            lines = text.replace("\\\n", " ").splitlines()
            yield from (("sh", line) for line in lines if line.startswith("knitrig"))
        elif language == "python" or text.startswith("# file: "):
            yield language, text


def write_the_user_s_own_files(folder):
    force = np.random.default_rng(0).normal(0, 0.5, 5000) + 80 * (np.arange(5000) % 400 // 20 == 9)
    (folder / "recordings").mkdir()
    for name in ("blow.csv", "recordings/blow.csv"):
        rows, header = np.c_[4e-6 * np.arange(5000), force], "time,force (N)"
        np.savetxt(folder / name, rows, delimiter=",", header=header, comments="")
    for name, values in {"readings.csv": force[:9] + 9, "other.csv": force[9:18] + 5}.items():
        np.savetxt(folder / name, values, header="force", comments="")
    with TdmsWriter(folder / "shift.tdms") as writer:
        writer.write_segment([ChannelObject("g", "F", force, {"wf_increment": 4e-6})])
    shutil.copy(folder / "shift.tdms", folder / "blow.tdms")
    book = Workbook()
    for cell in ("Сила", 1.5, 2.5):
        book.active.append([cell])
    book.save(folder / "readings.xlsx")


@pytest.mark.parametrize("name", [name for name, page in PAGES.items() if any(steps_of(page))])
def test_its_commands_run(name, knitrig, examples, tmp_path):
    shutil.copytree(examples, tmp_path / "examples")
    write_the_user_s_own_files(tmp_path)
    for language, text in steps_of(PAGES[name]):
        if language == "sh":
            words = shlex.split(text, comments=True)[1:] + ["--help"] * bool(
                ONLY_PARSED.search(text)
            )
            result = knitrig(*words)
            assert result.exit_code == 0, (text, result.output)
        elif language == "python":
            exec(compile(text, name, "exec"), {})
        else:
            (tmp_path / text.split()[2]).write_text(text, "utf-8")


@pytest.mark.parametrize("name", PAGES)
def test_its_links_lead_somewhere(name):
    text = BLOCK.sub("", PAGES[name].read_text("utf-8"))
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = PAGES[name].parent / path if path else PAGES[name]
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
