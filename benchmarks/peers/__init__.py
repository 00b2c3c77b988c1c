"""The same queues in other libraries, each written as its own documentation shows. All of them are optional."""

from importlib import import_module
from types import ModuleType


class Unavailable(Exception):
    """A peer is missing, or cannot run on this machine."""


def load(name: str) -> ModuleType:
    """One of this package's modules."""
    try:
        return import_module(f"{__name__}.{name}")
    except ImportError as error:
        raise Unavailable(f"{error.name or name} cannot be imported") from error
