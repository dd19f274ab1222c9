"""Writes a course out again, for a student's tree or for a course platform."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from datetime import datetime
from zoneinfo import ZoneInfo

from framelab.course.keys import bare, quoted
from framelab.course.rules import FILE_NAME, FORMAT, Course, ExtraMap


def public_part(course: Course) -> Course:
    """What every student may know: no secret seed, no hidden check, and nobody's extension."""
    seed = course.seed if course.show_seed else None
    # With fixed offsets, a student's computer needs no database of time zones.
    due = {lab: datetime.fromisoformat(when.isoformat()) for lab, when in course.due.items()}
    return replace(course, seed=seed, hidden=frozenset(), extensions={}, due=due)


def files_of(course: Course) -> dict[str, bytes]:
    """course.toml and the maps that it names, by their paths. They read back as the same course."""
    text = "".join(f"{line}\n" for line in _lines(course))
    return {FILE_NAME: text.encode(), **{one.machine.name: one.content for one in course.maps}}


def _lines(course: Course) -> Iterator[str]:
    dates = [*course.due.values(), *(d for e in course.extensions.values() for d in e.due.values())]
    zone = next((when.tzinfo for when in dates if isinstance(when.tzinfo, ZoneInfo)), None)
    top = {
        "format": FORMAT,
        "title": course.title or None,
        "labs": list(course.lab_names) or None,
        "hidden": sorted(course.hidden) or None,
        "seed": course.seed,
        "show_seed": course.show_seed or None,
        "maps": list(course.maps) or None,
        "timezone": zone.key if zone else None,
    }
    yield from (f"{key} = {_value(value)}" for key, value in top.items() if value is not None)
    yield from _table("weights", course.weights)
    yield from _table("due", course.due)
    late = asdict(course.late)
    defaults = asdict(type(course.late)())
    yield from _table("late", {key: value for key, value in late.items() if value != defaults[key]})
    for student, extension in course.extensions.items():
        yield from _table(f"extensions.{bare(student)}", {"days": extension.days, **extension.due})


def _table(name: str, values: Mapping[str, object]) -> Iterator[str]:
    if values:
        yield from ("", f"[{name}]")
        yield from (f"{bare(key)} = {_value(value)}" for key, value in values.items())


def _value(value: object) -> str:
    match value:
        case str():
            return quoted(value)
        case list():
            return f"[{', '.join(map(_value, value))}]"
        case datetime(tzinfo=ZoneInfo()):
            return value.replace(tzinfo=None).isoformat()
        case datetime():
            return value.isoformat()
        case ExtraMap(pick=None):
            return quoted(value.machine.name)
        case ExtraMap():
            return f"{{ file = {quoted(value.machine.name)}, pick = {value.pick} }}"
    return str(value).lower()
