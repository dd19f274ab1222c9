"""The handouts have one form, and agree with the stubs, the checks and the references."""

import re
from functools import cache
from urllib.parse import unquote, urlsplit

import pytest
from handout_support import EVERY_PAGE, HANDOUTS, name_of, spans, tokens

from figures.markdown import anchor, headings, section
from framelab import paths
from framelab.checking.check import checks_of
from framelab.labs import all_labs, find_lab
from framelab.model.frames import FrameSet, run_of

FORM = [
    "Why it matters",
    "The idea",
    "A worked example",
    "The tasks",
    "An order of work",
    "Common mistakes",
    "A GDB exercise",
    "Questions",
    "How Linux does it",
]
# Functions of other systems, which the handouts mention outside "How Linux does it".
FOREIGN = {"malloc", "qsort", "fork", "exit", "mmap", "GetMemoryMap"}

every_lab = pytest.mark.parametrize("lab", all_labs(), ids=lambda lab: lab.name)


def handout(lab):
    return (paths.ROOT / lab.handout).read_text()


def anchors(text):
    return [anchor(heading[2]) for heading in headings(text)]


def task_numbers(text):
    """Of "Task 3", "Tasks 1 and 2" or "Tasks 6 to 8", at the start of `text`."""
    found = re.match(r"Tasks? (\d+)(?: (?:and|to) (\d+))?", text)
    return list(range(int(found[1]), int(found[2] or found[1]) + 1)) if found else []


@cache
def code_in(*folders, suffixes=(".c", ".h")):
    files = (file for folder in folders for file in folder.rglob("*") if file.suffix in suffixes)
    return "\n".join(file.read_text() for file in files)


@every_lab
def test_a_handout_has_the_form(lab):
    text = handout(lab)
    assert [heading[2] for heading in headings(text) if heading[1] == "##"] == FORM
    assert len(set(anchors(text))) == len(anchors(text))
    opening = text.partition("\n## ")[0]
    assert f"make grade LAB={lab.name}" in spans(opening)
    assert re.search(r"reference\sis\sabout\s\d+\slines", opening)
    assert all(name in opening for name in [*lab.spec.tasks, "(basics.md)"])

    (figure,) = tokens(section(text, "The idea"), "image")
    assert len(figure.content.split()) >= 15, "the figure needs a description"
    assert "```monitor" in section(text, "A worked example")
    assert "\n2. " in section(text, "An order of work")
    assert "```gdb" in section(text, "A GDB exercise")
    assert "\n3. " in section(text, "Questions")
    assert len(text.splitlines()) <= 320, "keep it short"
    assert f"({lab.folder.name}.md)" in (paths.ROOT / "handouts/README.md").read_text()


@every_lab
def test_the_tasks_are_numbered_as_the_stubs_are(lab):
    tasks = section(handout(lab), "The tasks")
    titles = {anchor(heading[2]): heading[2] for heading in headings(tasks)}
    in_order = [n for one in headings(tasks) if one[1] == "###" for n in task_numbers(one[2])]
    assert in_order == list(range(1, len(in_order) + 1))

    in_stubs = set()
    for file, functions in lab.spec.tasks.items():
        stubs = (lab.folder / file).read_text()
        for function, at in functions.items():
            before = stubs[: re.search(rf"(?m)^\w.*\b{function}\(", stubs).start()]
            numbers = task_numbers(before[before.rindex("/* Task") + 3 :])
            assert set(numbers) <= set(task_numbers(titles[at])), function
            assert f"{function}()" in spans(section(tasks, titles[at]))
        in_stubs.update(map(int, re.findall(r"\* Task (\d+)", stubs)))
    assert in_stubs == set(in_order)


@every_lab
def test_every_section_that_a_failure_names_is_in_the_handout(lab):
    named = {*lab.sections.values(), *lab.spec.sections.values()}
    assert named | {check.section for check in checks_of(lab)} <= set(anchors(handout(lab)))


@every_lab
def test_every_check_that_a_handout_names_exists(lab):
    text, checks = handout(lab), {check.name for check in checks_of(lab)}
    suspects = re.findall(r"(?m)^\|.*\| `(.*)` \|$", section(text, "Common mistakes"))
    assert len(suspects) >= 5
    named = re.findall(r"`([\w-]+)`\s(?:pass|ha(?:s|ve)\sto\swait)", text)
    assert {*suspects, *named} <= checks


