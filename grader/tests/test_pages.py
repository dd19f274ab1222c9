"""Every page, in the real Chromium."""

from contextlib import closing
from dataclasses import replace
from urllib.parse import unquote

import pytest
from browser import DESK, PHONE, Browser
from page_support import recorded_bug
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait
from support import bench_for, framelab

from framelab.checking.check import checks_of
from framelab.labs import all_labs
from framelab.model.shapes import Event, Fields, Item, Lanes, Lists, Node, Note, Row, Tree
from framelab.planted import bugs_of, plant
from framelab.recording.data import LabRecordings, Moment, Recording
from framelab.recording.replay import UNDRAWABLE, replay
from framelab.recording.stage import picture_of
from framelab.report import html, overview
from framelab.results import CheckResult, Failure, Grade, LabResult

HOSTILE = "</script><img src=x onerror=alert(1)><!--<script>\"'&amp;{{7*7}}`<b>`" + "W" * 200
SERVER = """\
BIOS-e820: [mem 0x0000000000000000-0x000000000009fbff] usable
BIOS-e820: [mem 0x0000000000100000-0x000000007fffffff] usable
BIOS-e820: [mem 0x000000007ff00000-0x000000007fffffff] ACPI data
BIOS-e820: [mem 0x0000000100000000-0x000001807fffffff] usable
BIOS-e820: [mem 0xffffffff00000000-0xffffffffffffffff] reserved
"""

# Goes through every stop of every player, and lists what sticks out, is empty or is not a number.
_EVERY_STOP = """
const wrong = new Set(), root = document.documentElement;
const look = (where) => {
  if (root.scrollWidth > Math.min(root.clientWidth, arguments[0])) wrong.add("it scrolls sideways");
  if (/undefined[^ ]|NaN|\\[object/.test(where.innerHTML)) wrong.add(where.ariaLabel);
};
look(document.querySelector("main"));
for (const player of document.querySelectorAll(".player")) {
  const slider = player.querySelector("input");
  for (slider.value = 0; ; slider.stepUp()) {
    slider.dispatchEvent(new Event("input"));
    look(player);
    if ([...player.querySelectorAll("section > div")].some((side) => !side.textContent))
      wrong.add(`${player.ariaLabel} has an empty side at ${slider.value}`);
    if (slider.value === slider.max) break;
  }
}
return [...wrong];
"""


@pytest.fixture(scope="module")
def browser():
    with closing(Browser()) as started:
        yield started


@pytest.fixture(scope="module")
def buddy(tmp_path_factory):
    """A real failure: the Grade, its recordings, and their page."""
    folder = tmp_path_factory.mktemp("buddy")
    grade, recordings = recorded_bug(folder, "buddy", "never-coalesces")
    return grade, recordings, written(folder, html.render(grade, recordings=recordings))


def written(folder, text):
    (folder / "page.html").write_text(text, encoding="utf-8")
    return folder / "page.html"


def is_sound(browser, page):
    """At a desk and on a phone, all of it draws with no error, and it asks for nothing more."""
    for width, scheme in ((DESK, "light"), (PHONE, "dark")):
        browser.open(page, width, scheme)
        browser.open_cards()
        assert browser.run(_EVERY_STOP, width) == []
        assert browser.texts("[data-widget] > script:only-child") == []
        assert browser.errors() == []
        assert browser.requests() == [page.as_uri()]


def test_each_lab_draws_its_reference_at_work(browser, tmp_path):
    recordings = {}
    for lab in all_labs():
        picture, demos = picture_of(lab), []
        with bench_for(tmp_path, lab.name) as bench:
            for demo in picture.demos:
                moments = replay(bench, picture, ["reset", *demo.lines], 32)
                assert moments[-1].lines[-1][0] == demo.lines[-1]
                assert not any(moment.verdict for moment in moments), demo.title
                assert len({repr(moment.expected) for moment in moments}) > 1
                demos.append(Recording(demo.title, bench.arch, picture.headings, moments))
        assert demos
        recordings[lab.name] = LabRecordings(demos=demos)
    text = html.render(Grade(1, [LabResult(name) for name in recordings]), recordings=recordings)
    assert UNDRAWABLE not in text
    is_sound(browser, written(tmp_path, text))
    for shape in (".cells", ".pile", ".level", ".tick", ".node", ".lanes", ".lists"):
        assert browser.find(shape)
    assert browser.texts(".differs") == []


def test_a_failure_comes_first_and_opens_where_it_went_wrong(browser, buddy):
    is_sound(browser, buddy[2])
    browser.open(buddy[2])
    assert browser.texts(".advice a") == ["Mend buddy/coalescing"]
    assert browser.texts(".script [aria-current]") == ["free a"]
    # The model has one block where the student has two. Only the student's get a cross.
    assert browser.texts(".expected .stage .fault") == ["404"]
    assert browser.texts(".expected + section .stage .fault") == ["404", "406"]
    assert browser.texts(".cross") == ["", "✕", "✕"]


