"""From a log's rows to each call's arrival, wait and handle time."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from waitlab.core.arrays import Floats
from waitlab.core.errors import shown
from waitlab.planning.cells import is_missing, is_number, tidy
from waitlab.planning.columns import DurationColumn, Moments, TimeColumn
from waitlab.planning.files import printable
from waitlab.planning.moments import DAY
from waitlab.planning.tables import Block, Flags, Table

_NONZERO = frozenset("123456789")
MAX_OVERNIGHT = 6 * 3600
"""A time of day that seems to come too early is on the next day, if that puts it at most this many seconds later."""


class Layout(NamedTuple):
    """Where a log keeps what."""

    columns: dict[str, str]
    """The heading of `arrival`, then of those that it has of `wait, answered, duration, end, date, outcome`."""
    served: Sequence[str] = ()
    """The outcomes of answered calls."""
    date_format: str | None = None
    decimal: str | None = None
    sheet: str | None = None


def plain(text: str) -> str:
    """A name or an outcome, in the form in which it is compared."""
    return printable(tidy(text)).casefold().removesuffix(".0").strip(" .")


class CallReader:
    """Reads every block as the `first` shows that the log is written."""

    def __init__(self, table: Table, layout: Layout, first: Block) -> None:
        self._table, self._served = table, {plain(value) for value in layout.served}
        self.outcomes: dict[str, str] = {}
        self.tells_answered = next(
            role for role in ("outcome", "answered", "duration", "wait") if role in table.columns
        )
        self._times: dict[str, TimeColumn] = {}
        self._durations: dict[str, DurationColumn] = {}
        for role, cells in first.cells.items():
            if role in ("wait", "duration"):
                self._durations[role] = DurationColumn(table, role, first, layout.decimal)
            elif role != "outcome":
                # Beside a column of dates, bare numbers are times of day, to which the format does not apply.
                is_clock = role != "date" and "date" in table.columns and any(map(is_number, cells[:100]))
                date_format, like = None if is_clock else layout.date_format, self._times.get("arrival")
                self._times[role] = TimeColumn(
                    table, role, first, date_format, layout.decimal, like.numeric if like and role != "date" else None
                )
        if (kind := self._times["arrival"].numeric) not in (None, "seconds"):
            table.notes.append(f"{table.name}: the numbers under {shown(table.heading('arrival'))} are read as {kind}")
        self.dated = "date" in table.columns or not math.isnan(self._times["arrival"].read(first).day[0])

    def read(self, block: Block) -> tuple[Floats, Floats, Floats, Floats]:
        """The arrivals, waits, handle times and offsets of a block."""
        arrival, answered = self._arrivals(block), self._answered(block)
        nothing = np.full(len(answered), math.nan)
        if "wait" in self._durations:
            wait, start = self._durations["wait"].read(block), None
        else:
            start = self._times["answered"].read(_only(block, "answered", answered))
            wait = self._between(block, "answered", arrival, start)
        self._require(block, "answered" if start else "wait", answered, wait)

        if "duration" in self._durations:
            handle_time = self._durations["duration"].read(_only(block, "duration", answered))
            self._require(block, "duration", answered, handle_time)
        else:
            end = self._times["end"].read(_only(block, "end", answered | np.isnan(wait)))
            stay = self._between(block, "end", arrival, end)
            self._require(block, "end", answered, stay)
            handle_time = np.where(answered, np.round(stay - wait, 6), nothing)
            self._table.refuse(block, handle_time < 0, "end", "it is before the call is answered")
            wait = np.where(np.isnan(wait), stay, wait)
        for role, seconds in (("answered" if start else "wait", wait), (self._last, handle_time)):
            self._table.refuse(block, seconds > 7 * DAY, role, "it makes the call last past the limit of 7 days")
        return np.nan_to_num(arrival.day) + arrival.clock, wait, handle_time, arrival.offset.astype(np.float32)

    @property
    def _last(self) -> str:
        return "duration" if "duration" in self._durations else "end"

    def _arrivals(self, block: Block) -> Moments:
        day, clock, offset = self._times["arrival"].read(block)
        self._table.require(block, np.isnan(day) & np.isnan(clock), "arrival")
        if np.isnan(clock).all() and len(clock) > 1:
            cause = "it has a date but no time of day; give the dates as --date and the times as --arrival"
            raise self._table.fault(block.rows[0], "arrival", cause)
        if "date" in self._times:
            dates = self._times["date"].read(block).day
            day = np.where(np.isnan(day), dates, day)
            if np.isnan(day).any():
                cell = tidy(block.cells["date"][int(np.isnan(day).argmax())])
                cause = f"{shown(cell)} is not a date in a known form; give --date-format, such as %y%m%d"
                self._table.refuse(block, np.isnan(day), "date", "it is empty" if is_missing(cell) else cause)
        self._table.refuse(block, np.isnan(day) == self.dated, "arrival", "some have a date and some have none")
        return Moments(day, np.nan_to_num(clock), offset)  # At midnight, some programs write the date alone.

    def _answered(self, block: Block) -> Flags:
        cells = block.cells[self.tells_answered]
        if self.tells_answered != "outcome":
            return np.array([cell[-1:] in _NONZERO or not is_missing(tidy(cell)) for cell in cells])
        forms = {cell: plain(cell) for cell in dict.fromkeys(cells)}
        self.outcomes |= {
            text: cell for cell, text in forms.items() if len(self.outcomes) < 1000 or text in self._served
        }
        return np.array([forms[cell] in self._served for cell in cells])

    def _require(self, block: Block, role: str, answered: Flags, seconds: Floats) -> None:
        self._table.require(block, answered & np.isnan(seconds), role, ", though the call was answered")

    def _between(self, block: Block, role: str, first: Moments, second: Moments) -> Floats:
        clock = np.where(np.isnan(second.day), second.clock, np.nan_to_num(second.clock))
        days = second.day - first.day
        seconds = np.round(np.nan_to_num(days) + (clock - first.clock) - np.nan_to_num(second.offset - first.offset), 6)
        # Exports write 0:00:00 for "never", so only a short call may end at exactly midnight.
        overnight = np.isnan(days) & (seconds < 0) & (seconds + DAY <= np.where(clock == 0, 3600, MAX_OVERNIGHT))
        seconds[overnight] = (seconds[overnight] + DAY).round(6)
        day_before = np.isnan(days) & (seconds > DAY - MAX_OVERNIGHT)
        self._table.refuse(block, (seconds < 0) | day_before, role, "it is before the call arrives")
        return seconds


def _only(block: Block, role: str, needed: Flags) -> Block:
    """One column of `block`, emptied where it is not needed: for a lost call, logs hold anything there."""
    cells = block.cells[role]
    return Block(block.rows, {role: [cell if keep else "" for cell, keep in zip(cells, needed.tolist(), strict=True)]})
