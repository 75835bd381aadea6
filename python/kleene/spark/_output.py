"""Writes a report. The results pass through the driver one partition at a time, or in Parquet not at all."""

from __future__ import annotations

import json
import os
import shutil
import sys
import tempfile
from typing import IO, TYPE_CHECKING, Any

from .._native import escape_for_terminal

if TYPE_CHECKING:
    from ._report import Report

# How many results a person is shown, unless they ask for a number.
_SHOWN_RESULTS = 100


def write(report: Report, format: str, output: str | None, is_limited: bool) -> None:
    if format == "parquet":
        assert output is not None
        report.results.write.parquet(output)
        print(_verdict(report))
        return
    # A cluster may fail halfway, and half a report must not pass for a whole one.
    is_regular = output is not None and (os.path.isfile(output) or not os.path.exists(output))
    target = os.path.realpath(output) if output and is_regular else None
    with tempfile.TemporaryDirectory(dir=target and os.path.dirname(target)) as folder:
        draft = os.path.join(folder, "report")
        with open(draft, "w", encoding="utf-8", newline="\n") as out:
            if format == "json":
                _as_json(report, out)
            else:
                _for_people(report, out, report.result_count if is_limited else _SHOWN_RESULTS)
        if target:
            os.replace(draft, target)
            return
        with open(draft, "rb") as text, open(output or sys.stdout.fileno(), "wb", closefd=bool(output)) as to:
            shutil.copyfileobj(text, to)


def _as_json(report: Report, out: IO[str]) -> None:
    keys = ("conforms", "semantics", "mode", "has_model", "targets")
    head: dict[str, Any] = {key: getattr(report, key) for key in keys}
    if not report.has_model:
        head["odd_cycle"] = [
            {"shape": shape, "node": node, "negative": negative} for shape, node, negative in report.odd_cycle
        ]
    if report.omitted:
        head["omitted"] = report.omitted
    out.write(json.dumps(head, ensure_ascii=False).removesuffix("}") + ',\n "results": [')
    separator = "\n  "
    for line in report.lines():
        out.write(separator + line)
        separator = ",\n  "
    out.write("]}\n")


def _for_people(report: Report, out: IO[str], most: int) -> None:
    lines = [_verdict(report)]
    if report.odd_cycle:
        steps = [f"{shape} at {node}" for shape, node, _ in report.odd_cycle]
        arrows = [" → not " if negative else " → " for _, _, negative in report.odd_cycle]
        cycle = "".join(step + arrow for step, arrow in zip(steps, arrows, strict=True)) + steps[0]
        lines.append(f"This odd cycle leaves no model: {cycle}")
    shown = report.json.head(most) if report.result_count else []
    for result in (json.loads(row.json) for row in shown):
        lines.append(f"  {result['focus']}: {result['message']}")
    left_out = report.result_count + report.omitted - len(shown)
    if left_out:
        lines.append(f"… and {left_out} more; -f json and -f parquet give all.")
    out.writelines(escape_for_terminal(line) + "\n" for line in lines)


def _verdict(report: Report) -> str:
    verdict = "Conforms" if report.conforms else "Does not conform"
    if not report.has_model:
        verdict = f"NO MODEL. {verdict}{' only vacuously' if report.conforms else ''}"
    targets = _counted(report.targets, "target")
    results = _counted(report.result_count + report.omitted, "result")
    return f"{verdict}: {results} on {targets} ({report.semantics}, {report.mode})."


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
