"""An exhibit's simulations, whole or in shards, and the estimates of its quantities."""

import hashlib
import json
import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from operator import attrgetter
from typing import Any

from waitlab.core.errors import AccuracyError, InputError
from waitlab.pipeline.codec import decode
from waitlab.pipeline.values import values_file
from waitlab.simulation.estimates import Estimate, Evidence, Measured
from waitlab.simulation.loop import Totals
from waitlab.simulation.streams import Experiment, Simulation


class Experiments:
    def __init__(self, task: Mapping[str, Any]) -> None:
        self._task = task
        self._terms: dict[int, list[Any]] = defaultdict(list)
        for place, quantity in enumerate(decode(task["quantities"])):
            for weight, case, *measure in quantity:
                self._terms[case].append((place, weight, *measure))
        self.sizes: list[int] = task["sizes"]

    def experiment(self, case: int) -> Experiment:
        """A case's seed comes from its own parameters, so cases are independent and do not disturb each other."""
        model = self._task["models"][case]
        digest = hashlib.sha256(json.dumps([self._task["seed"], model, self.sizes[case]]).encode()).digest()
        counted = ("cdf", "sf", "atoms", "between", "service_level")
        points = [x for _, _, name, arguments, _ in self._terms[case] if name.endswith(counted) for x in arguments]
        return Experiment(decode(model), int.from_bytes(digest[:16]), points)

    def refusal(self, case: int, error: Exception) -> str:
        """The note on a case that cannot be simulated; for a paper, an error instead."""
        note = f"No simulation of {decode(self._task['models'][case])}: {error}"
        if not self._task["lenient"]:
            raise AccuracyError(f"{self._task['name']}: {note}")
        return note

    def estimates(self, totals: Callable[[int, Experiment], Totals]) -> str:
        """The file of simulated values, given a way to each case's totals."""
        found: list[list[tuple[float, Estimate | None]]] = [[] for _ in self._task["quantities"]]
        notes = []
        for case, size in enumerate(self.sizes):
            try:
                experiment = self.experiment(case)
                simulation = experiment.results(totals(case, experiment), size)
            except (AccuracyError, InputError) as error:
                notes.append(self.refusal(case, error))
                simulation = None
            for place, weight, name, arguments, keywords in self._terms[case]:
                found[place].append((weight, _observe(simulation, name, arguments, keywords) if simulation else None))
        return values_file([_combined(terms) for terms in found], notes)


def _observe(simulation: Simulation, name: str, arguments: list[Any], keywords: dict[str, Any]) -> Any:
    owner, _, method = name.rpartition(".")
    if method == "between":
        return getattr(simulation, owner)._share(*arguments).estimate()
    if method == "atoms":
        return getattr(simulation, owner)._mass(*arguments)
    member = attrgetter(name)(simulation)
    if isinstance(member, Mapping):
        return member[arguments[0]]
    return member(*arguments, **keywords) if callable(member) else member


def _combined(terms: list[tuple[float, Estimate | None]]) -> dict[str, Any] | None:
    """The estimate of a weighted sum of independent terms; None if any had too few events."""
    weighted = [(weight, each.evidence) for weight, each in terms if isinstance(each, Measured)]
    if len(weighted) < len(terms) or any(math.isinf(each.error) for _, each in weighted):
        return None
    ends = [sorted([weight * each.least, weight * each.most]) for weight, each in weighted if weight]
    error = math.hypot(*(weight * each.error for weight, each in weighted))
    evidence = Evidence(
        value=sum(weight * each.value for weight, each in weighted),
        error=error,
        least=sum(least for least, _ in ends),
        most=sum(most for _, most in ends),
        slack=sum(abs(weight) * each.slack for weight, each in weighted),
        skew=sum((weight * each.error / error) ** 3 * each.skew for weight, each in weighted),
    )
    return evidence.estimate()._asdict() | {"evidence": list(evidence)}
