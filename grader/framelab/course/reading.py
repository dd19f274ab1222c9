"""Reads course.toml, and names every mistake in it at once."""

import codecs
import math
import re
import sys
import zoneinfo
from collections.abc import Iterator
from datetime import date, datetime, time, timezone, tzinfo
from pathlib import Path
from typing import Any

from framelab.checking.check import checks_of
from framelab.checking.maps import MachineMap
from framelab.course.keys import Table, guess, quoted
from framelab.course.rules import FORMAT, Course, Extension, ExtraMap, LateRule, student_key
from framelab.errors import FramelabError
from framelab.labs import Lab, all_labs

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

_KEYS = ("format", "title", "labs", "hidden", "seed", "show_seed", "maps", "timezone")
_TABLES = ("weights", "due", "late", "extensions")
_SIZE_MAX = 1 << 20
_DATE = "2030-03-01T17:00:00"


def read(file: Path) -> Course:
    """The course in a file. Raises FramelabError."""
    top = Table(_parse(file), [])
    version = top.get("format", int, str(FORMAT))
    if version is not None and version > FORMAT:
        raise FramelabError(
            f"{file}: format: the file is in format {version}, and this framelab reads format "
            f"{FORMAT}. Install a newer framelab."
        )
    if "format" not in top or (version is not None and version < 1):
        top.wrong("format", f"the file must start with: format = {FORMAT}")
    course = _course(top, file)
    if top.mistakes:
        lines = list(dict.fromkeys(top.mistakes))
        heading = f"{file}: " if len(lines) == 1 else f"{file} has {len(lines)} mistakes:\n  "
        raise FramelabError(heading + "\n  ".join(lines))
    return course


def _parse(file: Path) -> dict[str, Any]:
    try:
        with file.open("rb") as stream:
            raw = stream.read(_SIZE_MAX + 1)
    except OSError as error:
        raise FramelabError(f"{file} cannot be read: {error.strerror}.") from error
    if len(raw) > _SIZE_MAX:
        raise FramelabError(f"{file} is larger than 1 MiB, so it is no course file.")
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise FramelabError(f"{file}, line {line}: this is not UTF-8. Save it as that.") from None
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        found = re.search(r"at line (\d+)", str(error))
        source = text.split("\n")[int(found[1]) - 1] if found else text.rpartition("\n")[2]
        raise FramelabError(
            f"{file} is not valid TOML: {error}\n    {source.strip()[:200]}\n"
            f"Text needs straight quotes, a key may appear once, and a time is written {_DATE}."
        ) from None


def _course(top: Table, file: Path) -> Course:
    top.allow(*_KEYS, *_TABLES)
    for name in _TABLES:
        _misplaced(top, name)
    named = [_lab(top, "labs", name, all_labs()) for name in top.texts("labs", '["bitmap"]')]
    if top.values.get("labs") == []:
        top.wrong("labs", "it is empty. Name a lab, or leave the key out to have them all.")
    labs = tuple(lab for lab in all_labs() if lab in named or not any(named))
    zone = _zone(top)
    due = _dates(top.table("due", f"bitmap = {_DATE}"), labs, zone)
    for name in ("late", "extensions"):
        if top.values.get(name) and not top.values.get("due"):
            top.wrong(name, f"no lab has a due date. Add a table [due], with: bitmap = {_DATE}")
    return Course(
        title=" ".join((top.get("title", str, '"Operating Systems"') or "").split()),
        lab_names=tuple(lab.name for lab in labs) if named else (),
        weights=_weights(top, labs),
        hidden=_hidden(top, labs),
        seed=top.get("seed", int, "a number of some 19 digits"),
        show_seed=bool(top.get("show_seed", bool, "true")),
        maps=tuple(_maps(top, file.parent)),
        due=due,
        late=_late(top.table("late", "percent_per_day = 10")),
        extensions=_extensions(top.table("extensions", "ada.days = 2"), labs, zone, due),
        file=file,
    )


def _misplaced(top: Table, name: str) -> None:
    """In TOML, a key that is added at the end of the file belongs to the last table."""
    values = top.values.get(name)
    for key in _KEYS:
        if isinstance(values, dict) and key in values and not isinstance(values[key], dict):
            top.inner(name, values).wrong(key, f"move {key} above the first [table] of the file.")
            del values[key]


def _lab(table: Table, key: str, name: str, labs: tuple[Lab, ...]) -> Lab | None:
    lab = next((lab for lab in all_labs() if name in (lab.name, lab.folder.name)), None)
    if lab is None:
        table.wrong(key, f"there is no lab {quoted(name)}. {guess(name, (a.name for a in labs))}")
    elif lab not in labs:
        table.wrong(key, f"{lab.name} is not in this course. Add it to labs, or take it out here.")
        return None
    return lab


def _by_lab(table: Table, labs: tuple[Lab, ...]) -> Iterator[tuple[str, str]]:
    """Each key that names one of the labs, and that lab's plain name."""
    seen = set()
    for key in table:
        if lab := _lab(table, key, key, labs):
            if lab in seen:
                table.wrong(key, f"{lab.name} is there twice. Leave one out.")
            seen.add(lab)
            yield key, lab.name


def _weights(top: Table, labs: tuple[Lab, ...]) -> dict[str, float]:
    table = top.table("weights", "bitmap = 2")
    weights = {name: table.number(key, 1, 1_000_000) for key, name in _by_lab(table, labs)}
    if not any(weights.get(lab.name, 1) for lab in labs):
        top.wrong("weights", "they are all 0. Give some lab a weight.")
    return weights


