"""Checks the framing of a MAT v5 file. SciPy trusts it, and a wrong byte can end the process."""

import struct
import zlib
from collections.abc import Iterator

from analysis.errors import InputError
from analysis.readers import limits

HEADER_BYTES = 128
_TAG_BYTES = 8
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CHAR, _SPARSE, _LAST_NUMERIC = 4, 5, 15
_COMPLEX = 0x800


def sound_variables(data: bytes, notes: list[str]) -> bytes:
    """The file with its variables unpacked and checked, less a last one that is cut short."""
    order = "<" if data[126:HEADER_BYTES] == b"IM" else ">"
    view, at, unpacked_bytes = memoryview(data), HEADER_BYTES, 0
    variables = []
    while at + _TAG_BYTES <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, at)
        end = at + _TAG_BYTES + size
        if end > len(data):
            break
        if kind == _COMPRESSED:
            tag = zlib.decompressobj().decompress(view[at + _TAG_BYTES : end][:4096], _TAG_BYTES)
            size = struct.unpack(f"{order}II", tag)[1]
        unpacked_bytes += size
        limits.require_values(unpacked_bytes // 8)
        variables.append((kind, size, view[at:end]))
        at = end
    if at < len(data):
        notes.append("the file is cut short; the variables before the cut were read")
    parts = [view[:HEADER_BYTES]]
    for kind, size, variable in variables:
        if kind == _COMPRESSED:
            stream = zlib.decompressobj()
            variable = memoryview(stream.decompress(variable[_TAG_BYTES:], size + 2 * _TAG_BYTES))
            _require(stream.eof and len(variable) >= size + _TAG_BYTES)
            variable = variable[: size + _TAG_BYTES]
        _check_matrix(variable[_TAG_BYTES:], order)
        parts.append(variable)
    return b"".join(parts)


def _check_matrix(body: memoryview, order: str) -> None:
    elements = list(_elements(body, order))
    if not elements:
        return
    _require(len(elements[0][1]) == 8)
    flags = struct.unpack_from(f"{order}I", elements[0][1])[0]
    array_class = flags & 0xFF
    if _CHAR <= array_class <= _LAST_NUMERIC:
        # Flags, shape, name and values; a sparse array adds indices, a complex one a part.
        count = 4 + 2 * (array_class == _SPARSE) + bool(flags & _COMPLEX)
        _require(len(elements) == count and all(kind in _PLAIN_TYPES for kind, _ in elements))
        _require(len(elements[1][1]) >= 4)
    for kind, inner in elements:
        if kind == _MATRIX:
            _check_matrix(inner, order)


def _elements(body: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    at = 0
    while at + _TAG_BYTES <= len(body):
        kind, size = struct.unpack_from(f"{order}II", body, at)
        at += _TAG_BYTES
        if kind >> 16:  # up to four bytes share the tag
            yield kind & 0xFFFF, body[at - 4 : at][: kind >> 16]
        else:
            _require(at + size <= len(body))
            yield kind, body[at : at + size]
            at += size + -size % 8


def _require(sound: bool) -> None:
    if not sound:
        raise InputError("the MAT file is damaged: a variable is not laid out as its header says")
