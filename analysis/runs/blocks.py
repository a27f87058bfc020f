"""Samples as TDMS segments that each end in a CRC-32, so that damage is found and bounded.

Plain TDMS survives a cut, but reads the zeros that a power failure can leave as samples.
"""

import io
import struct
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from nptdms import ChannelObject, RootObject, TdmsFile, TdmsWriter
from numpy.typing import NDArray

from analysis.machine import ChannelSpec

Samples = NDArray[np.float32]

SAMPLE_FILES = "samples-*.tdms"
_GROUP = "samples"
_LEAD_IN = struct.Struct("<4s8xQ8x")
_CRC = struct.Struct("<I")


def sample_file_name(number: int) -> str:
    return SAMPLE_FILES.replace("*", f"{number:05d}")


class BlockEncoder:
    """Encodes the blocks of one file. Its first block carries names, units and time base."""

    def __init__(self, specs: Sequence[ChannelSpec], rate_hz: float, first_sample: int) -> None:
        self._names = [spec.name for spec in specs]
        self._heads: dict[int, bytes] = {}
        self._buffer = io.BytesIO()
        self._writer = TdmsWriter(self._buffer)
        self._root = [RootObject({"first_sample": first_sample})]
        self._properties: list[dict[str, Any]] = [
            {
                "unit_string": spec.unit or "",
                "wf_increment": 1 / rate_hz,
                "wf_start_offset": first_sample / rate_hz - spec.delay_s,
            }
            for spec in specs
        ]
        self._properties.append({"knitrig_checksum": "CRC-32 of all earlier bytes of the segment"})

    def encode(self, block: Samples) -> tuple[bytes, memoryview, bytes]:
        """A segment in three parts, so that the samples need not be copied."""
        head = self._head(block) if self._root else self._heads.get(block.shape[1])
        if head is None:
            head = self._heads[block.shape[1]] = self._head(block)
        body = np.ascontiguousarray(block, "<f4").data.cast("B")
        return head, body, _CRC.pack(zlib.crc32(body, zlib.crc32(head)))

    def _head(self, block: Samples) -> bytes:
        """What npTDMS writes before the samples. Later ones differ only by their count."""
        paths = [(_GROUP, name) for name in self._names] + [("integrity", "crc32")]
        rows = [*block, np.zeros(1, dtype=np.uint32)]
        channels = [
            ChannelObject(*path, row, properties)
            for path, row, properties in zip(paths, rows, self._properties, strict=True)
        ]
        self._buffer.seek(0)
        self._buffer.truncate()
        self._writer.write_segment(self._root + channels)
        self._root, self._properties = [], [{} for _ in paths]
        return self._buffer.getvalue()[: -block.nbytes - _CRC.size]


@dataclass(frozen=True, eq=False)
class Decoded:
    """`first_sample` is None when not even the first block is whole."""

    samples: Samples
    first_sample: int | None
    lost_bytes: int


def decode_blocks(data: bytes, names: Sequence[str]) -> Decoded:
    """Every whole block up to the first damaged one."""
    end = 0
    while end + _LEAD_IN.size <= len(data):
        tag, length = _LEAD_IN.unpack_from(data, end)
        crc_at = end + _LEAD_IN.size + length - _CRC.size
        if tag != b"TDSm" or crc_at + _CRC.size > len(data):
            break
        if (zlib.crc32(memoryview(data)[end:crc_at]),) != _CRC.unpack_from(data, crc_at):
            break
        end = crc_at + _CRC.size
    if not end:
        return Decoded(np.empty((len(names), 0), np.float32), None, len(data))
    file = TdmsFile.read(io.BytesIO(data[:end]))
    samples = np.array([file[_GROUP][name][:] for name in names])
    return Decoded(samples, int(file.properties["first_sample"]), len(data) - end)
