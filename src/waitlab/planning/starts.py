"""The start of each interval of a forecast: what to call it, and whether the starts fit the interval's length."""

import math
import re

import numpy as np

from waitlab.core.arrays import Floats
from waitlab.core.errors import InputError, shown
from waitlab.planning.cells import is_missing, tidy
from waitlab.planning.columns import Moments, TimeColumn, parse_each
from waitlab.planning.files import printable
from waitlab.planning.moments import DAY, AmbiguousDate, label, split
from waitlab.planning.options import spoken
from waitlab.planning.tables import Block, Table


def read_starts(table: Table, block: Block, interval: int) -> list[str]:
    """Each row's start, as `08:00` or `2026-03-02 08:00`. Starts that are not times at all stay as they are."""
    cells = block.cells["start"]
    table.require(block, [not cell[:1].isdigit() and is_missing(tidy(cell)) for cell in cells], "start")
    if (read := _times(table, block)) is None:
        table.notes.append(f"{table.name}: the starts are not times, so their spacing is not checked")
        return [printable(cell).strip()[:200] for cell in cells]
    (day, clock, offset), written = read
    if np.isnan(day).all() and "date" in table.columns:
        day, written = _dates(table, block)
    dated = ~np.isnan(day)
    table.refuse(block, ~dated & np.isnan(clock), "start", "it has no time of day")
    table.refuse(block, dated != dated[0], "start", "some starts have a date and some have none")
    if written:  # Dates that only name their rows: each new one counts as the next day.
        day = DAY * np.cumsum([a != b for a, b in zip(written, [None, *written], strict=False)], dtype=float)
    wall = np.round(np.nan_to_num(day) + np.nan_to_num(clock))
    if np.isnan(offset).any() or offset.min() == offset.max():
        offset = np.full(len(wall), math.nan)
    labels = [
        label(each, dated=bool(dated[0]) and not written, offset=ahead)
        for each, ahead in zip(wall.tolist(), offset.tolist(), strict=True)
    ]
    if written:
        labels = [f"{date} {time}".strip() for date, time in zip(written, labels, strict=True)]
    instants = wall - np.nan_to_num(offset)
    _check_repeats(table, block, instants, labels, dated=bool(dated[0] or written))
    _check_spacing(table, block, instants if dated[0] or written else _unwound(instants), interval)
    return labels


def _times(table: Table, block: Block) -> tuple[Moments, list[str]] | None:
    """The starts, and their dates as written where those cannot be placed in the calendar."""
    try:
        column = TimeColumn(table, "start", block, decimal=".")
        if column.numeric == "seconds":  # Intervals that are numbered.
            return None
        moments = column.read(block)
        if not (np.isnan(moments.day).all() and block.cells["start"][0][:1].isalpha()):
            return moments, []
    except InputError as error:
        # Staffing does not depend on whether 02/03 is in February or March, so that need not be settled.
        if not isinstance(error.__cause__, AmbiguousDate):
            if any(re.search(r"\d[:/]\d\d|\d-\d\d?-\d", cell) for cell in block.cells["start"]):
                raise
            return None
    dates, clock, offset = zip(*parse_each(table, "start", block, split), strict=True)
    written = [printable(date.title()) for date in dates]
    return Moments(np.zeros(len(dates)), np.array(clock), np.array(offset)), written


def _dates(table: Table, block: Block) -> tuple[Floats, list[str]]:
    """The column of dates, where a blank (as under a merged cell) repeats the date above."""
    above = ""
    cells = [above := cell if cell.strip() else above for cell in block.cells["date"]]
    filled = Block(block.rows, {"date": cells})
    try:
        day = TimeColumn(table, "date", filled, decimal=".").read(filled).day
        if not np.isnan(day).any():
            return day, []
    except InputError as error:
        if not isinstance(error.__cause__, AmbiguousDate) and re.match(r"\d+[-/.]\d+[-/.]\d+", cells[0]):
            raise
    written = [printable(cell).strip()[:200] for cell in cells]
    return np.full(len(cells), math.nan), written if any(written) else []


def _check_repeats(table: Table, block: Block, instants: Floats, labels: list[str], *, dated: bool) -> None:
    """A start may come again on another day that is not named, and in the night when clocks go back."""
    order = np.argsort(instants, kind="stable")
    same = np.diff(instants[order]) == 0
    earlier, later = order[:-1][same], order[1:][same]
    if not len(later):
        return
    if dated:
        # Clocks go back once a year, so only that night's rows are excused.
        hours, apart = instants[later] % DAY / 3600, np.diff(instants[later], prepend=-math.inf)
        lone_night = (apart > 300 * DAY) | ((apart > 0) & (apart < 3600))
        wrong = ~((hours >= 1) & (hours < 4) & lone_night)
    else:
        wrong = later - earlier == 1
    at = int(np.where(wrong, later, later + len(instants)).argmin())
    row, repeat = block.rows[later[at]], f"{shown(labels[later[at]])} is also on row {block.rows[earlier[at]]}"
    if wrong.any():
        raise table.fault(row, "start", f"{repeat}; give each interval one row, and each queue a file of its own")
    reason = "as when clocks go back" if dated else "as on another day"
    table.notes.append(f"{table.where(row, 'start')}: {repeat}; such rows are staffed apart, {reason}")


def _unwound(clock: Floats) -> Floats:
    """Times of day, with a day added each time that they pass midnight."""
    steps = np.diff(clock, prepend=clock[0])
    return np.asarray(clock + DAY * np.cumsum(steps < -DAY / 2)) if (steps >= 0).sum() > len(clock) / 2 else clock


def _check_spacing(table: Table, block: Block, instants: Floats, interval: int) -> None:
    distinct, places = np.unique(instants, return_index=True)
    gaps = np.diff(distinct)
    # The first interval of a new day need not line up with the last of the day before.
    wrong = (gaps < interval) | ((gaps % interval != 0) & (np.diff(distinct // DAY) == 0))
    if wrong.any():
        at = int(wrong.argmax())
        raise table.fault(
            block.rows[places[at + 1]],
            "start",
            f"the rows are {spoken(gaps[at])} apart (see row {block.rows[places[at]]}), "
            f"but --interval says {spoken(interval)}",
        )
    if len(gaps) and gaps.min() > interval:
        table.notes.append(
            f"{table.name}: no two rows are closer than {spoken(gaps.min())}, but --interval says "
            f"{spoken(interval)}; each row's calls are taken to arrive within {spoken(interval)}"
        )
