"""The report: one page that needs no network and no other file."""

import base64
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from waitlab.provenance.lineage import ancestry, commit_text, value_text
from waitlab.provenance.records import Record
from waitlab.report.text import SUBSCRIPT

_MEDIA = {".csv": "text/csv;charset=utf-8", ".tex": "application/x-tex", ".svg": "image/svg+xml"}

Rows = Sequence[Mapping[str, str]]


def render_page(
    parts: Sequence[dict[str, Any]],
    settings: Mapping[str, Any],
    comparison: Rows,
    claims: Rows,
    records: Mapping[str, Record],
) -> str:
    """`parts` describe the papers and scenarios, with their exhibits; their files are read from results/."""
    by_exhibit = defaultdict(list)
    for row in comparison:
        by_exhibit[f"{row['paper']}/{row['exhibit']}"].append(row)
    for part in parts:
        part["claims"] = [row for row in claims if row["paper"] == part["name"]]
        part["counts"] = _counts([row for row in comparison if row["paper"] == part["name"]])
        for exhibit in part["exhibits"]:
            exhibit["rows"] = by_exhibit[exhibit["name"]]
            exhibit["counts"] = _counts(exhibit["rows"])
            exhibit["title"] = re.sub(r"(?=\d)", " ", exhibit["name"].rpartition("/")[2], count=1).capitalize()
            exhibit["lineage"] = ancestry(exhibit["files"], records)
    environment = Environment(
        loader=PackageLoader("waitlab.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "anchor": _anchor,
        "commit": commit_text,
        "count": "{:,}".format,
        "embedded": _embedded,
        "figure_size": _figure_size,
        "number": _number,
        "setting": value_text,
        "typeset": _typeset,
    }
    return environment.get_template("report.html").render(
        parts=parts,
        settings=settings,
        counts=_counts(comparison),
        claim_counts=_counts(claims),
        records=records,
    )


def _counts(rows: Rows) -> Counter[str]:
    counts = Counter(row["verdict"] or "unchecked" for row in rows)
    counts["checked"] = len(rows) - counts["unchecked"]
    counts["printed"] = sum(bool(row.get("published")) for row in rows)
    return counts


def _anchor(name: str) -> str:
    """An id that no other name gets."""
    return re.sub(r"[^A-Za-z0-9/]", lambda found: f"_{ord(found[0]):x}_", name).replace("/", "-")


def _embedded(name: str) -> str:
    return f"data:{_MEDIA[Path(name).suffix]};base64,{base64.b64encode(Path(name).read_bytes()).decode()}"


def _figure_size(name: str) -> tuple[int, ...]:
    """In pixels, so that the page does not jump as its pictures load."""
    found = re.search(r'viewBox="0 0 ([\d.]+) ([\d.]+)"', Path(name).read_text(encoding="utf-8"))
    assert found, name
    return tuple(round(float(points) * 4 / 3) for points in found.groups())


def _number(cell: str) -> str:
    return f"{float(cell):.6g}".replace("-", "−") if cell else ""


def _typeset(text: str) -> Markup:
    """Escaped text, with subscripts lowered and no line broken beside an equals sign."""
    return Markup(SUBSCRIPT.sub(r"\1<sub>\2</sub>", str(escape(text))).replace(" = ", "&nbsp;=&nbsp;"))
