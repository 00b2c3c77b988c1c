"""A file's line of descent, down to config keys and source modules."""

import json
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from waitlab.provenance.records import Record


def ancestry(names: Iterable[str], records: Mapping[str, Record]) -> list[tuple[list[str], Record]]:
    """The jobs behind these files, the nearest first: each with those of its files that matter, and its record."""
    jobs: dict[tuple[str, str], tuple[list[str], Record]] = {}
    pending = list(names)
    seen = set(pending)
    for name in pending:
        if record := records.get(name):
            # A job's files share all but their hashes. The command tells jobs apart even if a recipe was spoilt.
            jobs.setdefault((record["rule"], record["command"]), ([], record))[0].append(name)
            fresh = [each for each in record["inputs"] if each not in seen]
            seen.update(fresh)
            pending += fresh
    return list(jobs.values())


def value_text(value: Any) -> str:
    """A config value, as the config would write it on one line."""
    return json.dumps(value, ensure_ascii=False).replace('"', "")


def commit_text(git: Mapping[str, Any]) -> str:
    if not git.get("commit"):
        return "not known (the source was not in a git checkout)"
    return str(git["commit"]) + (", with uncommitted changes" if git.get("dirty") else "")


def explain(name: str, records: Mapping[str, Record]) -> str:
    """The lineage of one file, for a terminal."""
    blocks = []
    for names, record in ancestry([name], records):
        facts = {
            "sha256": [records[each]["sha256"] for each in names],
            "rule": [record["rule"]],
            "command": [record["command"]],
            "inputs": [f"{each} ({used[:12]})" for each, used in record["inputs"].items()],
            "config": [f"{key} = {value_text(value)}" for key, value in record["parameters"].items()],
            "seed": [] if record.get("seed") is None else [str(record["seed"])],
            "commit": [commit_text(record["git"])],
            "packages": textwrap.wrap(", ".join(f"{each} {used}" for each, used in record["packages"].items()), 100),
            "modules": [f"{each} ({used[:12]})" for each, used in record["modules"].items()],
        }
        lines = [f"  {'' if i else key:9}{line}" for key, values in facts.items() for i, line in enumerate(values)]
        blocks.append("\n".join([", ".join(names), *lines]))
    return "\n\n".join(blocks)
