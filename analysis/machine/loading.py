"""Machines from presets and files, and single values changed by their dotted keys."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from analysis.errors import InputError
from analysis.machine.model import Machine
from analysis.userfiles import flattened, merged, read_toml, suggestion, validate

_PRESETS = Path(__file__).parent / "presets"


def preset_names() -> list[str]:
    return sorted(path.stem for path in _PRESETS.glob("*.toml"))


def load_machine(source: str | Path, folder: Path = Path()) -> Machine:
    """A machine from a preset's name or a file, whose path may be relative to `folder`."""
    path = _locate(str(source), folder)
    return validate(Machine, _read_with_bases(path, ()), str(source))


def with_values(machine: Machine, values: Mapping[str, Any], source: str = "--set") -> Machine:
    """A changed copy. A key is dotted in full, or any ending of one that is unique."""
    data = machine.model_dump()
    keys = [key for key, _ in flattened(data)]
    for key, value in flattened(values):
        _assign(data, _resolved(key, keys, machine, source), value)
    return validate(Machine, data, source)


def full_key(machine: Machine, key: str, source: str) -> str:
    return _resolved(key, [key for key, _ in flattened(machine.model_dump())], machine, source)


def _resolved(key: str, keys: list[str], machine: Machine, source: str) -> str:
    matches = [key] if key in keys else [full for full in keys if full.endswith(f".{key}")]
    if len(matches) > 1:
        raise InputError(f"{source}: {key} is ambiguous; write one of {', '.join(matches)}")
    # A key may also open an optional table that the machine does not have yet.
    if not matches and not any(key.startswith(f"{known}.") for known in keys):
        endings = sorted({known.rpartition(".")[2] for known in keys})
        remedy = suggestion(key, keys if "." in key else endings)
        raise InputError(f"{source}: machine {machine.name!r} has no key {key}; {remedy}")
    return matches[0] if matches else key


def _assign(data: dict[str, Any], key: str, value: Any) -> None:
    head, _, rest = key.partition(".")
    if not rest:
        data[head] = value
    elif isinstance(data.get(head), list):
        name, _, field = rest.rpartition(".")
        tables = (table for table in data[head] if isinstance(table, dict))
        next((table for table in tables if table["name"] == name), data)[field] = value
    else:
        if not isinstance(data.get(head), dict):
            data[head] = {}
        _assign(data[head], rest, value)


def _locate(source: str, folder: Path) -> Path:
    if (folder / source).is_file():
        return folder / source
    for name in preset_names():
        if name.replace("-", "") == source.lower().replace("-", ""):
            return _PRESETS / f"{name}.toml"
    raise InputError(
        f"{folder / source}: no such machine file, and no preset of that name; "
        f"the presets are {', '.join(preset_names())}"
    )


def _read_with_bases(path: Path, children: tuple[Path, ...]) -> dict[str, Any]:
    if path.resolve() in children:
        raise InputError(f"{path}: base: the file is its own base")
    data = read_toml(path)
    base = data.pop("base", None)
    if base is None:
        return data
    if not isinstance(base, str):
        raise InputError(f"{path}: base: should be a preset's name or a path, in quotes")
    inherited = _read_with_bases(_locate(base, path.parent), (*children, path.resolve()))
    if isinstance(data.get("assumed"), list) and isinstance(inherited.get("assumed"), list):
        data["assumed"] = inherited["assumed"] + data["assumed"]
    return merged(inherited, data)
