"""A memory map as one page."""

from collections.abc import Sequence

from framelab.model import wording
from framelab.model.frames import FRAME_SIZE, frames_touching
from framelab.model.memmap import Kind, usable_frames
from framelab.model.picture import KIND_NAMES, KIND_TONES, Layer, map_bands
from framelab.model.shapes import Strips, paint
from framelab.pasted import PastedMap
from framelab.report import page
from framelab.report.map import culprits, losses, magnitudes

_LOSSES_SHOWN = 100


def render(pasted: PastedMap, title: str, notes: Sequence[str] = ()) -> str:
    """The whole page."""
    entries = sorted(pasted.entries, key=lambda entry: (entry.base, entry.end))
    usable, lost = usable_frames(entries), losses(entries)
    layers: list[Layer] = [
        ([frames_touching(e.base, e.end) for e in entries if e.kind is kind], tone)
        for kind, tone in KIND_TONES.items()
        if kind is not Kind.USABLE
    ]
    parts = [
        (
            low // FRAME_SIZE,
            high // FRAME_SIZE,
            wording.size(low) if low else "0",
            wording.size(high),
        )
        for low, high in magnitudes(usable)
    ]
    runs = paint(*layers, (usable, "free"))
    return page.render(
        "map.html",
        title=title,
        description=pasted.description,
        notes=notes,
        usable=usable,
        regions=list(usable),
        entries=entries,
        strips=[Strips(runs, parts, {**KIND_NAMES, "hole": "hole"})] if parts else [],
        bands=map_bands(entries, list(usable)),
        lost=[(loss, culprits(loss, entries)) for loss in lost[:_LOSSES_SHOWN]],
        lost_count=sum(len(loss.run) for loss in lost),
        unlisted=len(lost[_LOSSES_SHOWN:]),
    )
