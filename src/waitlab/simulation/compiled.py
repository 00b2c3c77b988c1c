"""Compile event loops with numba, and never reuse a stale one."""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from waitlab.core.sources import closure, module_hash

Function = TypeVar("Function", bound=Callable[..., Any])
_OPTIONS = {"nogil": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """`numba.njit`, releasing the GIL, with a disk cache outside the package.

    Numba's own cache watches one file's date, so it misses an edit to a kernel called from another file. This
    one's folder is named by the content of every simulation module that the kernel's module imports. A kernel
    must therefore take anything from outside `waitlab.simulation` as an argument.
    """
    usual = numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = str(_cache_folder(function.__module__))
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except (OSError, RuntimeError):  # Nowhere to write: compile afresh in each process.
        return cast(Function, numba.njit(**_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual


def inlined(function: Function) -> Function:
    """A small step that kernels share, compiled into each of them."""
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


@cache
def _cache_folder(module: str) -> Path:
    modules = closure([module], within="waitlab.simulation")
    content = hashlib.sha256(" ".join(map(module_hash, modules)).encode()).hexdigest()[:20]
    home = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    folder = Path(home, "waitlab", content)
    folder.mkdir(parents=True, exist_ok=True)
    if not (modules and os.access(folder, os.W_OK)):  # Numba would fall back on its date-based cache.
        raise PermissionError(folder)
    return folder
