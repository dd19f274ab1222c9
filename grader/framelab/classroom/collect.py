"""Reads each student's share of SOURCE into the records."""

import itertools
import re
import sys
from collections.abc import Callable, Iterable
from dataclasses import replace

from framelab.classroom import progress
from framelab.classroom.records import Receipt, Records, Register
from framelab.course.keys import guess
from framelab.course.rules import student_key
from framelab.errors import FramelabError
from framelab.intake.download import Download, Share
from framelab.intake.handin import HandIn, gather
from framelab.intake.platforms import Student
from framelab.labs import all_labs

_NAME_BYTES_MAX = 120


def collect(
    download: Download,
    only: list[str],
    encoding: str | None,
    records: Records,
    warn: Callable[[str, list[str]], None],
) -> list[str]:
    """Returns the folders of the students that this run is about.

    A class replaces the one that was there. Students named in `only`, or one alone, join it.
    """
    register, joining = records.register, bool(only) or download.alone
    if len(only) == len(download.shares) == 1 and len(register.present) > 1:
        download = replace(download, alone=True)  # Such as a zip of one folder, of any name.
    shares = _chosen(download, only)
    if joining:
        for share in shares:
            share.student = _known_as(share.student, register)
    names = _folders((share.student for share in shares), register)
    if joining:
        others = [name for name in register.separate if name not in names]
        register.separate = others + names * download.alone
    records.save_register()  # First, so that a folder never changes hands.

    # Work that came by mail must outlast the next run on the download that it corrects.
    kept = [] if joining else register.separate
    with progress.shown("Reading", len(names), quiet=True) as advance:
        for name, share in zip(names, shares, strict=True):
            if name not in kept:
                _read(name, share, encoding, records)
            advance()
    present = dict.fromkeys([*register.present * joining, *names, *kept])
    warn("work that was given alone still counts, until --student takes SOURCE's, for", kept)
    warn("no longer in SOURCE", [name for name in register.present if name not in present])
    register.present = list(present)
    records.save_register()
    return names if joining else register.present


def _chosen(download: Download, only: list[str]) -> list[Share]:
    if not only:
        return download.shares
    if download.alone:
        return [replace(download.shares[0], student=Student(only[0]))]
    everyone = {str(index): share.student for index, share in enumerate(download.shares)}
    found = dict.fromkeys(index for name in only for index in find(name, everyone))
    return [download.shares[int(index)] for index in found]


def find(wanted: str, students: dict[str, Student]) -> list[str]:
    """The keys of those who go by that name, id or address. It is an error if nobody does."""
    found = [key for key, student in students.items() if _goes_by(student, wanted)]
    if not found:
        advice = guess(wanted, [one.name for one in students.values()], "grades.csv has the names.")
        raise FramelabError(f"there is no student {wanted!r}. {advice}")
    return found


def aliases(student: Student) -> list[str]:
    """All that a student goes by."""
    both = f"{student.name} ({student.id})" if student.id else ""
    return [alias for alias in (student.name, student.id, student.email, both) if alias]


def _goes_by(student: Student, name: str) -> bool:
    return student_key(name) in map(student_key, aliases(student))


def _known_as(student: Student, register: Register) -> Student:
    """Work that comes by mail has only a name, which may be that of someone in the download."""
    if student.platform or student in register.folders.values():
        return student
    alike = [one for one in register.folders.values() if _goes_by(one, student.name)]
    if len(alike) > 1:
        raise FramelabError(
            f"{student.name} may be {' or '.join(aliases(one)[-1] for one in alike)}. "
            "Say which, with --student."
        )
    return alike[0] if alike else student


def _folders(students: Iterable[Student], register: Register) -> list[str]:
    """Each student's folder: a name that any file system takes, and tells from the others."""
    known = {student: name for name, student in register.folders.items()}
    taken = {name.casefold() for name in register.folders}
    found, system = [], sys.getfilesystemencoding()
    for student in students:
        if student not in known:
            words = re.sub(r"[^\w@.\u0300-\u1fff]+", "-", f"{student.name} {student.id}")
            short = words.encode(system, "ignore")[:_NAME_BYTES_MAX].decode(system, "ignore")
            short = short.strip("-.") or "student"
            choices = itertools.chain([short], (f"{short}-{n}" for n in itertools.count(2)))
            name = known[student] = next(one for one in choices if one.casefold() not in taken)
            taken.add(name.casefold())
            register.folders[name] = student
        found.append(known[student])
    return found


def _read(name: str, share: Share, encoding: str | None, records: Records) -> None:
    try:
        handin = gather(share.pieces, encoding=encoding)
    except Exception as fault:  # No hand-in, however strange, may stop the class.
        handin = HandIn(unread=[f"framelab could not read the hand-in: {fault!r}."])
    # The platform's clock is to be trusted before the student's own.
    times = {lab.name: share.time or handin.committed.get(lab.name) for lab in all_labs()}
    receipt = Receipt(
        share.student,
        handin.refusal,
        handin.unread,
        handin.missing,
        handin.ambiguous,
        handin.notes,
        handin.origins,
        {lab: time.isoformat() for lab, time in times.items() if time},
        share.late,
        handin.commit,
    )
    records.save_handin(name, receipt, handin.files)
