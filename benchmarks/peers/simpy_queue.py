"""SimPy, as in its bank example: a process for each customer, and a resource for the servers."""

import random
from collections.abc import Iterator
from statistics import fmean
from typing import Any

import simpy

from waitlab import ErlangC


def mean_wait(model: ErlangC, customers: int, seed: int) -> float:
    random.seed(seed)
    env = simpy.Environment()
    servers = simpy.Resource(env, capacity=model.servers)
    arrival_rate, service_rate = model.arrival_rate, model.service_rate
    waits = []

    def customer() -> Iterator[Any]:
        came = env.now
        with servers.request() as request:
            yield request
            waits.append(env.now - came)
            yield env.timeout(random.expovariate(service_rate))

    def source() -> Iterator[Any]:
        for _ in range(customers):
            yield env.timeout(random.expovariate(arrival_rate))
            env.process(customer())

    env.process(source())
    env.run()
    return fmean(waits)
