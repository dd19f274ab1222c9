"""A grade as one page. docs/report.md describes it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import groupby

from markupsafe import Markup

from framelab.findings import Finding, findings, first_to_fix
from framelab.measuring.plots import Plot
from framelab.model.shapes import Shape
from framelab.recording.data import LabRecordings, Recording, Recordings
from framelab.report import page
from framelab.report.text import backtrace_lines, sequence_lines
from framelab.results import CheckResult, Grade, LabResult, Status

BYTES_MAX = 1_950_000

# The characters of one text that are shown, if there is room.
_TEXT_MAX = 8_000
_GRAVITY: tuple[Status, ...] = ("failed", "error", "passed", "skipped")


@dataclass
class _Player:
    """A place for a player. It stays empty if the page has no room."""

    recording: Recording
    markup: Markup = field(default_factory=Markup)


@dataclass(frozen=True)
class _Card:
    """One finding that has something to say."""

    anchor: str
    finding: Finding
    player: _Player | None


@dataclass(frozen=True)
class _Mark:
    """One check, on all architectures."""

    name: str
    status: Status
    score: int
    max_score: int
    only_on: str  # the architectures that have this status, unless all do
    anchor: str


@dataclass(frozen=True)
class _Section:
    lab: LabResult
    marks: list[_Mark]
    cards: list[_Card]
    demos: list[_Player]
    plots: list[Plot]
    notes: list[str]


def render(
    grade: Grade,
    title: str = "",
    recordings: Recordings | None = None,
    weighted: float | None = None,
) -> str:
    """The whole page. `weighted` is the percentage by a course's weights.

    To stay within BYTES_MAX, it cuts long texts until they take half of that, and gives the rest to
    players: each lab's first failure, then each lab's second, and so on, and the short runs last.
    """
    sections = [_section(lab, (recordings or {}).get(lab.name)) for lab in grade.labs]
    advice = first_to_fix(grade)
    cards = (card for section in sections for card in section.cards)
    first = next(
        (c for c in cards if advice and any(advice.check is k for k in c.finding.checks)), None
    )

    def filled(most: int) -> str:
        return page.render(
            "grade.html",
            title=title or "Your marks",
            grade=grade,
            weighted=weighted,
            sections=sections,
            advice=advice,
            first=first,
            clip=_clipper(most),
            backtrace_lines=backtrace_lines,
            sequence_lines=sequence_lines,
        )

    ranked = [(at, c.player) for s in sections for at, c in enumerate(s.cards) if c.player]
    players = [player for _, player in sorted(ranked, key=lambda pair: pair[0])]
    players += (demo for section in sections for demo in section.demos)
    most = _TEXT_MAX
    while len((bare := filled(most)).encode()) > BYTES_MAX // 2 and most > 1:
        most //= 2
    room = BYTES_MAX - len(bare.encode())
    for player in players:
        markup = page.widget("player", _player_data(player.recording))
        if len(markup) <= room:
            player.markup, room = markup, room - len(markup)
    return filled(most) if players else bare


def _clipper(most: int) -> Callable[[str], str]:
    return lambda text: text if len(text) <= most else f"{text[:most]} [cut short]"


def _section(lab: LabResult, recorded: LabRecordings | None) -> _Section:
    recorded = recorded or LabRecordings()
    cards, anchors = [], dict[tuple[str, str], str]()
    for index, finding in enumerate(findings(lab)):
        shown = finding.shown
        if shown.failure or shown.reason:
            replayed = shown.failure and recorded.failures.get((shown.name, shown.arch))
            cards.append(
                _Card(f"{lab.name}-{index}", finding, _Player(replayed) if replayed else None)
            )
            anchors |= {(check.name, check.arch): cards[-1].anchor for check in finding.checks}
    marks = [_mark(list(alike), anchors) for _, alike in groupby(lab.checks, lambda c: c.name)]
    demos = list(map(_Player, recorded.demos))
    return _Section(lab, marks, cards, demos, recorded.plots, [*lab.notes, *recorded.notes])


def _mark(checks: list[CheckResult], anchors: dict[tuple[str, str], str]) -> _Mark:
    worst = min(checks, key=lambda check: _GRAVITY.index(check.status))
    arches = [check.arch for check in checks if check.status == worst.status]
    return _Mark(
        worst.name,
        worst.status,
        sum(check.score for check in checks),
        sum(check.max_score for check in checks),
        ", ".join(arches) if len(arches) < len(checks) else "",
        anchors.get((worst.name, worst.arch), ""),
    )


def _player_data(recording: Recording) -> dict[str, object]:
    """Most shapes stay the same from one moment to the next, so each is listed once."""
    shapes: dict[str, tuple[int, Shape]] = {}

    def index(shape: Shape) -> int:
        return shapes.setdefault(repr(shape), (len(shapes), shape))[0]

    moments = [
        {
            "lines": moment.lines,
            "sides": [list(map(index, side)) for side in (moment.expected, moment.found)],
            "verdict": moment.verdict[:_TEXT_MAX],
            "faults": moment.faults,
            "story": moment.story,
            "behind": moment.behind,
        }
        for moment in recording.moments
    ]
    return {
        "title": recording.title,
        "headings": recording.headings,
        "shapes": [shape for _, shape in shapes.values()],
        "moments": moments,
    }
