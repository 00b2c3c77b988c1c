"""Estimate an exhibit's quantities by simulation, in one job."""

from pathlib import Path
from typing import Any

from waitlab.pipeline.experiments import Experiments


def run(task: dict[str, Any], inputs: list[Path]) -> list[str]:
    experiments = Experiments(task)
    return [experiments.estimates(lambda case, experiment: experiment.run(experiments.sizes[case]))]
