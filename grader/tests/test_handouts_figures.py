"""The handouts' figures and transcripts are what `make figures` would write."""

from itertools import combinations

import pytest
from support import bench_for

from figures import facts, sessions
from figures.elision import agrees
from figures.example import Example
from figures.pages import PAGES, remade
from figures.svg import COLOURS
from framelab.errors import FramelabError
from framelab.labs import find_lab


@pytest.mark.parametrize("name", PAGES)
def test_a_handout_has_not_drifted(name):
    for file, text in remade(name).items():
        assert file.read_text(encoding="utf-8") == text, f"`make figures` mends {file.name}"


def test_a_wrong_reply_is_mended_and_a_wrong_line_is_refused(tmp_path):
    with bench_for(tmp_path, "tour") as bench:
        page = "Sizes:\n```monitor\n> size 5000\nok count=1\n```\n"
        assert Example(bench, page).rewritten() == page.replace("count=1", "count=2")
        with pytest.raises(FramelabError, match="`sise 5000` was refused"):
            Example(bench, page.replace("> size", "> sise")).rewritten()


def test_wrong_output_of_gdb_is_mended_without_showing_the_reference():
    page = "```sh\nmake debug LAB=tour\n```\n```gdb\n(gdb) print 6 * 7\n{}(gdb) frame\n{}```\n"
    wrong = page.format("$1 = 41\n", "nowhere\n")
    assert sessions.rewritten(wrong, {}) == page.format("$1 = 42\n", "...\n")


def test_a_transcript_outside_a_session_is_refused():
    with pytest.raises(FramelabError, match="comes before"):
        sessions.rewritten("```gdb\n(gdb) next\n```\n", {})


def test_stale_checks_and_sizes_are_mended():
    lab = find_lab("tour")
    stale = "### Task 6: A frame's bit\n\n> Checks: `gone` (1 marks).\n\nText.\n"
    marks = 2 * lab.module("checks").bits.points
    assert facts.with_checks(stale, lab) == stale.replace("`gone` (1", f"`bits` ({marks}")
    assert facts.with_size("It is about 900 lines.", lab) == "It is about 40 lines."


@pytest.mark.parametrize(
    ("shown", "printed", "same"),
    [
        ("a\n...\nd\n", "a\nb\nc\nd\n", True),
        ("a\n...\nd\n", "a\nb\nc\n", False),
        ("a\n", "a\nb\n", False),
        ("at x.c:12\n", "at x.c:14\n", True),
        ("0xffffffff80101234\n", "0xffffffff80105678\n", True),
        ("frame 0x108\n", "frame 0x109\n", False),
    ],
)
def test_only_what_is_left_out_or_moves_with_the_compiler_may_differ(shown, printed, same):
    assert agrees(shown, printed) == same


def contrast(one, other, side):
    """The ratio that the Web Content Accessibility Guidelines use. It ignores hue."""

    def luminance(name):
        channels = [byte / 255 for byte in bytes.fromhex(COLOURS[name][side][1:])]
        linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05

    return max(luminance(one) / luminance(other), luminance(other) / luminance(one))


@pytest.mark.parametrize("side", [0, 1], ids=["light", "dark"])
def test_the_figures_can_be_read_without_colour(side):
    words = [("ink", fill) for fill in ("paper", "free", "plain", "home", "cached")]
    for pair in [*words, ("faint", "paper"), ("paper", "taken")]:
        assert contrast(*pair, side) >= 4.5, pair
    for pair in combinations(("free", "home", "taken"), 2):  # The other kinds have patterns.
        assert contrast(*pair, side) >= 1.9, pair