def _hidden(top: Table, labs: tuple[Lab, ...]) -> frozenset[str]:
    hidden = set()
    for item in top.texts("hidden", '["bitmap/dma"]'):
        lab_name, slash, name = item.partition("/")
        if not slash:
            every = [f"{lab.name}/{check.name}" for lab in labs for check in checks_of(lab)]
            example = next((full for full in every if item in full.split("/")), every[-1])
            top.wrong("hidden", f'{quoted(item)} must be LAB/CHECK, such as "{example}".')
        elif lab := _lab(top, "hidden", lab_name, labs):
            known = [check.name for check in checks_of(lab)]
            if name not in known:
                top.wrong("hidden", f"{lab.name} has no check {quoted(name)}. {guess(name, known)}")
            elif name in getattr(lab.module("checks"), "NEVER_HIDDEN", ()):
                top.wrong("hidden", f"other checks build on {item}. Hide those instead.")
            hidden.add(f"{lab.name}/{name}")
            if all(f"{lab.name}/{one.name}" in hidden for one in checks_of(lab) if one.points):
                top.wrong("hidden", f"students could earn nothing in {lab.name}. Show some check.")
    return frozenset(hidden)


def _maps(top: Table, folder: Path) -> Iterator[ExtraMap]:
    names = set()
    for item in top.get("maps", list, '["server.txt"]') or []:
        from framelab.pasted import read_map  # Most courses have no use for it.

        table = top.inner("maps", item if isinstance(item, dict) else {"file": item})
        table.allow("file", "pick")
        given, pick = table.get("file", str, '"server.txt"'), table.get("pick", int, "2")
        if not given or "\0" in given:
            top.wrong("maps", 'each needs a file, as in: ["a.txt", { file = "b.txt", pick = 2 }]')
            continue
        file = folder.absolute() / given
        if not file.is_file():
            near = [one.name for one in file.parent.glob("*") if one.is_file()]
            advice = guess(file.name, near, "A path starts at the course file's folder.")
            top.wrong("maps", f"there is no file {file}. {advice}")
            continue
        try:
            pasted = read_map(str(file), pick)
        except FramelabError as error:
            top.wrong("maps", str(error))
            continue
        if file.name in names:
            top.wrong("maps", f"two files are called {file.name}. Give each a name of its own.")
        names.add(file.name)
        remarks = (f"{pasted.description}.", *pasted.notes)
        machine = MachineMap(f"maps/{file.name}", tuple(pasted.entries), remarks)
        yield ExtraMap(machine, file.read_bytes(), pick)


def _zone(top: Table) -> tzinfo | None:
    name = top.get("timezone", str, '"Europe/Berlin"')
    try:
        return None if name is None else zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        known = sorted(zoneinfo.available_timezones())
        city = str(name).rpartition("/")[2].lower().replace(" ", "_")
        near = [zone for zone in known if zone.lower().rpartition("/")[2] == city]
        advice = guess(near[0] if near else str(name), known, 'Write one like "Europe/Berlin".')
        if not known:
            advice = "This computer knows none: install the package tzdata."
        top.wrong("timezone", f"there is no zone {quoted(str(name))}. {advice}")
        return timezone.utc  # so that no date is blamed as well


def _dates(table: Table, labs: tuple[Lab, ...], zone: tzinfo | None) -> dict[str, datetime]:
    dates = {}
    for key, name in _by_lab(table, labs):
        when = table.values[key]
        if type(when) is date:
            when = datetime.combine(when, time(23, 59, 59))
        if not isinstance(when, datetime) or not 1970 < when.year < 9000:
            table.wrong(key, f"it must be a date, without quotes, as in: {key} = {_DATE}")
        elif not (when.tzinfo or zone):
            table.wrong(
                key,
                'it has no time zone. Set timezone = "Europe/Berlin" or the like at the top, '
                f"or give the offset, as in: {key} = {when.isoformat()}+01:00",
            )
        else:
            dates[name] = when if when.tzinfo else when.replace(tzinfo=zone)
    return dates


def _late(table: Table) -> LateRule:
    table.allow("percent_per_day", "grace_minutes", "max_days")
    return LateRule(
        table.number("percent_per_day", 0, 100),
        table.number("grace_minutes", 0, 525_600),
        table.number("max_days", math.inf, 365),
    )


def _extensions(
    table: Table, labs: tuple[Lab, ...], zone: tzinfo | None, due: dict[str, datetime]
) -> dict[str, Extension]:
    extensions = {}
    for student in table:
        own = table.table(student, "days = 2")
        dated = {key: value for key, value in own.values.items() if key != "days"}
        for key in [key for key in dated if isinstance(dated[key], dict | int | float)]:
            dotted = isinstance(dated.pop(key), dict)
            advice = "Put a name with a dot in quotes." if dotted else "For all labs: days = 2"
            own.wrong(key, f"this is neither days nor a lab's date. {advice}")
        dates = _dates(table.inner(student, dated), labs, zone)
        for name, when in dates.items():
            if name not in due:
                own.wrong(name, "this lab has no due date to extend. Give it one under [due].")
            elif when < due[name]:
                own.wrong(name, f"this is before the lab is due. Give a date after {due[name]}.")
        if student_key(student) in extensions:
            table.wrong(student, "this student is there twice. Join the two.")
        extensions[student_key(student)] = Extension(own.number("days", 0, 365), dates)
    return extensions
