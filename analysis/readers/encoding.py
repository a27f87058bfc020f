"""The one place that decodes users' text."""

import codecs
import mmap
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from analysis.errors import InputError
from analysis.readers import limits
from analysis.readers.guard import naming

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PROBE_BYTES = 1 << 16
_LARGE_BYTES = 1 << 20
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_HIGH_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
_SIGNS = re.compile("[°·№«»–—±µ‘’“”„…€§©®™‰•\xa0]")
_LOWER, _UPPER = "[а-яіїєґёi]", "[А-ЯІЇЄҐЁ]"
# What a word looks like in each code page. A header has too few letters for statistics.
_WORDS = {
    "cp1252": re.compile(r"(?!.*[À-ÿ]{3})(?=.*[A-Za-z])[A-Za-zÀ-ÿŠšŽžŒœ²³]+|[Øøà×½¼¾]"),
    "cp1251": re.compile(
        f"[A-Za-z]+|{_UPPER}*{_LOWER}*|{_LOWER}{{1,2}}{_UPPER}{_LOWER}*"
        f"|(?:{_UPPER}{_LOWER}+)+{_UPPER}?|[A-Za-z]{_LOWER}+"
    ),
}


def read_text(path: str | Path, encoding: str | None = None) -> str:
    """The file's text with "\\n" line ends, whichever way an editor saved it."""
    with naming(Path(path)):
        text = read_utf8(Path(path), encoding, []).decode("utf-8")
    return text.replace("\r\n", "\n").replace("\r", "\n")


class MappedText:
    """A large file of ASCII under a `head` that was converted, read in place as if it were one."""

    def __init__(self, head: bytes, raw: mmap.mmap, cut: int) -> None:
        self._head, self._raw, self._shift = head, raw, cut - len(head)

    def __len__(self) -> int:
        return len(self._raw) - self._shift

    def __getitem__(self, part: slice) -> bytes:
        start, stop, _ = part.indices(len(self))
        first, end = (max(at, len(self._head)) + self._shift for at in (start, stop))
        return self._head[start:stop] + self._raw[first:end]

    def find(self, sought: bytes, start: int, end: int) -> int:
        seam = len(self._head)
        if (at := self[start : min(end, seam + len(sought))].find(sought)) >= 0:
            return start + at
        at = self._raw.find(sought, max(start, seam) + self._shift, max(end, seam) + self._shift)
        return at - self._shift if at >= 0 else -1

    def rfind(self, byte: bytes, start: int, end: int) -> int:
        at = self._raw.rfind(byte, *(max(x, len(self._head)) + self._shift for x in (start, end)))
        return at - self._shift if at >= 0 else self._head.rfind(byte, start, end)


Text = bytes | MappedText


def read_utf8(path: Path, encoding: str | None, notes: list[str]) -> bytes:
    with open_utf8(path, encoding, notes) as text:
        return text[:]


@contextmanager
def open_utf8(path: Path, encoding: str | None, notes: list[str]) -> Iterator[Text]:
    """The file as UTF-8, which is what the bulk parser takes. Line ends stay as they are."""
    size = path.stat().st_size
    limits.require_at_most(size, limits.MAX_TEXT_BYTES, "bytes of text")
    if size < _LARGE_BYTES:
        yield to_utf8(path.read_bytes(), encoding, notes)
        return
    import numpy as np

    # Mostly only the header needs decoding, and the body then need not be copied.
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as raw:
        cut = raw.find(b"\n", _PROBE_BYTES) + 1
        # As signed bytes, all that is not ASCII is below zero.
        if cut and raw[-1:] != b"\x1a" and np.frombuffer(raw, np.int8)[cut:].min(initial=1) > 0:
            yield MappedText(to_utf8(raw[:cut], encoding, notes), raw, cut)
        else:
            yield to_utf8(raw[:], encoding, notes)


def to_utf8(raw: bytes, encoding: str | None, notes: list[str]) -> bytes:
    wide = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    if raw.startswith(codecs.BOM_UTF8):
        raw, encoding = raw[3:], encoding and "utf-8"
    encoding = wide or encoding or _unmarked_utf16(raw[:_PROBE_BYTES])
    if encoding:
        raw = _decode(raw, encoding).removeprefix("\ufeff").encode("utf-8", "replace")
    if raw.endswith(b"\0") and raw.strip(b"\0"):
        notes.append("the file ends in zero bytes, as after a power cut; they are left out")
        raw = raw.rstrip(b"\0")
    raw = raw.removesuffix(b"\x1a")
    probe = raw[:_PROBE_BYTES]
    if b"\0" in raw or len(_CONTROL.findall(probe)) > len(probe) / 100:
        raise InputError("holds binary data, not text; if it is text, name its --encoding")
    if encoding or raw.isascii():
        return raw
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError:
        guess = _code_page(raw)
        notes.append(f"the text is not clean UTF-8; it was read as {guess} (see --encoding)")
        return raw.decode(guess, "replace").encode("utf-8")
    return raw


def _decode(raw: bytes, encoding: str) -> str:
    try:
        b"0000".decode(encoding, "ignore")  # refuses codecs that are not for text
        # An incremental decoder forgives a file that is cut inside its last character.
        return codecs.getincrementaldecoder(encoding)().decode(raw)
    except LookupError:
        raise InputError(f"unknown --encoding {encoding!r}; try utf-8, cp1251 or cp1252") from None
    except UnicodeError:
        raise InputError(f"is not {encoding} text; give the right --encoding") from None


def _unmarked_utf16(probe: bytes) -> str | None:
    even, odd = probe[::2].count(0), probe[1::2].count(0)
    if max(even, odd) > len(probe) / 8 and min(even, odd) < max(even, odd) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(raw: bytes) -> str:
    lines = [line[:2000] for line in raw.splitlines() if not line.isascii()][:200]
    sample = b"\n".join(lines)
    text = sample.decode("utf-8", "replace")
    if len(re.findall("[^\x00-\x7f]", text)) > 5 * text.count("\ufffd") and "\ufffd" in text:
        return "utf-8"  # with a few spoilt bytes
    words = _HIGH_WORD.findall(sample)
    odd = {page: sum(not _is_word(word, page) for word in words) for page in _WORDS}
    odd["gbk"] = sum(not _is_chinese(word) for word in words)
    best = min(odd, key=odd.__getitem__)
    if odd[best] <= len(words) / 3:
        return best
    from charset_normalizer import from_bytes

    others = [*odd, "cp866", "cp1250", "shift_jis"]
    match = from_bytes(sample, cp_isolation=others).best()
    return match.encoding if match else best


def _is_word(word: bytes, page: str) -> bool:
    text = word.decode(page, "replace")
    if re.search(r"[^\W\d_µ][°№«±µ§©€][^\x00-\x7f]|[^\x00-\x7fµ«„“(][±µ§©®№]|µ[а-яА-Я]", text):
        return False
    parts = _SIGNS.split(text)
    return all(part.isascii() or _WORDS[page].fullmatch(part) for part in parts)


def _is_chinese(word: bytes) -> bool:
    try:
        word.decode("gb2312")
    except UnicodeDecodeError:
        return False
    return True
