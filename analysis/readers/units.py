"""Units as files spell them. Only conversion needs Pint, which is slow to start."""

import math
import re
import unicodedata
from functools import cache, lru_cache
from typing import Any


def _by_spelling(groups: dict[str, str]) -> dict[str, str]:
    return {word: unit for unit, words in groups.items() for word in words.split()}


# Spellings in which case carries no meaning.
_WORDS = _by_spelling(
    {
        "s": "sec secs second seconds sek sekunde sekunden сек секунда секунди секунды 秒",
        "ms": "msec msek millisecond milliseconds millisekunden мсек 毫秒",
        "us": "usec μsec microsecond microseconds mikrosekunden мксек 微秒",
        "ns": "nsec nanosecond nanoseconds",
        "min": "min mins minute minutes minuten хв мин",
        "h": "hr hour hours std stunden год ч",
        "V": "volt volts voltage vdc вольт",
        "A": "amp amps ampere amperes",
        "N": "newton newtons ньютон",
        "ohm": "ohm ohms ом",
        "Hz": "hz гц",
        "kHz": "khz кгц",
        "kgf": "kgf kp кгс",
        "gf": "gf гс",
        "lbf": "lbf",
        "rpm": "rpm upm",
        "revolution": "rev об",
        "rad": "rad рад",
        "deg": "deg grad град",
        "bar": "bar бар",
        "psi": "psi",
        "degC": "degc °c °с",
        "degF": "degf °f",
        "dimensionless": "strain ε",
        "ppm": "ppm με ue ustrain μstrain microstrain",
        "count": "count counts",
    }
)
_CYRILLIC_PREFIXES = {"": "", "мк": "u", "м": "m", "с": "c", "к": "k", "М": "M", "н": "n"}
_CYRILLIC_UNITS = _by_spelling(
    {"N": "Н", "m": "м", "s": "с", "V": "В", "A": "А", "Pa": "Па", "W": "Вт", "J": "Дж", "g": "г"}
)
_SYMBOLS = {
    **{
        prefix + unit: latin_prefix + latin
        for prefix, latin_prefix in _CYRILLIC_PREFIXES.items()
        for unit, latin in _CYRILLIC_UNITS.items()
    },
    **{f"{prefix}Nm": f"({prefix}N*m)" for prefix in ("", "m", "c", "k", "da")},
    **{"Нм": "(N*m)", "кНм": "(kN*m)", "Ncm": "(N*cm)", "Nmm": "(N*mm)", "NM": "(N*m)"},
    **{"KN": "kN", "даН": "daN", "μs": "us", "%": "percent", "°": "deg"},
}
_PLAIN = re.compile(r"(?:[numμckM]|da)?(?:N|m|s|V|A|Pa|W|J|g|Hz|bar|rad|Ω)|h|K|dB|ml|in|lb|kgm")
_TOKEN = re.compile(r"°?[^\W\d_]+|[%°]")
_PER_MINUTE = re.compile(r"(?:1|U|r)/(?:min|хв|мин)|(?:min|хв|мин)\^?-1", re.IGNORECASE)
_SECONDS = {"ps": 1e-12, "ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0}


def _tidy(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit).replace("−", "-")
    return text.strip().strip("[]()").strip().removesuffix(".")


def _latin(token: str) -> str:
    return _SYMBOLS.get(token) or _WORDS.get(token.lower(), token)


def seconds_per(unit: str | None) -> float | None:
    """The length of a unit of time, or None for anything else."""
    token = _tidy(unit or "").lower()
    # A Latin c often stands in for the Cyrillic one, since they share a key.
    return _SECONDS.get(_latin({"c": "s", "мc": "ms"}.get(token, token)))


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    """Whether this is a unit that a lab would use. Pint would also accept most names."""
    text = _tidy(text)
    if not 0 < len(text) <= 20 or re.match(r"(?!1/)[\d+-]", text):
        return False
    if _PER_MINUTE.fullmatch(text):
        return True
    tokens = _TOKEN.findall(text)
    between = re.sub(r"^1/|\^?-?[23]|\^?-1", "", _TOKEN.sub("", text))
    known = (t in _SYMBOLS or t.lower() in _WORDS or _PLAIN.fullmatch(t) for t in tokens)
    return bool(tokens) and all(known) and not between.strip("/*·⋅.×- ")


def unit_factor(unit: str, to: str) -> float | None:
    """What turns a value in `unit` into one in `to`. None if no factor does, or one is unknown."""
    source, target = _expression(unit), _expression(to)
    if source is None or target is None:
        return None
    try:
        quantity = _registry().Quantity
        if any(quantity(1, side).check("[acceleration]") for side in (source, target)):
            source, target = (re.sub(r"\bg\b", "standard_gravity", x) for x in (source, target))
        zero, one = (float(quantity(x, source).to(target).magnitude) for x in (0, 1))
        is_speed = quantity(1, source).check("1/[time]")
    except Exception:  # Pint's parser raises many kinds on text that is no unit
        return None
    turns = [bool(re.search("rpm|rps|rev|turn|rad|deg", side)) for side in (source, target)]
    if is_speed and turns[0] != turns[1]:
        if "Hz" not in source + target:
            return None  # "1/s" is radians to some authors and turns to others
        # Pint takes a hertz for a radian a second; on a shaft it is a turn a second.
        one *= 1 / math.tau if turns[0] else math.tau
    return one if zero == 0 and math.isfinite(one) else None


def _expression(unit: str) -> str | None:
    text = _tidy(unit)
    if _PER_MINUTE.fullmatch(text):
        return "rpm"
    text = re.sub(r"(?<=[^\W\d])(?:\^|\*\*)?(-?\d)(?!\d)", r"^\1", text)
    text = re.sub(r"(?<=\w)\s*[·⋅∙•×.-]\s*(?=[^\W\d])", "*", text)
    # Pint evaluates arithmetic, so digits pass only as small powers and in "1/s".
    bare = re.sub(r"^1/|\^-?\d(?![\d^])", "", text)
    if not 0 < len(text) <= 60 or re.search(r"[\d^]|\*\*", bare):
        return None
    return _TOKEN.sub(lambda token: _latin(token[0]), text)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
