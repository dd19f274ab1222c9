"""A comparison of allocators, as a table, as a page and as JSON. docs/comparing.md has more."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from itertools import groupby

from framelab.measuring.comparison import Comparison, Row
from framelab.measuring.plots import Plot, together
from framelab.model import wording
from framelab.model.frames import FRAME_SIZE
from framelab.report.text import paragraph, printable

FORMAT = 1

# The heading over a group of columns, the column's own, and the format of its figures.
_PAIR = "instructions for an alloc and a free"
_LOOKS = {
    "drain": ("alloc", "only", ",.0f"),
    "empty": (_PAIR, "empty", ",.0f"),
    "fill": (_PAIR, "fill", ",.0f"),
    "half-full": (_PAIR, "50%", ",.0f"),
    "nearly-full": (_PAIR, "99%", ",.0f"),
    "order-9": (_PAIR, "order-9", ",.0f"),
    "mixed": (_PAIR, "mixed", ",.0f"),
    "metadata": ("bytes", "a frame", ".3f"),
    "aged-survival": ("% surviving", "aged", ".0f"),
    "mixed-survival": ("% surviving", "mixed", ".0f"),
    "waste": ("%", "waste", ".1f"),
}
_VERDICTS = {"unwritten": "not written yet", "wrong": "WRONG", "unbuilt": "does not build"}


def as_json(comparison: Comparison) -> str:
    """The whole document."""
    rows = [asdict(row) for row in comparison.rows]
    head = {"format": FORMAT, "arch": comparison.arch, **asdict(comparison.scale)}
    return json.dumps({**head, "allocators": rows}, indent=2) + "\n"


def as_text(comparison: Comparison) -> str:
    """The table, and under it the reason for each gap."""
    lines = [_conditions(comparison), "", *_table(comparison), ""]
    for row in comparison.rows:
        for note in _notes(row):
            first, *rest = paragraph(f"{row.name}: {note}")
            lines += [first, *(f"  {line}" for line in rest)]
    lines += filter(None, [_survival(comparison)])
    return printable("\n".join([*lines, "docs/comparing.md explains each column."]))


def as_html(comparison: Comparison, plots: Mapping[str, list[Plot]]) -> str:
    """The table with bars, and then each lab's plots."""
    from framelab.report import page  # Most runs have no use for it.

    rows, columns = comparison.rows, comparison.columns
    return page.render(
        "comparison.html",
        title="Allocators compared",
        comparison=comparison,
        conditions=_conditions(comparison),
        groups=[(heading, list(names)) for heading, names in groupby(columns, _heading)],
        labels={name: _LOOKS[name][1] for name in columns},
        most={name: max((row.figures.get(name, 0) for row in rows), default=0) for name in columns},
        cell=_cell,
        verdicts=_VERDICTS,
        survival=_survival(comparison),
        notes=[f"{row.name}: {note}" for row in rows for note in _notes(row)],
        plots=plots,
        together=together([plot for some in plots.values() for plot in some]),
    )


def _conditions(comparison: Comparison) -> str:
    scale = comparison.scale
    part = f", {wording.size(scale.working)} in play" if scale.working < scale.memory else ""
    return (
        f"{comparison.arch}, -O2, {wording.size(scale.memory)}{part}, "
        f"{wording.plural(scale.rounds, 'round')}, seed {scale.seed}"
    )


def _survival(comparison: Comparison) -> str:
    if not any(name.endswith("survival") for name in comparison.columns):
        return ""
    size = wording.size(comparison.scale.large * FRAME_SIZE)
    return f"Surviving: wholly free blocks of {size}, of as many as there could be."


def _heading(column: str) -> str:
    return _LOOKS[column][0]


def _table(comparison: Comparison) -> Iterator[str]:
    rows = comparison.rows
    names = ["", "allocator", *(row.name for row in rows)]
    lines = [name.ljust(max(map(len, names))) for name in names]
    for heading, group in groupby(comparison.columns, _heading):
        columns = [[_LOOKS[name][1], *(_cell(row, name) for row in rows)] for name in group]
        padded = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
        block = [heading, *map("  ".join, zip(*padded, strict=True))]
        width = max(map(len, block))
        lines = [f"{line} | {part:>{width}}" for line, part in zip(lines, block, strict=True)]
    yield from lines[:2]
    for row, line in zip(rows, lines[2:], strict=True):
        verdict = _VERDICTS.get(row.status)
        yield f"{line.partition('|')[0]}| {verdict}" if verdict else line


def _cell(row: Row, name: str) -> str:
    return format(row.figures[name], _LOOKS[name][2]) if name in row.figures else "-"


def _notes(row: Row) -> Iterator[str]:
    if row.status == "wrong":
        yield f"{row.message} `framelab grade --lab {row.lab}` can say more."
    elif row.message:
        yield row.message + "." * (row.status == "unwritten")
    for reason in dict.fromkeys(row.cannot.values()):
        columns = [name for name, why in row.cannot.items() if why == reason]
        yield f"no {', '.join(columns)}: {reason}."
    yield from (f"{remark}." for remark in row.remarks)
