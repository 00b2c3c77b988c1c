"""What all models share."""

from functools import cached_property

from waitlab.core.parameters import Parameters


class Model(Parameters):
    """A queue's parameters, as fields, and its exact results, as cached properties and methods.

    Each public cached property is a result that scenarios and `waitlab solve` report: a float, a
    `Distribution` or a mapping of floats. The first line of its docstring is its label.
    """

    def __setattr__(self, name: str, value: object) -> None:
        # Pydantic guards the fields, but would let a cached result be overwritten.
        raise AttributeError(f"{type(self).__name__} is immutable; make a new one instead of setting {name}")

    @classmethod
    def _results(cls) -> dict[str, str]:
        """Each result that takes no argument, and what it means."""
        return {
            name: (member.__doc__ or "").strip().partition("\n")[0]
            for owner in reversed(cls.__mro__)
            for name, member in vars(owner).items()
            if isinstance(member, cached_property) and not name.startswith("_")
        }
