"""Likely causes of a violation. Each is a sentence to put after its message, or else nothing."""

from framelab.model.frames import FRAME_SIZE, GIB, FrameSet

_FRAMES_IN_32_BITS = 4 * GIB // FRAME_SIZE


def address_cut(frame: int, meant: FrameSet) -> str:
    """`frame` is what is left of one of the frames `meant`, once its address is cut to 32 bits."""
    if frame < _FRAMES_IN_32_BITS:
        for run in meant.within(range(_FRAMES_IN_32_BITS, meant.span.stop)):
            if (whole := run.start + (frame - run.start) % _FRAMES_IN_32_BITS) in run:
                return f" Is it frame {whole:#x}, with its address cut to 32 bits?"
    return ""


def poison(value: int) -> str:
    """A number that came from memory which nothing was stored in."""
    return (
        " That is poison: it was read from where nothing was stored."
        if "5a5a5a5a" in f"{value:x}"
        else ""
    )


def count_cut(count: int) -> str:
    """A huge count was taken for a small one."""
    return " Was the count cut to 32 bits, or did a sum with it wrap?" if count >> 31 else ""


def edge_of_memory(frames: range) -> str:
    """These frames were overlooked, and lie where one kind of arithmetic goes wrong."""
    if frames == range(1):
        return " Frame 0 is a frame like any other, so 0 cannot stand for none."
    if frames.stop >= _FRAMES_IN_32_BITS:
        return " From 4 GiB on, an address or the end of a range needs more than 32 bits."
    return ""
