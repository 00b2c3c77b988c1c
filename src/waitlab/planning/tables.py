"""The data rows of a table, a block at a time, with everything else accounted for."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import islice
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from waitlab.core.errors import InputError, shown
from waitlab.planning.cells import is_number, tidy
from waitlab.planning.files import Limits, name_of, readings
from waitlab.planning.headers import Header, Wanted, find_header, place

Flags: TypeAlias = NDArray[np.bool_]

_BLOCK = 20_000
_TOTAL = re.compile(
    r"(.*\s)?\W*((sub|grand)?-?tota(l|ls|le|al|ux|les)|sum|summary|summe|somme|suma|summa|gesamt\w*|average|avg|mean"
    r"|overall|moyenne|mittelwert|durchschnitt|razem|итого|всего|合計|合计|总计)(\W*|\s.*)"
)
_TIME_LIKE = re.compile(r"\d+([-/:.]\d.*)?")


class Block(NamedTuple):
    """Consecutive data rows: their numbers in the file, and the cells of each wanted column."""

    rows: list[int]
    cells: dict[str, Sequence[str]]


class Table:
    """A file's table. The first wanted column is its key: a data row has a time there."""

    def __init__(self, name: str, header: Header, limits: Limits) -> None:
        self.name, self.header, self._limits = name, header, limits
        self.columns = {role: found[0] for role, found in header.columns.items() if found}
        self.notes: list[str] = []
        """Warnings for the user."""
        self._left_out: dict[str, dict[int, None]] = defaultdict(dict)
        self._short: dict[int, None] = {}

    def heading(self, role: str) -> str:
        return self.header.headings[self.columns[role]]

    def where(self, row: int, role: str) -> str:
        return f"{place(self.name, self.header.reading, row)}, column {shown(self.heading(role))}"

    def fault(self, row: int, role: str, cause: object) -> InputError:
        """The error for one cell. It names the role too, where the heading does not."""
        known_as = f" ({role})" if role != self.heading(role) else ""
        return InputError(f"{self.where(row, role)}{known_as}: {cause}")

    def refuse(self, block: Block, wrong: Flags | list[bool], role: str, cause: str) -> None:
        """Raise the error for the first cell that is `wrong`, if any is."""
        if np.any(wrong):
            raise self.fault(block.rows[int(np.argmax(wrong))], role, cause)

    def require(self, block: Block, lacking: Flags | list[bool], role: str, remark: str = "") -> None:
        """Refuse the first cell that is `lacking` a value."""
        if np.any(lacking):
            cell = tidy(block.cells[role][int(np.argmax(lacking))])
            self.refuse(block, lacking, role, f"it is empty{f' but for {shown(cell)}' if cell else ''}{remark}")

    def leave_out(self, row: int, what: str) -> None:
        self._left_out[what][row] = None

    def warnings(self) -> list[str]:
        """`notes`, after one line for each kind of row that was left out."""
        lines = [f"{self.name}: left out {_listed(rows)} ({what})" for what, rows in self._left_out.items()]
        if self._short:
            lines.append(f"{self.name}: cells missing from the end of {_listed(self._short)} count as empty")
        return lines + self.notes

    def other_cells(self) -> list[str]:
        """The cells of the first rows, less the key: they show how this file writes its numbers."""
        key = next(iter(self.columns.values()))
        return [cell for row in self._first_rows for column, cell in enumerate(row) if column != key]

    def blocks(self) -> Iterator[Block]:
        """All the data rows, from the top."""
        indices, width = list(self.columns.values()), len(self.header.headings)
        key, pick = indices[0], itemgetter(*indices)
        numbers: list[int] = []
        picked: list[tuple[str, ...]] = []
        any_data = False
        for number, row in islice(enumerate(self.header.reading.rows(), 1), self.header.row, None):
            if number > self._limits.rows:
                raise InputError(f"{self.name}: it has more rows than the limit of {self._limits.rows:,}")
            # Nearly every row has a time in its key column and all its cells; only the others get a close look.
            plain = len(row) == width and row[key][:1].isdigit() and row[key][-1] in "0123456789MZ"
            if not (plain and (self.header.headings[-1] or not row[-1])):
                length, row = len(row), row + [""] * (width - len(row))
                if not self._is_data(number, row, length):
                    continue
            numbers.append(number)
            picked.append(pick(row))
            any_data = True
            if len(numbers) == _BLOCK:
                yield Block(numbers, dict(zip(self.columns, zip(*picked, strict=True), strict=True)))
                numbers, picked = [], []
        if not any_data:
            raise InputError(f"{place(self.name, self.header.reading, self.header.row)}: no rows follow the header")
        if numbers:
            yield Block(numbers, dict(zip(self.columns, zip(*picked, strict=True), strict=True)))

    def _is_data(self, number: int, row: list[str], length: int) -> bool:
        if not any(row) or not (filled := [text for cell in row if (text := tidy(cell).strip("\x1a"))]):
            return False
        key, *others = (tidy(row[column])[:200] for column in self.columns.values())
        if what := self._other_kind(key, others, filled):
            self.leave_out(number, what)
            return False
        if self.header.reading.separator:  # In a workbook, cells cannot slip, and a remark may stand beside a table.
            self._check_width(number, row, length)
        return True

    def _check_width(self, number: int, row: list[str], length: int) -> None:
        """An unquoted 1,250 moves later cells along: past the header, or into a last column that is mostly empty."""
        named = max(column for column, heading in enumerate(self.header.headings, 1) if heading)
        if length < named:
            self._short[number] = None
        spare = named - 1 not in self.columns.values() and length > self._usual_length
        for column in range(named - spare, len(row)):
            cell = tidy(row[column])
            if cell and (column >= len(self.header.headings) or is_number(cell)):
                raise InputError(
                    f"{place(self.name, self.header.reading, number)}, column {column + 1}: with {shown(cell)}, the "
                    f"row has more cells than the header; one that holds {self.header.reading.separator!r} needs quotes"
                )

    @cached_property
    def _first_rows(self) -> list[list[str]]:
        return list(islice(self.header.reading.rows(), self.header.row, self.header.row + 200))

    @cached_property
    def _usual_length(self) -> int:
        """Some programs end each data row, but not the header, with a separator."""
        width = len(self.header.headings)
        return min((len(row) for row in self._first_rows if len(row) >= width), default=width)

    def _other_kind(self, key: str, others: list[str], filled: list[str]) -> str | None:
        """What a row is, if it is not data. One that may be damaged data counts as data, and so is refused."""
        if _TOTAL.fullmatch(key.casefold()):
            return "totals"
        if _TIME_LIKE.fullmatch(key):
            return None
        if _TOTAL.fullmatch(filled[0][:200].casefold()) and not re.search(r"\d:\d\d", key):
            return "totals"
        if key.casefold() == self.heading(next(iter(self.columns))).casefold():
            return "the header again"
        if not any(character.isalnum() for cell in filled for character in cell):
            return "only punctuation"
        if filled[0].startswith("#") and not any(cell[:1].isdigit() for cell in others):
            return "a remark"
        labelled = len(filled) == 2 and (filled[0].endswith(":") or not is_number(filled[1]))
        if (len(filled) == 1 or labelled) and not _TIME_LIKE.fullmatch(filled[0]):
            return "a remark"
        return None


def _listed(rows: Collection[int]) -> str:
    more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, islice(rows, 5)))}{more}"


@contextmanager
def open_table(
    path: Path, wanted: Sequence[Wanted], limits: Limits, sheet: str | None = None, words: Sequence[str] = ()
) -> Iterator[Table]:
    """The table in `path` that has the `wanted` columns."""
    with readings(path, limits, sheet, words) as found:
        yield Table(name_of(path), find_header(name_of(path), found, wanted), limits)
