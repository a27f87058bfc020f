"""Keeps the failures and the chatter of format libraries away from the user."""

import importlib
import logging
import stat
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from analysis.errors import InputError


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before any InputError, and turn the system's errors into one."""
    try:
        if "\0" in str(path):
            raise FileNotFoundError
        mode = path.stat().st_mode
        if not stat.S_ISREG(mode):
            raise InputError("is a folder, not a file" if stat.S_ISDIR(mode) else "is not a file")
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except PermissionError:
        raise InputError(f"{path}: no permission to read it; is it open elsewhere?") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except MemoryError:
        raise InputError(f"{path}: does not fit in memory; it is too large or damaged") from None


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """On a damaged file the libraries raise anything, down to a bare Exception."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError, PermissionError):
        raise
    except Exception as error:
        detail = str(error).strip().partition("\n")[0][:160] or type(error).__name__
        raise InputError(f"damaged, cut short or not {kind} ({detail})") from error


@contextmanager
def captured_log(package: str) -> Iterator[list[str]]:
    """Collect what the loggers of an imported package say, and keep it off the console."""
    messages: list[str] = []

    def collect(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            messages.append(record.getMessage())
        return False

    names = [name for name in list(logging.root.manager.loggerDict) if name.startswith(package)]
    for name in names:
        logging.getLogger(name).addFilter(collect)
    try:
        yield messages
    finally:
        for name in names:
            logging.getLogger(name).removeFilter(collect)


def import_extra(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f'reading this format needs {module}; install it with: pip install ".[formats]"'
        ) from None
