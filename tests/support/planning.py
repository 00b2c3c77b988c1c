"""Run `waitlab staff` and `waitlab fit` in this process, as the shell would."""

import csv
import io
import sys
import warnings
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple
from unittest.mock import patch

import openpyxl
import pytest

from waitlab.cli.main import main


class Run(NamedTuple):
    status: int
    out: str
    err: str

    def column(self, name, kind=float):
        assert self.status == 0, self.err
        return [kind(row[name]) if row[name] else None for row in csv.DictReader(io.StringIO(self.out))]

    def assert_refused(self, *words):
        assert (self.status, self.out, self.err.count("\n")) == (2, "", 1), self
        assert all(word in self.err for word in words), self.err


def waitlab(*arguments, terminal=False):
    out, err = io.TextIOWrapper(io.BytesIO(), encoding="utf-8"), io.StringIO()
    out.isatty = lambda: terminal
    with (
        patch.object(sys, "argv", ["waitlab", *map(str, arguments)]),
        warnings.catch_warnings(),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as ending,
    ):
        main()
    out.seek(0)
    return Run(ending.value.code, out.read(), err.getvalue())


def save(folder, content, name="input.csv"):
    """A file of text or bytes, or a workbook if `content` maps sheets to rows. A cell may be (value, format)."""
    path = folder / name
    if isinstance(content, dict):
        book, path = openpyxl.Workbook(), path.with_suffix(".xlsx")
        book.remove(book.active)
        for title, rows in content.items():
            sheet = book.create_sheet(title)
            for row, cells in enumerate(rows, 1):
                for column, value in enumerate(cells, 1):
                    cell = sheet.cell(row, column, value[0] if isinstance(value, tuple) else value)
                    if isinstance(value, tuple):
                        cell.number_format = value[1]
        book.save(path)
    else:
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path
