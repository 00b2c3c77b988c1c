"""Put the shards' streams back in order, which gives the very numbers of a single job."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from waitlab.core.errors import AccuracyError
from waitlab.pipeline.experiments import Experiments
from waitlab.simulation.loop import Totals


def run(task: dict[str, Any], inputs: list[Path]) -> list[str]:
    with ExitStack() as stack:
        shards = [stack.enter_context(np.load(path)) for path in inputs]

        def totals(case: int, _: object) -> Totals:
            for shard in shards:
                if f"{case}/refused" in shard:
                    raise AccuracyError(str(shard[f"{case}/refused"]))
            keys = [key for key in shards[0] if key.startswith(f"{case}/")]
            return {key.partition("/")[2]: np.concatenate([shard[key] for shard in shards]) for key in keys}

        return [Experiments(task).estimates(totals)]
