"""Installs knitrig into a clean environment outside the checkout, and uses it as a newcomer would.

    python .ci/check_install.py [--git] [--extras all]

It works in a folder with spaces and Cyrillic in its name, with a console that is not UTF-8, beside
a user's analysis.py, and with no place where numba could keep its cache.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent
PIP = ["-m", "pip", "--quiet", "--disable-pip-version-check"]


def install(folder, from_git, extras):
    """Returns the environment's folder of programs."""
    venv.create(folder / "env", with_pip=True)
    programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    pip = [programs / "python", *PIP]
    source = CHECKOUT.as_uri().replace("file://", "git+file://localhost")  # older pips want a host
    if not from_git:
        subprocess.run([*pip, "wheel", "--no-deps", "-w", folder, CHECKOUT], check=True)
        source = next(folder.glob("*.whl")).as_uri()
    wanted = f"knitrig{f'[{extras}]' if extras else ''} @ {source}"
    subprocess.run([*pip, "install", "--no-compile", wanted, "pytest"], check=True)
    return programs


def block_caches(folder):
    """A file in each cache folder's place stops even root, as a read-only install stops users."""
    for package in folder.glob("env/**/site-packages/*/__init__.py"):
        if package.parent.name in ("analysis", "simulator"):
            for inner in package.parent.rglob("__init__.py"):
                inner.with_name("__pycache__").touch()
    (folder / "no cache").touch()
    return {"XDG_CACHE_HOME": str(folder / "no cache"), "MPLCONFIGDIR": str(folder / "plots")}


def use(folder, programs, extras):
    work = folder / "Досліди з голками"
    work.mkdir()
    (work / "analysis.py").write_text("raise SystemExit('my own analysis.py ran')", "utf-8")
    (work / "script.py").write_text("import rig", "utf-8")
    clean = {
        key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "NUMBA"))
    }
    env = clean | block_caches(folder) | {"PYTHONIOENCODING": "cp866"}

    def run(program, *arguments, code=0):
        command = [programs / program, *arguments]
        done = subprocess.run(command, cwd=work, env=env, capture_output=True, encoding="cp866")
        assert done.returncode == code, (command, done.stdout[-2000:], done.stderr[-2000:])
        print("ok:", program, *arguments, flush=True)
        return done

    report = Path(json.loads(run("knitrig", "demo", "--json").stdout)["report"])
    assert report.is_relative_to(work)
    assert "agrees" in report.read_text("utf-8")
    run("knitrig", "init")
    assert "6 agree" in run("knitrig", "run", "brake.toml").stdout
    run("knitrig", "run", "examples/roll-pull-off.toml")
    assert "1 passed" in run("python", "-m", "pytest", "examples", "-k", "guard").stdout
    assert "analysis.py hides knitrig" in run("python", "script.py", code=1).stderr
    if extras:
        run("knitrig", "export", "knitrig-runs/brake-001", "зупинка.xlsx")
    else:
        (work / "запис.mf4").write_bytes(b"MDF     4.10    ".ljust(200))
        assert "[formats]" in run("knitrig", "inspect", "запис.mf4", code=2).stderr
        assert "[gui]" in run("knitrig", "gui", code=2).stderr


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--git", action="store_true", help="from the git URL, and not a wheel")
    parser.add_argument("--extras", choices=["all"])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        use(folder, install(folder, arguments.git, arguments.extras), arguments.extras)
    print(f"The install works on Python {sys.version.split()[0]}.")


if __name__ == "__main__":
    main()
