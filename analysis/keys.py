"""Keys that end in their unit, such as `stiffness_nm_rad`, as words for people."""

# The first ending that matches counts.
_UNITS = {
    "nm_s_rad": "N·m·s/rad",
    "nm_rad": "N·m/rad",
    "nm_s": "N·m/s",
    "n_s_m": "N·s/m",
    "kg_m2": "kg·m²",
    "kg_m3": "kg/m³",
    "kg_m": "kg/m",
    "rad_s2": "rad/s²",
    "rad_s": "rad/s",
    "m_s2": "m/s²",
    "m_s": "m/s",
    "n_m": "N/m",
    "m_n": "m/N",
    "per_s": "1/s",
    "percent": "%",
    "um": "µm",
    **{"s2": "s²", "m2": "m²", "m3": "m³", "m4": "m⁴", "nm": "N·m", "hz": "Hz", "pa": "Pa"},
    **{unit: unit for unit in ("m", "mm", "ms", "s", "h", "kg", "rad", "deg", "rpm")},
    **{unit: unit.upper() for unit in ("n", "j", "w")},
}


def words_and_unit(key: str) -> tuple[str, str]:
    """A dotted key keeps the names in it as they are."""
    *names, last = key.split(".")
    for ending, unit in _UNITS.items():
        if last.endswith(f"_{ending}"):
            return " ".join([*names, last.removesuffix(f"_{ending}").replace("_", " ")]), unit
    return " ".join([*names, last.replace("_", " ")]), ""


def label_of(key: str) -> str:
    return ", ".join(filter(None, words_and_unit(key)))
