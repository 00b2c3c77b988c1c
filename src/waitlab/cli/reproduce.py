"""`waitlab reproduce`."""

import sys
from pathlib import Path
from typing import Annotated

import typer


def reproduce(
    words: Annotated[list[str] | None, typer.Argument(metavar="[FOLDER] [-- SNAKEMAKE OPTIONS]")] = None,
) -> None:
    """Build the results and the report in FOLDER (by default, here).

    It writes FOLDER/config if that is absent, and FOLDER/results. Words after `--` go to Snakemake, which runs
    inside FOLDER: `waitlab reproduce out -- --cores 2 results/liu/figure8.pdf`.
    """
    from waitlab.core.errors import InputError
    from waitlab.pipeline.launch import prepare, snakemake

    # The parser drops the `--`, which alone tells a folder from a target.
    options = sys.argv[sys.argv.index("--") + 1 :] if "--" in sys.argv else []
    folders = (words or [])[: len(words or []) - len(options)]
    if len(folders) > 1:
        raise InputError(f"reproduce takes one folder, but got {len(folders)}; put Snakemake's options after --")
    folder = Path(*folders)
    prepare(folder)
    status = snakemake(folder, options).returncode
    report = folder / "results/report.html"
    if status in (0, 1) and report.exists():
        print(f"The report is {report}" if status == 0 else f"The run failed. The latest report is {report}")
    raise typer.Exit(status if status >= 0 else 128 - status)
