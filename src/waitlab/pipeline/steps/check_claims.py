"""Check what one paper asserts in words."""

import json
from pathlib import Path
from typing import Any

from waitlab.pipeline.codec import decode


def run(task: dict[str, Any], inputs: list[Path]) -> list[str]:
    rows = [[task["paper"], claim.text, *claim.check()] for claim in decode(task["claims"])]
    return [json.dumps({"format": 1, "claims": rows}, ensure_ascii=False, indent=1) + "\n"]
