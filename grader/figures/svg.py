"""Boxes, arrows and words, as SVG.

A figure brings its own background, so it is legible on any page, and follows the reader's choice
of light or dark. Kinds of box differ in lightness or in pattern, and never in hue alone.
"""

from collections.abc import Iterable, Mapping
from typing import Literal
from xml.sax.saxutils import escape

WIDTH = 760
MARGIN = 20
ROW = 30  # the height of a box

Kind = Literal["free", "taken", "home", "cached", "hole", "plain"]
Anchor = Literal["start", "middle", "end"]
Point = tuple[float, float]

# For each colour: in light, and in dark.
COLOURS = {
    "paper": ("#ffffff", "#161b22"),
    "ink": ("#1b1f24", "#e6edf3"),
    "faint": ("#565e68", "#a5afba"),
    "free": ("#ffffff", "#161b22"),
    "plain": ("#e6e9ed", "#333b46"),
    "taken": ("#09558c", "#9ad0f7"),
    "home": ("#f0ac2f", "#8a5a00"),
    "cached": ("#c5ecdd", "#134436"),
    "speck": ("#3f9c7c", "#4fb592"),
}

_STYLE = """
text {{ font: 14px system-ui, "Segoe UI", Helvetica, Arial, sans-serif; fill: {ink} }}
.code {{ font: 13px ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace }}
.title {{ font-weight: 600 }}
.faint {{ fill: {faint} }}
.on-taken {{ fill: {paper} }}
.on-cached {{ stroke: {cached}; stroke-width: 5px; paint-order: stroke }}
.on-hole {{ stroke: {paper}; stroke-width: 6px; paint-order: stroke }}
rect, .rule, .hatch {{ stroke: {faint} }}
.paper {{ fill: {paper}; stroke: {plain} }}
.free {{ fill: {free} }} .plain {{ fill: {plain} }} .home {{ fill: {home} }}
.taken {{ fill: {taken} }} .cached {{ fill: url(#specks) }} .hole {{ fill: url(#hatch) }}
.ground {{ fill: {cached}; stroke: none }} .speck {{ fill: {speck} }}
.hatch {{ opacity: 0.6 }}
.rule {{ fill: none; stroke-dasharray: 2 3 }}
.arrow {{ fill: none; stroke: {ink}; stroke-width: 1.5px; marker-end: url(#tip) }}
.tip {{ fill: {ink} }}
"""

_DEFINITIONS = """<defs>
<pattern id="hatch" width="7" height="7" patternUnits="userSpaceOnUse"
 patternTransform="rotate(45)"><path class="hatch" d="M3 0V7"/></pattern>
<pattern id="specks" width="6" height="6" patternUnits="userSpaceOnUse">
<rect class="ground" width="6" height="6"/><circle class="speck" cx="3" cy="3" r="1"/></pattern>
<marker id="tip" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6" markerHeight="6" orient="auto">
<path class="tip" d="M0 0L8 4L0 8z"/></marker>
</defs>"""


class Canvas:
    """One figure. It grows downwards to hold what is drawn."""

    def __init__(self) -> None:
        self.description = ""  # the whole figure in words, for those who do not see it
        self._parts: list[str] = []
        self._bottom = 0.0

    def text(self, x: float, y: float, words: str, style: str = "", at: Anchor = "start") -> None:
        """Words whose middle is at the height `y`. The styles are code, title and faint."""
        classes = f' class="{style}"' if style else ""
        place = f'x="{x:.1f}" y="{y + 4.5:.1f}" text-anchor="{at}"'
        self._add(f"<text {place}{classes}>{escape(words)}</text>", y + 8)

    def box(
        self, x: float, y: float, width: float, kind: Kind, label: str = "", height: float = ROW
    ) -> None:
        """A box whose top left corner is given."""
        place = f'x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}"'
        self._add(f'<rect {place} class="{kind}"/>', y + height)
        lines = label.splitlines()
        for index, line in enumerate(lines):
            middle = y + height / 2 + 17 * (index - (len(lines) - 1) / 2)
            self.text(x + width / 2, middle, line, f"code on-{kind}", "middle")

    def arrow(self, *points: Point) -> None:
        """An arrow through the points."""
        self._path(points, "arrow")

    def rule(self, *points: Point) -> None:
        """A dotted line that guides the eye."""
        self._path(points, "rule")

    def legend(self, names: Mapping[Kind, str]) -> None:
        """Say what each kind of box means, below all else."""
        x, y = float(MARGIN), self._bottom + 18
        for kind, name in names.items():
            self.box(x, y, 24, kind, height=16)
            self.text(x + 31, y + 8, name, "faint")
            x += 52 + 8 * len(name)

    def svg(self) -> str:
        """The file."""
        height = round(self._bottom + 16)
        light, dark = (
            _STYLE.format(**{name: pair[side] for name, pair in COLOURS.items()}) for side in (0, 1)
        )
        size = f'width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}"'
        return "\n".join(
            [
                f'<svg xmlns="http://www.w3.org/2000/svg" {size} role="img">',
                f"<title>{escape(self.description)}</title>",
                f"<style>{light}@media (prefers-color-scheme: dark) {{{dark}}}\n</style>",
                _DEFINITIONS,
                f'<rect class="paper" width="{WIDTH}" height="{height}" rx="8"/>',
                *self._parts,
                "</svg>\n",
            ]
        )

    def _path(self, points: Iterable[Point], style: str) -> None:
        corners = list(points)
        steps = "L".join(f"{x:.1f} {y:.1f}" for x, y in corners)
        self._add(f'<path class="{style}" d="M{steps}"/>', max(y for _, y in corners))

    def _add(self, part: str, bottom: float) -> None:
        self._parts.append(part)
        self._bottom = max(self._bottom, bottom)
