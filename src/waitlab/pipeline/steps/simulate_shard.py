"""Run some of the streams of an exhibit's simulations, and keep each stream's totals."""

import io
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from waitlab.core.errors import AccuracyError, InputError
from waitlab.pipeline.experiments import Experiments


def run(task: dict[str, Any], inputs: list[Path]) -> list[bytes]:
    experiments = Experiments(task)
    buffer = io.BytesIO()
    # np.savez_compressed would need every case's totals in memory at once.
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for case, size in enumerate(experiments.sizes):
            try:
                totals = experiments.experiment(case).run(size, task["streams"])
            except (AccuracyError, InputError) as error:
                experiments.refusal(case, error)
                totals = {"refused": np.array(str(error))}
            for name, rows in totals.items():
                with archive.open(f"{case}/{name}.npy", "w") as member:
                    np.save(member, rows)
    return [buffer.getvalue()]
