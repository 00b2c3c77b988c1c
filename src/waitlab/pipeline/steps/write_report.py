"""Put everything on one page."""

from pathlib import Path
from typing import Any

from waitlab.pipeline.values import Values, numeric_columns, read_csv
from waitlab.provenance.records import job_records
from waitlab.report.page import render_page


def run(task: dict[str, Any], inputs: list[Path]) -> list[str]:
    for part in task["parts"]:
        for exhibit in part["exhibits"]:
            values = Values(exhibit["values"])
            exhibit["notes"] = values.notes
            if rows := exhibit["table"]:
                exhibit |= {"table": values.rounded(rows), "numeric": numeric_columns(rows)}
    comparison, claims = read_csv(Path("results/comparison.csv")), read_csv(Path("results/claims.csv"))
    return [render_page(task["parts"], task["settings"], comparison, claims, job_records(Path()))]
