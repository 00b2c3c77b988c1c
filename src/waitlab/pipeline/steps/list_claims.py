"""Put the claims of all papers in one file."""

import json
from pathlib import Path
from typing import Any

from waitlab.pipeline.values import csv_text


def run(task: dict[str, Any], inputs: list[Path]) -> list[str]:
    rows = [row for path in inputs for row in json.loads(path.read_bytes())["claims"]]
    return [csv_text([("paper", "claim", "verdict", "evidence"), *rows])]
