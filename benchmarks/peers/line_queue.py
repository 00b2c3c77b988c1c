"""LINE's discrete-event solver, as in its first tutorial."""

import contextlib
import io

import line_solver as line

from benchmarks.peers import Unavailable
from waitlab import ErlangC


def mean_wait(model: ErlangC, customers: int, seed: int) -> float:
    # Without the engine that it ships for Linux, LINE would download another in the middle of the timing.
    if not line.SolverLDES._get_ldes_native_path():
        raise Unavailable("LINE ships no engine for this platform, and would download one")
    network = line.Network("queue")
    source = line.Source(network, "source")
    queue = line.Queue(network, "queue", line.SchedStrategy.FCFS)
    sink = line.Sink(network, "sink")
    calls = line.OpenClass(network, "calls")
    source.set_arrival(calls, line.Exp(model.arrival_rate))
    queue.set_service(calls, line.Exp(model.service_rate))
    queue.set_number_of_servers(model.servers)
    network.link(line.Network.serial_routing(source, queue, sink))
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            table = line.LDES(network, seed=seed, samples=customers).avg_table()
    except (OSError, RuntimeError) as error:
        raise Unavailable(f"LINE's engine failed: {str(error).splitlines()[0]}") from error
    return float(table["RespT"].tolist()[-1]) - 1 / model.service_rate
