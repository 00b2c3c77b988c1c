"""Ciw, after its guides to service disciplines and server-dependent services, and its tutorial on warm-up."""

import random
from typing import Any

import ciw
import numpy as np

from benchmarks.cases import Trial
from waitlab import MPW, DynamicPriority, ErlangC, QueueLengthOverflow

_WARM_UP = _COOL_DOWN = 100.0  # Units of time.

Queue = ErlangC | MPW | DynamicPriority | QueueLengthOverflow


def simulate(model: Queue, customers: int, seed: int) -> list[Any]:
    """Ciw's records of about so many customers."""
    network, arrival_rate = _network(model)
    ciw.seed(seed)
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(customers / arrival_rate)
    return list(simulation.get_all_records())


def trial(records: list[Any]) -> Trial:
    """The records as columns, in order of arrival."""
    rows = sorted((r.arrival_date, r.service_time, r.waiting_time, r.customer_class == "high") for r in records)
    arrival, duration, wait, high = np.array(rows).T
    return Trial(arrival, duration, wait, high == 1, (arrival > _WARM_UP) & (arrival < arrival[-1] - _COOL_DOWN))


def _network(model: Queue) -> tuple[Any, float]:
    """The network, and its rate of arrivals."""
    if isinstance(model, DynamicPriority):
        return _dynamic_priority(model), model.high_arrival_rate + model.low_arrival_rate
    if isinstance(model, QueueLengthOverflow):
        service, servers, discipline = _ByServer(model), 2, _overflow(model.threshold)
    else:
        service, servers = ciw.dists.Exponential(rate=model.service_rate), model.servers
        discipline = _on_time_first(model.acceptable_wait) if isinstance(model, MPW) else ciw.disciplines.FIFO
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(rate=model.arrival_rate)],
        service_distributions=[service],
        number_of_servers=[servers],
        service_disciplines=[discipline],
    )
    return network, model.arrival_rate


def _dynamic_priority(model: DynamicPriority) -> Any:
    head_starts = {"high": model.head_start, "low": 0.0}

    def discipline(individuals: list[Any], t: float) -> Any:
        return min(individuals, key=lambda each: each.arrival_date - head_starts[each.customer_class])

    return ciw.create_network(
        arrival_distributions={
            "high": [ciw.dists.Exponential(rate=model.high_arrival_rate)],
            "low": [ciw.dists.Exponential(rate=model.low_arrival_rate)],
        },
        service_distributions={name: [ciw.dists.Exponential(rate=1 / model.service.mean())] for name in head_starts},
        number_of_servers=[model.servers],
        service_disciplines=[discipline],
    )


def _on_time_first(acceptable_wait: float) -> Any:
    def discipline(individuals: list[Any], t: float) -> Any:
        return next((each for each in individuals if t - each.arrival_date <= acceptable_wait), individuals[0])

    return discipline


def _overflow(threshold: int) -> Any:
    """Ciw offers the primary first, and leaves the secondary idle if the discipline chooses nobody."""

    def discipline(individuals: list[Any], t: float) -> Any:
        primary = individuals[0].simulation.nodes[1].servers[0]
        return individuals[0] if len(individuals) > threshold or not primary.busy else None

    return discipline


class _ByServer(ciw.dists.Distribution):  # type: ignore[misc]
    def __init__(self, model: QueueLengthOverflow) -> None:
        self._rates = {1: model.primary_rate, 2: model.secondary_rate}

    def sample(self, t: float, ind: Any) -> float:
        return random.expovariate(self._rates[ind.server.id_number])
