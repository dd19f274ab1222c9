"""Why it matters which frames are taken, and not only how many."""

from random import Random

from figures.example import Example
from figures.svg import MARGIN, Canvas
from framelab.model.frames import FrameSet, run_of

_BLOCK, _BLOCKS, _TAKEN = 512, 4, 24
_COLUMNS, _CELL = 32, 5.25


def draw(example: Example) -> Canvas:
    """The same number of frames, scattered and packed. No allocator is run for it."""
    canvas, chance = Canvas(), Random(1)
    scattered = {int(chance.random() * _BLOCK * _BLOCKS) for _ in range(_TAKEN)}
    whole = [
        _row(canvas, 24, f"{len(scattered)} frames, taken from anywhere", sorted(scattered)),
        _row(canvas, 176, "As many, taken side by side", list(range(len(scattered)))),
    ]
    canvas.legend({"free": "free", "taken": "allocated"})
    canvas.description = (
        f"{_BLOCKS} blocks of 2 MiB, twice, with {len(scattered)} frames allocated. Scattered, "
        f"they leave {whole[0]} blocks whole. Side by side, they leave {whole[1]}."
    )
    return canvas


def _row(canvas: Canvas, y: float, title: str, taken: list[int]) -> int:
    """Draw the blocks, and return how many are whole."""
    canvas.text(MARGIN, y, title, "title")
    free = FrameSet([range(_BLOCK * _BLOCKS)]) - FrameSet(run_of(frame, 1) for frame in taken)
    width, height = _COLUMNS * _CELL, _BLOCK // _COLUMNS * _CELL
    whole = [free.covers(run_of(block * _BLOCK, _BLOCK)) for block in range(_BLOCKS)]
    for block in range(_BLOCKS):
        x = MARGIN + block * (width + 16)
        canvas.box(x, y + 18, width, "free", height=height)
        for frame in (frame for frame in taken if frame // _BLOCK == block):
            row, column = divmod(frame % _BLOCK, _COLUMNS)
            canvas.box(x + column * _CELL, y + 18 + row * _CELL, _CELL, "taken", height=_CELL)
        verdict = "a whole 2 MiB block" if whole[block] else "spoiled"
        canvas.text(x + width / 2, y + height + 32, verdict, "faint", "middle")
    return sum(whole)
