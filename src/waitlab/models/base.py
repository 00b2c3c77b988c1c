"""What all models share."""

from functools import cached_property

from waitlab.core.parameters import Parameters


class Model(Parameters):
    """A queue's parameters, as fields, and its exact results, as cached properties and methods.

    Each public cached property is a result that scenarios and `waitlab solve` report: a float, a
    `Distribution` or a mapping of floats. The first line of its docstring is its label.
    """

    @classmethod
    def _results(cls) -> dict[str, str]:
        """Each result that takes no argument, and what it means."""
        return {
            name: (member.__doc__ or "").strip().partition("\n")[0]
            for owner in reversed(cls.__mro__)
            for name, member in vars(owner).items()
            if isinstance(member, cached_property) and not name.startswith("_")
        }
