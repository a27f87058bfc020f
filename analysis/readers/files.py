"""Opens a file with the reader that its first bytes call for."""

import importlib
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from analysis.errors import InputError
from analysis.readers.finishing import at_given_rate, finished
from analysis.readers.guard import naming, parsing
from analysis.readers.options import ReadOptions
from analysis.readers.table import Table
from analysis.records import Channel, Floats, Recording
from analysis.streams import Signal, StreamedRecording, derived, loaded, with_values

# The module that reads a format, what messages call it, its signature and its file endings.
_FORMATS = {
    "tdms": ("a TDMS file", rb"TDSm", (".tdms",)),
    "xlsx": ("an xlsx workbook", rb"PK\x03\x04", (".xlsx", ".xlsm")),
    "mat": ("a MAT file", rb"MATLAB \d\.\d MAT-file|.{124}(?:\0\x01IM|\x01\0MI)", (".mat",)),
    "wav": ("a WAV file", rb"(?:RIFF|RIFX|RF64)....WAVE", (".wav",)),
    "mdf": ("an MDF file", rb"(?:MDF {5}|UnFinMF )\d", (".mf4", ".mdf")),
    "uff": ("a universal file", rb"(?:\s*\n)? {4}-1 *\r?\n {2,4}\d{2,4}[b\s]", (".uff", ".unv")),
    "text": ("a text table", rb"(?!)", (".csv", ".tsv", ".txt", ".dat", ".asc", ".lvm")),
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "is an old or password-protected Excel file; save it as plain xlsx or CSV",
    b"TDSh": "is only the index of a TDMS file; open the .tdms file beside it",
    b"\x1f\x8b": "is a gzip archive; unpack it first",
    b"%PDF": "is a PDF document, not data",
    b"\x89HDF": "is an HDF5 file but not a MAT file; export it as MAT, TDMS or CSV",
}
_STREAMED_FROM_BYTES = 8 << 20
DATA_SUFFIXES = frozenset(suffix for *_, suffixes in _FORMATS.values() for suffix in suffixes)


def read_recording(path: str | Path, options: ReadOptions | None = None) -> Recording:
    """Every signal in the file, each on its own time base. Raises InputError for a bad file."""
    found = _opened(path, options or ReadOptions(), None)
    return Recording(found.source, tuple(map(loaded, found.channels)), found.warnings)


@contextmanager
def stream_recording(
    path: str | Path, options: ReadOptions | None = None
) -> Iterator[StreamedRecording]:
    """The same, but the samples of a large TDMS or WAV file stay on disk, and can be fetched
    until the `with` block ends."""
    with ExitStack() as open_files:
        yield _opened(path, options or ReadOptions(), open_files)


def _opened(
    path: str | Path, options: ReadOptions, open_files: ExitStack | None
) -> StreamedRecording:
    file = Path(path)
    notes: list[str] = []
    with naming(file):
        module = _format_of(file)
        reader = importlib.import_module(f"analysis.readers.{module}")
        kind, large = _FORMATS[module][0], file.stat().st_size > _STREAMED_FROM_BYTES
        with parsing(kind):
            if open_files and large and hasattr(reader, "stream_channels"):
                stream = open_files.enter_context(file.open("rb"))
                found = reader.stream_channels(stream, options, notes)
            else:
                found = reader.read_channels(file, options, notes)
            timed = [at_given_rate(channel, options.rate_hz, notes) for channel in found]
            channels = tuple(_guarded(c, file, kind) for c in finished(timed, options, notes))
        if not any(len(channel.values) for channel in channels):
            raise InputError("; ".join(["holds no samples", *notes[:3]]))
    untimed = [c.name for c in channels if len(c.values) > 1 and not c.has_time_base]
    if untimed:
        which = "" if len(untimed) == len(channels) else f" for {', '.join(untimed[:5])}"
        notes.append(f"the file gives no time base{which}; give the sampling rate with --rate")
    return StreamedRecording(str(path), channels, tuple(dict.fromkeys(notes)))


def _guarded(channel: Signal, file: Path, kind: str) -> Signal:
    """A file can be cut or unplugged while it is being analysed."""

    def read(start: int, stop: int) -> Floats:
        with naming(file), parsing(kind):
            return channel.values[start:stop]

    return with_values(channel, derived(channel.values, read))


def read_table(path: str | Path, options: ReadOptions | None = None) -> Table:
    """The numeric columns of a text file or a workbook. Raises InputError for a bad file."""
    file, options = Path(path), options or ReadOptions()
    notes: list[str] = []
    with naming(file):
        module = _format_of(file)
        if module not in ("text", "xlsx"):
            raise InputError(f"is {_FORMATS[module][0]}; a table must be text or xlsx")
        reader = importlib.import_module(f"analysis.readers.{module}")
        with parsing(_FORMATS[module][0]):
            grid = reader.read_readings(file, options, notes).without_stamps()
            found = [
                Channel(grid.name(place), column.values, grid.titles[place].unit)
                for place, column in grid.columns.items()
            ]
            columns = tuple(map(loaded, finished(found, options, notes)))
    titles = tuple(
        title.full if title.full and title.name == column.name else column.name
        for title, column in zip(grid.titles.values(), columns, strict=True)
    )
    return Table(str(path), columns, tuple(dict.fromkeys(notes)), titles)


def _format_of(file: Path) -> str:
    with file.open("rb") as stream:
        start = stream.read(512)
    if not start:
        raise InputError("the file is empty")
    for module, (_, signature, _) in _FORMATS.items():
        if re.match(signature, start, re.DOTALL):
            return module
    for signature, advice in _OTHER_FORMATS.items():
        if start.startswith(signature):
            raise InputError(advice)
    for module, (kind, _, suffixes) in _FORMATS.items():
        if file.suffix.lower() in suffixes and module != "text":
            if module in ("mat", "uff"):  # MAT v4 has no signature, and UFF writers vary
                return module
            if module != "xlsx" or b"\0" in start:  # loggers do name their text files .xlsx
                raise InputError(f"is not {kind}, though its name says so")
    return "text"