def test_the_keys_alone_reach_and_drive_a_player(browser, buddy):
    browser.open(buddy[2])

    def after(*keys):
        ActionChains(browser.driver).send_keys(*keys).perform()
        return browser.texts(".controls .quiet")[0]

    for _ in range(9):
        if browser.run("return document.activeElement.className") != "player":
            after(Keys.TAB)
    assert after(Keys.HOME) == after(Keys.LEFT) == "1 of 4"
    assert browser.texts(".stage .fault") == []
    assert after(Keys.RIGHT) == "2 of 4"
    assert after(Keys.END) == after(Keys.RIGHT) == "4 of 4"
    assert after(Keys.TAB, Keys.TAB, Keys.ENTER) == "3 of 4"  # the button Back
    browser.run("document.querySelector('.player').focus()")
    after(Keys.HOME, Keys.SPACE)
    WebDriverWait(browser.driver, 120).until(lambda _: after() == "4 of 4")
    assert browser.find(".play").accessible_name == "Play"


def test_it_follows_the_readers_wishes_for_light_and_for_motion(browser, buddy):
    def brightness():
        return browser.photograph("header").convert("L").getpixel((400, 5))

    def moving():
        return browser.run(
            """document.querySelector("[aria-label=Back]").click();
            return document.getAnimations().length"""
        )

    browser.open(buddy[2], scheme="dark", motion="reduce")
    assert brightness() < 50 and not moving()
    browser.find("#theme").click()
    assert brightness() > 200
    browser.open(buddy[2], scheme="light", motion="no-preference")
    assert brightness() > 200 and moving()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_no_two_tones_differ_in_hue_alone(browser, buddy, scheme):
    browser.open(buddy[2], scheme=scheme)
    looks = browser.run(
        """return arguments[0].map((tone) => {
          const box = document.body.appendChild(document.createElement("div"));
          box.className = `box t-${tone}`;
          const style = getComputedStyle(box), [r, g, b] = style.backgroundColor.match(/\\d+/g);
          const pattern = style.backgroundImage.replace(/rgba?\\(.*?\\)/g, "");
          return [pattern, style.borderStyle, 0.2 * r + 0.7 * g + 0.1 * b > 128].join();
        })""",
        ["free", "used", "home", "cached", "shared", "reserved", "unknown", "hole"],
    )
    assert len(set(looks)) == len(looks)


def test_the_policy_lets_nothing_else_in(browser, buddy, tmp_path):
    (tmp_path / "other.js").write_text("document.title = 'ran'")
    extra = "<script>document.title = 'ran'</script><script src='other.js'></script></main>"
    browser.open(written(tmp_path, buddy[2].read_text().replace("</main>", extra)))
    assert browser.driver.title != "ran"
    assert sum("Content Security Policy" in error for error in browser.errors()) == 2


def test_whatever_came_from_a_submission_stays_text(browser, tmp_path):
    text = HOSTILE + "\x1b[2J\u202e\ud800"
    row = Row(text, [Item(text, "free", 1, text)], text, True)
    shapes = [Note(text), Fields({text: text}), Lists(text, [row]), Tree(text, [Node([text])])]
    story = Lanes(text, [text], [Event(0, "read", text, text)])
    moment = Moment([(text, text)], shapes, shapes, text, [(1, 2)], story)
    failure = Failure("c", f"{text}\n{text}", "r", text, (text,), ((text, text),), 9, (text,))
    checks = [
        CheckResult("one", "i386", "failed", 0, 1, failure=replace(failure, debug=text)),
        CheckResult("two", "i386", "error", 0, 1, text),
        CheckResult(
            "three", "i386", "failed", 0, 1, failure=replace(failure, cause="", unwritten=text)
        ),
    ]
    recorded = LabRecordings({("one", "i386"): Recording(text, "i386", ("a", "b"), [moment])})
    grade = Grade(None, [LabResult("tour", checks, [text])], [text])
    is_sound(browser, written(tmp_path, html.render(grade, text, {"tour": recorded})))
    assert browser.texts("img, main script:not([type='application/json']), code b") == []
    for place in ("h1", ".script span", ".fields b", ".event .place", "pre"):
        assert HOSTILE + r"\x1b[2J\u202e\ud800" in browser.texts(place)[0]


