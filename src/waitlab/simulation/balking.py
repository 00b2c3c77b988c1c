"""An arrival that finds the workload below the limit brings its whole job; any other balks."""

from waitlab.models.balking import Balking
from waitlab.simulation.workload import WorkloadLoop


class BalkingLoop(WorkloadLoop[Balking]):
    cuts = False


LOOP = BalkingLoop
