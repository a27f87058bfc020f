"""Commented starter files."""

import re
from pathlib import Path

from analysis.errors import InputError
from rig.demo import examples_folder

_TEMPLATES = Path(__file__).parent.parent / "templates"
_PLANS = ("start", "brake", "impact", "endurance")


def write_starter_files(folder: str | Path) -> list[Path]:
    """A machine, a stand, and plans that use them. If any of them exists, none is written. The
    examples are copied too, unless the folder has some."""
    texts = {path.name: path.read_text("utf-8") for path in sorted(_TEMPLATES.glob("*.toml"))}
    for name in _PLANS:
        plan = (examples_folder() / f"{name}.toml").read_text("utf-8")
        plan = plan.replace('"ko2-thinned-needle"', '"ko2"\nset.needle.stiffness_n_m = 261_240')
        texts[f"{name}.toml"] = re.sub(r'(?m)^machine = "ko2"', 'machine = "machine.toml"', plan)
    paths = {Path(folder) / name: text for name, text in texts.items()}
    if existing := [path.name for path in paths if path.exists()]:
        raise InputError(f"{folder}: it already has {', '.join(existing)}; choose another folder")
    Path(folder).mkdir(parents=True, exist_ok=True)
    for path, text in paths.items():
        path.write_text(text, encoding="utf-8")
    if (examples := Path(folder) / "examples").exists():
        return list(paths)
    for source in examples_folder().rglob("*.*"):
        if source.suffix in (".toml", ".csv", ".py"):  # as new files: the install may be read-only
            target = examples / source.relative_to(examples_folder())
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(source.read_bytes())
    return [*paths, examples]