@every_lab
def test_a_handout_has_no_line_of_the_reference(lab):
    public = " ".join(file.read_text() for file in lab.folder.glob("*.[ch]"))
    solved = (file.read_text() for file in lab.folder.glob("solution/*.c"))
    lines = {line.strip() for text in solved for line in text.splitlines()}
    secrets = [line for line in lines if len(line) > 20 and line not in public]
    assert secrets
    assert [line for line in secrets if line in handout(lab)] == []


@pytest.mark.parametrize("page", EVERY_PAGE, ids=name_of)
def test_every_function_that_a_page_names_exists(page):
    text = page.read_text()
    if page in HANDOUTS:
        lab = next((lab.folder for lab in all_labs() if lab.handout == name_of(page)), paths.LABS)
        text = text.removesuffix(section(text, "How Linux does it"))
        code = code_in(paths.KERNEL, lab)
    else:
        code = code_in(
            paths.KERNEL, paths.LABS, paths.ROOT / "grader", suffixes=(".c", ".h", ".py")
        )
    named = {found[1] for span in spans(text) if (found := re.fullmatch(r"(\w+)\(.*\)", span))}
    assert sorted(name for name in named - FOREIGN if f"{name}(" not in code) == []


@pytest.mark.parametrize("page", HANDOUTS, ids=name_of)
def test_every_file_that_a_handout_names_exists(page):
    named = [span for span in spans(page.read_text()) if re.match(r"(labs|kernel|handouts)/", span)]
    assert [path for path in named if not (paths.ROOT / path).exists()] == []


def broken(link, folder, here=None):
    """Whether a link leads to no file, or to no heading of it."""
    parts = urlsplit(link)
    target = folder / unquote(parts.path) if parts.path else here
    if parts.scheme or not parts.fragment or target.suffix != ".md":
        return not (parts.scheme or target.exists())
    return not target.exists() or parts.fragment not in anchors(target.read_text())


@pytest.mark.parametrize("page", EVERY_PAGE, ids=name_of)
def test_every_link_resolves(page):
    text = page.read_text()
    links = [token.attrs["href"] for token in tokens(text, "link_open")]
    links += [token.attrs["src"] for token in tokens(text, "image")]
    assert [link for link in links if broken(link, page.parent, page)] == []


def test_every_page_that_the_code_or_a_sample_points_to_exists():
    code = code_in(paths.PACKAGE, paths.LABS, paths.KERNEL, suffixes=(".c", ".h", ".py"))
    text = code + "".join(page.read_text() for page in EVERY_PAGE)
    links = set(re.findall(r"\b(?:docs|handouts)/[a-z0-9-]+\.md(?:#[\w-]+)?", text))
    assert "handouts/05-buddy.md#coalescing" in links
    assert sorted(link for link in links if broken(link, paths.ROOT)) == []


@pytest.mark.parametrize("link", ["nowhere.md", "nowhere.md#idea", "README.md#nowhere"])
def test_a_broken_link_is_noticed(link):
    assert broken(link, paths.ROOT)


def test_the_buddys_forty_frames_are_those_of_the_check_cut_as_the_model_cuts_them():
    lab = find_lab("buddy")
    frames = lab.module("checks").EXAMPLE
    free = FrameSet(run_of(run.start(), len(run[0])) for run in re.finditer(r"\.+", frames))
    orders = [" "] * len(frames)
    for order, (first,) in lab.module("given.blocks").blocks_of(free):
        orders[first : first + (1 << order)] = str(order) * (1 << order)
    assert f"         {frames}\norder    {''.join(orders)}\n" in handout(lab)


def test_the_challenges_table_has_the_targets_that_are_scored():
    lab = find_lab("challenge")
    checks, text = lab.module("checks"), handout(lab)
    targets = {
        "single-frame-cost": [checks.SINGLE_TARGET],
        "block-cost": [checks.ORDER_9_TARGET, checks.MIXED_TARGET],
        "large-machine-cost": [checks.SINGLE_TARGET, checks.ORDER_9_TARGET],
    }
    for check in checks_of(lab):
        if check.name in targets:
            row = re.search(rf"(?m)^\| `{check.name}` \| (\d+) \|(.*)\|(.*)\|$", text)
            assert int(row[1]) == 2 * check.points
            for arch, cell in (("x86_64", row[2]), ("i386", row[3])):
                stated = list(map(int, re.findall(r"\d{3,}", cell)))
                assert stated == [target[arch] for target in targets[check.name]]
    assert f"| {checks.METADATA_TARGET} bytes a frame |" in text
    assert f"| {checks.SURVIVAL_TARGET}% of" in text
