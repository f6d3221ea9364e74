"""Modules that load on first use, so that a program waits only for what it needs."""

import importlib
from importlib.util import find_spec
from types import ModuleType


def submodule(package: str, name: str) -> ModuleType:
    """For a package's `__getattr__`: its module of this name."""
    if not name.isidentifier() or name.startswith("__") or find_spec(f"{package}.{name}") is None:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return importlib.import_module(f"{package}.{name}")
