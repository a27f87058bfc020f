"""The variables of a MAT file of any version, flattened to dotted names."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.readers import limits
from analysis.readers.guard import import_extra
from analysis.readers.matcheck import HEADER_BYTES, sound_variables

Variable = tuple[str, NDArray[Any] | str]
_DEEPEST = 6


def read_variables(path: Path, notes: list[str]) -> dict[str, NDArray[Any] | str]:
    with path.open("rb") as stream:
        header = stream.read(HEADER_BYTES)
    if header.startswith(b"MATLAB 7.3") or header[124:] == b"\0\x02IM":
        with import_extra("h5py").File(path, "r") as file:
            return dict(_hdf5_variables(file))
    from scipy.io import loadmat

    limits.require_values(path.stat().st_size // 8)
    data = path.read_bytes()
    if header[126:] in (b"IM", b"MI"):
        data = sound_variables(data, notes)
    stream_of_whole: Any = io.BytesIO(data)  # the stubs admit only paths here
    loaded = loadmat(stream_of_whole, simplify_cells=True)
    named = ((name, value) for name, value in loaded.items() if not name.startswith("__"))
    return dict(item for name, value in named for item in _flattened(name, value))


def _flattened(name: str, value: Any) -> Iterator[Variable]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flattened(f"{name}.{key}", inner)
    elif isinstance(value, str):
        yield name, value
    elif isinstance(value, list) or getattr(value, "dtype", None) == np.dtype(object):
        for number, inner in enumerate(value if np.shape(value)[:1] else [], 1):
            yield from _flattened(f"{name}({number})", inner)
    else:
        yield name, np.asarray(value)


def _hdf5_variables(file: Any) -> Iterator[Variable]:
    datasets = dict(_datasets(file, "", 0))
    limits.require_values(sum(dataset.size or 0 for dataset in datasets.values()))
    for name, dataset in datasets.items():
        kind = dataset.attrs.get("MATLAB_class", b"")
        if dataset.attrs.get("MATLAB_empty"):
            continue
        if kind in (b"char", "char"):
            yield name, "".join(map(chr, dataset[()].T.ravel()))
        elif "MATLAB_object_decode" in dataset.attrs:
            yield name, np.empty((), dtype=object)  # a table or a timeseries: only a handle
        else:
            yield name, np.squeeze(dataset[()].T)  # HDF5 holds MATLAB's arrays transposed


def _datasets(group: Any, prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    h5py = import_extra("h5py")
    for key in group:
        # MATLAB writes no links, and they could lead to other files.
        if key.startswith("#") or not isinstance(group.get(key, getlink=True), h5py.HardLink):
            continue
        node = group[key]
        if isinstance(node, h5py.Dataset) and not (node.external or node.is_virtual):
            yield prefix + key, node
        elif isinstance(node, h5py.Group) and depth < _DEEPEST:
            if "MATLAB_sparse" in node.attrs:
                continue
            yield from _datasets(node, f"{prefix}{key}.", depth + 1)