@pytest.mark.parametrize("length", [50, 30_000])
def test_a_page_stays_under_2_mb_when_every_check_of_every_lab_fails(buddy, length):
    grade, recordings, _ = buddy
    (recording,) = recordings["buddy"].failures.values()
    failure, words = grade.labs[0].checks[0].failure, '<"é' * length
    failure = replace(failure, message=words, output=(words,) * 12, debug=words)
    labs, every = [], {}
    for lab in all_labs():
        places = [(check.name, arch) for check in checks_of(lab) for arch in ("i386", "x86_64")]
        checks = [
            CheckResult(*at, "failed", 0, 1, failure=replace(failure, cause=str(at)))
            for at in places
        ]
        labs.append(LabResult(lab.name, checks, [words] * 3))
        every[lab.name] = LabRecordings(dict.fromkeys(places, recording))
    text = html.render(Grade(1, labs), recordings=every)
    assert len(text.encode()) < 2_000_000
    assert all('data-widget="player"' in section for section in text.split('<h2 id="lab-')[1:])


def test_grade_writes_the_page_beside_its_usual_report(browser, tmp_path):
    lab, page = all_labs()[0], tmp_path / "marks.html"
    plant(lab, next(bug for bug in bugs_of(lab) if bug.check == "inside").edits, tmp_path)
    done = framelab("grade", tmp_path, "--lab", "tour", "--arch", "i386", "--html", page)
    assert done.returncode == 1 and "FAIL  tour/inside" in done.stdout
    is_sound(browser, page)
    assert browser.texts(".masthead .statistic") == ["38 of 50"]
    assert "✕ inside 0/12" in browser.texts(".checks li")
    assert len(browser.texts(".player")) == 2 and len(browser.texts(".plot")) == 1


def test_a_map_of_one_and_a_half_tib_is_a_few_hundred_elements(browser, tmp_path):
    log, page = tmp_path / "<b>server.txt", tmp_path / "map.html"
    log.write_text(SERVER)
    assert "usable frames" in framelab("map", log, "--html", page).stdout
    is_sound(browser, page)
    assert browser.texts("h1") == ["<b>server.txt"]
    assert browser.texts(".statistic") == ["1.5 TiB usable", "3 regions", "257 frames lost"]
    assert "0x10000000000000000" in browser.texts(".tick")
    assert len(browser.texts("main *")) < 400


def test_map_refuses_to_write_over_the_log(tmp_path):
    (tmp_path / "log").write_text(SERVER)
    done = framelab("map", tmp_path / "log", "--html", tmp_path / "log")
    assert done.returncode == 2 and (tmp_path / "log").read_text() == SERVER


def test_a_comparison_has_its_figures_and_plots(browser, tmp_path):
    page = tmp_path / "compare.html"
    words = ("--solution", "--lab", "stack", "--column", "drain", "--column", "order-9")
    done = framelab("compare", *words, "--html", page)
    is_sound(browser, page)
    table = [line.replace("|", "").split() for line in done.stdout.splitlines()[4:6]]
    assert [row.split() for row in browser.texts("main > .scroll tbody tr")] == table
    assert len(browser.texts(".plot")) == 5


def test_the_overview_counts_the_class_and_keeps_names_as_text(browser, tmp_path):
    links = ["javascript:alert(1)", "//elsewhere/x", "reports/a b#c?.html", ""]
    students = [
        overview.Student(HOSTILE, status, score, {"tour": score}, HOSTILE, link)
        for status, score, link in zip(
            ["graded"] * 3 + ["waiting"], (100, 95, 10, 0), links, strict=True
        )
    ]
    rates = [
        overview.Rate("tour", *row)
        for row in (("a", "i386", 1, 3), ("a", "x86_64", 2, 3), ("b", "i386", 0, 0))
    ]
    ranks = [overview.Rank(1, HOSTILE, 9.5, {HOSTILE: 0.133})]
    whole = overview.Overview(HOSTILE, 100, students, rates, ranks)
    is_sound(browser, written(tmp_path, overview.render(whole)))
    assert browser.texts("img") == []
    assert browser.texts(".statistic") == ["4 students", "95 median, of 100", "68.3 mean"]
    assert browser.texts(".histogram b") == ["", "1", *[""] * 7, "2"]
    assert browser.texts(".narrow li") == ["a 50%", "b not run"]
    targets = browser.run("return [...document.links].map(link => link.href)")
    assert list(map(unquote, targets)) == [f"file://{tmp_path}/{link}" for link in links[:3]]
    is_sound(browser, written(tmp_path, overview.render(overview.Overview("none", 0, [], [], []))))


@pytest.mark.campaign
@pytest.mark.parametrize("lab", all_labs(), ids=lambda lab: lab.name)
def test_every_planted_bug_gets_a_player_that_draws(browser, tmp_path, lab):
    for bug in bugs_of(lab):
        grade, recordings = recorded_bug(tmp_path, lab.name, bug.name)
        failure, recorded = grade.labs[0].checks[0].failure, recordings[lab.name]
        assert bool(recorded.failures) == bool(failure and failure.sequence), bug.name
        text = html.render(grade, recordings=recordings)
        assert UNDRAWABLE not in text, bug.name
        is_sound(browser, written(tmp_path, text))
