"""pyworkforce, as in its README: one `ErlangC` for each interval. Run as a script, it does what `waitlab staff` does.

It imports nothing of waitlab, whose start-up would count against it.
"""

import csv
import sys
from pathlib import Path
from typing import Any

from pyworkforce.queuing import ErlangC


def positions(calls: float, handle_time: float) -> dict[str, Any]:
    """What a quarter of an hour needs, to answer 80% within 20 seconds. pyworkforce counts in minutes."""
    queue = ErlangC(transactions=calls, aht=handle_time / 60, asa=20 / 60, interval=15)
    needed: dict[str, Any] = queue.required_positions(service_level=0.8)
    return needed


def main(forecast: Path, plan: Path) -> None:
    with forecast.open(newline="") as file:
        rows = [row | positions(float(row["calls"]), float(row["handle_time"])) for row in csv.DictReader(file)]
    with plan.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
