"""Every model of the theory core, by the name of its `knitrig theory` sub-command."""

import pkgutil
from collections.abc import Callable
from importlib import import_module
from typing import Any

import analysis.theory

Model = Callable[..., Any]


def models() -> dict[str, Model]:
    """Each sub-package lists its own in `MODELS`."""
    found = pkgutil.iter_modules(analysis.theory.__path__, "analysis.theory.")
    packages = [import_module(module.name) for module in found if module.ispkg]
    return {name: model for package in packages for name, model in package.MODELS.items()}
