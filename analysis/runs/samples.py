"""Joining a run's sample files into one array, which for a long run lies on disk."""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.runs.blocks import SAMPLE_FILES, Decoded, Samples, decode_blocks
from analysis.runs.manifest import Manifest

MOST_BYTES_IN_MEMORY = 250_000_000


def read_samples(folder: Path, manifest: Manifest, warnings: list[str]) -> Samples:
    names, paths = [spec.name for spec in manifest.channels], sorted(folder.glob(SAMPLE_FILES))
    ending: dict[Path, Decoded] = {}
    total = count = 0
    for path in reversed(paths):
        last = ending[path] = _decoded(path, names)
        if last.first_sample is not None:
            total = last.first_sample + last.samples.shape[1]
            break
    samples = _room(folder, len(names), total)
    for path in paths:
        decoded = ending.get(path) or _decoded(path, names)
        first = count if decoded.first_sample is None else decoded.first_sample
        end = first + decoded.samples.shape[1]
        if first < count or end > total:
            copy = path if first < count else list(ending)[-1]
            raise InputError(f"{copy}: it repeats samples of an earlier file; is it a copy?")
        if first > count:
            warnings.append(f"samples {count} to {first - 1} are missing, before {path.name}")
        samples[:, count:first], samples[:, first:end], count = np.nan, decoded.samples, end
        if decoded.lost_bytes:
            warnings.append(
                f"{path.name} is damaged after sample {count} ({count / manifest.rate_hz:.3f} s): "
                f"its last {decoded.lost_bytes} bytes are lost"
            )
    if manifest.samples is not None and count < manifest.samples:
        warnings.append(f"only {count} of the {manifest.samples} acquired samples are stored")
    return samples


def _decoded(path: Path, names: list[str]) -> Decoded:
    try:
        return decode_blocks(path.read_bytes(), names)
    except KeyError:
        raise InputError(f"{path}: its channels are not those of the manifest") from None


def _room(folder: Path, rows: int, count: int) -> Samples:
    if (size := 4 * rows * count) <= MOST_BYTES_IN_MEMORY:
        return np.empty((rows, count), np.float32)
    # A mapped file that cannot grow would kill the process, and not raise.
    if shutil.disk_usage(place := tempfile.gettempdir()).free < 1.05 * size:
        raise InputError(
            f"{folder}: opening this run needs {size / 1e9:.1f} GB free in {place}; "
            "make room, or set TMPDIR to another folder"
        )
    with tempfile.TemporaryFile() as file:  # the mapping keeps it until the last view is gone
        return np.asarray(np.memmap(file, np.float32, "w+", shape=(rows, count)))
