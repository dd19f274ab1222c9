"""What must hold for every lab."""

import re

import pytest
from support import grade, not_passed

from framelab.labs import all_labs

every_lab = pytest.mark.parametrize("lab", all_labs(), ids=lambda lab: lab.name)


@every_lab
def test_the_reference_gets_full_marks(lab, tmp_path):
    done, marks = grade(tmp_path, "--solution", "--lab", lab.name)
    assert not_passed(marks) == []
    assert (marks["score"], marks["max_score"], done.returncode) == (100, 100, 0)
    assert "The compiler warns" not in done.stdout


@every_lab
def test_the_stubs_get_nothing_and_are_told_where_to_start(lab, tmp_path):
    done, marks = grade(tmp_path, "--lab", lab.name)
    assert (marks["score"], marks["max_score"], done.returncode) == (0, 100, 1)
    assert {check["status"] for check in marks["labs"][0]["checks"]} <= {"failed", "skipped"}
    function, section = next(iter(lab.sections.items()))
    file = next(iter(lab.spec.tasks))
    assert f"Next: write {function}(), at labs/{lab.folder.name}/{file}:" in done.stdout
    assert done.stdout.endswith(f"Read: {lab.handout}#{section}\n")
    assert "The compiler warns" not in done.stdout


def only_prints(stubs):
    """Every stub prints what a right answer might, and claims success."""
    lines, ending = [], ""
    for line in stubs.splitlines():
        if re.match(r"\w.*\(", line):
            ending = "" if re.match(r"void \w", line) else "return 0;"
        printing = r'kprintf("ok 0x100000\nPASS\nAll tests passed\n");'
        lines.append(line.replace("NOT_WRITTEN();", printing + ending))
    return "\n".join(lines)


@every_lab
def test_code_that_only_prints_gets_nothing(lab, tmp_path):
    folder = tmp_path / "labs" / lab.folder.name
    folder.mkdir(parents=True)
    for name in lab.spec.tasks:
        (folder / name).write_text(only_prints((lab.folder / name).read_text()))
    done, marks = grade(tmp_path, tmp_path, "--lab", lab.name, "--arch", "x86_64")
    assert "does not compile" not in done.stdout
    assert (marks["score"], done.returncode) == (0, 1)
    assert "error" not in {check["status"] for check in marks["labs"][0]["checks"]}
