"""Bounds the size of a shape, and keeps the part of it that is nearest to the fault."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

from framelab.model.frames import FRAME_SIZE
from framelab.model.shapes import Bands, Blocks, Grid, Run, Shape, Span

_RUNS_MAX, _SPANS_MAX = 240, 48


def trim(shape: Shape, frame: int) -> Shape:
    """The shape, less what lies too many runs or spans away from `frame`."""
    if isinstance(shape, Grid | Blocks) and len(shape.runs) > _RUNS_MAX:
        names = {**shape.names, "unknown": "not drawn"}
        shape = replace(shape, runs=_runs(shape.runs, frame), names=names)
    if isinstance(shape, Blocks) and len(shape.blocks) > _RUNS_MAX:
        shape = _blocks(shape, frame)
    if isinstance(shape, Bands) and any(len(spans) > _SPANS_MAX for _, spans in shape.rows):
        rows = [(name, _spans(spans, frame)) for name, spans in shape.rows]
        shape = replace(shape, rows=rows, partial=True)
    return shape


def _window(starts: Sequence[int], at: int, most: int) -> slice:
    first = max(min(bisect_left(starts, at) - most // 2, len(starts) - most), 0)
    return slice(first, first + most)


def _runs(runs: Sequence[Run], frame: int) -> list[Run]:
    kept = runs[_window([run.start for run in runs], frame, _RUNS_MAX)]
    before = Run(runs[0].start, kept[0].start, "unknown")
    after = Run(kept[-1].stop, runs[-1].stop, "unknown")
    return [run for run in (before, *kept, after) if run.start < run.stop]


def _blocks(shape: Blocks, frame: int) -> Blocks:
    """Outside the blocks that are kept, nothing is known: a frame in no block may be free."""
    blocks = sorted(shape.blocks)
    kept = blocks[_window([run.start for run in blocks], frame, _RUNS_MAX)]
    low = kept[0].start if kept[0] != blocks[0] else 0
    high = kept[-1].stop if kept[-1] != blocks[-1] else 1 << 53
    runs = [
        part
        for run in shape.runs
        for part in (
            Run(run.start, min(run.stop, low), "unknown"),
            Run(max(run.start, low), min(run.stop, high), run.tone),
            Run(max(run.start, high), run.stop, "unknown"),
        )
        if part.start < part.stop
    ]
    return replace(shape, blocks=kept, runs=runs, names={**shape.names, "unknown": "not drawn"})


def _spans(spans: Sequence[Span], frame: int) -> Sequence[Span]:
    ordered = sorted(dict.fromkeys(spans), key=lambda one: int(one.start, 16))
    starts = [int(one.start, 16) for one in ordered]
    return ordered[_window(starts, frame * FRAME_SIZE, _SPANS_MAX)]
