"""The mutation campaign: a sample of it, and that it tells the truth about a weak check."""

import subprocess
import sys

import pytest

from framelab import paths
from framelab.checking.check import Check, checks_of
from framelab.errors import FramelabError
from framelab.labs import all_labs, find_lab
from mutants import campaign, cli
from mutants.campaign import Campaign
from mutants.mutant import mutants_of, mutate
from mutants.reasons import read_reasons, reasons_file
from mutants.store import Store

TOUR = find_lab("tour")
WRONG_WORD = "tour_bit: frame {/ => *} WORD_BITS"

SOURCE = b"""
static bool fits(count_t size) { return size < LIMIT && ready; }
void fill(count_t n)
{
    for (int i = 0; i < n; i++)
        put(i,
            i < n);
}
"""


@pytest.fixture
def run(tmp_path, capsys):
    """Runs the campaign on one mutant of the tour. Returns the status, and all that it printed."""

    def run_one(name):
        status = cli.main(["--lab", "tour", "--cache", str(tmp_path / "cache"), "--only", name])
        return status, "".join(capsys.readouterr())

    return run_one


@pytest.fixture
def reasons(tmp_path, monkeypatch):
    """The file that stands for every lab's recorded reasons."""
    file = tmp_path / "equivalent.toml"
    monkeypatch.setattr(campaign, "reasons_file", lambda lab: file)
    return file


def use_checks(monkeypatch, *checks):
    monkeypatch.setattr(campaign, "checks_of", lambda lab: list(checks))


def tour_check(name):
    return next(check for check in checks_of(TOUR) if check.name == name)


def row(output):
    """The figures for all labs that are not 0."""
    lines = [line.split() for line in output.splitlines()]
    names = next(words for words in lines if words[:2] == ["mutants", "killed"])
    counts = next(words[1:] for words in lines if words[:1] == ["all"])
    return {name: int(n) for name, n in zip(names[1:], counts[1:], strict=True) if n != "0"}


@pytest.mark.parametrize("lab", all_labs(), ids=lambda lab: lab.name)
def test_every_recorded_reason_is_for_a_mutant_that_the_reference_has(lab):
    assert set(read_reasons(reasons_file(lab))) <= {mutant.name for mutant in mutants_of(lab)}


@pytest.mark.parametrize("lab", ["memmap", "early", "bitmap", "stack", "buddy", "hybrid", "ranges"])
def test_the_first_wrong_mutant_of_the_sample_loses_marks(lab, tmp_path):
    trials = Campaign(find_lab(lab), tmp_path)
    ranked = sorted(trials.mutants, key=lambda mutant: mutant.rank(seed=1))
    wrong = (m for m in ranked if m.name not in trials.reasons and trials.compiles(m))
    outcomes = ((mutant, trials.outcome(mutant)) for mutant in wrong)
    mutant, outcome = next(pair for pair in outcomes if pair[1].status != "identical")
    assert outcome.status == "killed", f"{mutant.name}\n{mutant.diff()}\n{outcome.message}"


def test_a_survivor_is_reported_until_it_has_a_reason(run, reasons, monkeypatch):
    bits = tour_check("bits")
    use_checks(monkeypatch, tour_check("sizing"), Check("unmarked", 0, "", bits.function))
    status, output = run(WRONG_WORD)
    assert (status, row(output)) == (1, {"survived": 1})
    assert f"SURVIVED  {WRONG_WORD}" in output
    assert "+    *word = frame * WORD_BITS;" in output

    monkeypatch.delattr(campaign.trial, "grade")  # From here on, the cache must answer.
    for kind, expected in {
        "same": (0, {"same": 1}),
        "open": (0, {"open": 1}),
        "uncaught": (1, {"survived": 1}),
    }.items():
        reasons.write_text(f"[[{kind}]]\nwhy = 'Said so.'\nmutants = ['{WRONG_WORD}']")
        status, output = run(WRONG_WORD)
        assert (status, row(output)) == expected


def test_a_reason_that_no_longer_holds_is_an_error(run, reasons, monkeypatch):
    use_checks(monkeypatch, tour_check("bits"))
    status, output = run(WRONG_WORD)
    assert (status, row(output)) == (0, {"killed": 1})

    reasons.write_text(f"[[same]]\nwhy = 'Said so.'\nmutants = ['{WRONG_WORD}']")
    status, output = run(WRONG_WORD)
    assert (status, row(output)) == (1, {"error": 1})
    assert "that reason is wrong, or the check asks too much" in output

    reasons.write_text("[[same]]\nwhy = 'Said so.'\nmutants = ['gone: a {< => <=} b']")
    status, output = run(WRONG_WORD)
    assert status == 2
    assert "no longer has" in output and "gone: a {< => <=} b" in output


def test_trouble_in_the_grader_is_no_kill(monkeypatch, tmp_path):
    def trouble(bench):
        raise FramelabError("out of order")

    use_checks(monkeypatch, Check("troubled", 1, "", trouble))
    trials = Campaign(TOUR, tmp_path)
    outcome = trials.outcome(next(m for m in trials.mutants if m.name == WRONG_WORD))
    assert (outcome.status, outcome.message) == ("error", "out of order")


def test_nothing_counts_while_the_reference_itself_loses_marks(run, monkeypatch):
    use_checks(monkeypatch, Check("harsh", 2, "", lambda bench: (0.5, "never enough")))
    status, output = run(WRONG_WORD)
    assert status == 2
    assert "the reference itself fails tour/harsh" in output


def test_the_same_object_code_needs_no_grading(run, monkeypatch):
    use_checks(monkeypatch)
    status, output = run("tour_join: ({paddr_t => uint32_t})frame")
    assert (status, row(output)) == (0, {"identical": 1})


def test_each_kind_of_change_is_made_and_no_line_moves():
    found = {mutant.name: mutant for mutant in mutate(TOUR, {"lab.c": SOURCE})}
    for name, text in {
        "fits: size {< => <=} LIMIT": b"size <= LIMIT &&",
        "fits: size < LIMIT {&& => ||} ready": b"LIMIT || ready",
        "fits: size < LIMIT{&& ready => }": b"return size < LIMIT;",
        "fits: size < {LIMIT => (LIMIT - 1)}": b"size < (LIMIT - 1) &&",
        "fits: {count_t => uint32_t} size": b"fits(uint32_t size)",
        "fill: i = {0 => 1}": b"int i = 1;",
        "fill: i {< => <=} n #2": b"i <= n);",
        "fill: {put(i, i < n); => }": b"i++)\n        ;\n\n}",
    }.items():
        assert text in found[name].text
    assert {mutant.text.count(b"\n") for mutant in found.values()} == {SOURCE.count(b"\n")}


def test_names_outlive_other_edits():
    edited = b"/* New. */\nstatic int more(int i, int n) { return i < n; }\n" + SOURCE.replace(
        b"{\n", b"{\n    begin(1 + 2);\n"
    ).replace(b"i,\n            i", b"i, i")
    before, after = ({m.name for m in mutate(TOUR, {"lab.c": text})} for text in (SOURCE, edited))
    assert before < after


def test_half_a_line_in_the_cache_loses_nothing_else(tmp_path):
    file = tmp_path / "results"
    Store(file).put("a", {"n": 1})
    file.write_text(file.read_text() + '\n["b", {"n"')
    Store(file).put("c", {"n": 3})
    assert Store(file).records() == [{"n": 1}, {"n": 3}]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("[[same]", "equivalent.toml"),
        ("[[alike]]", "`alike` is not"),
        ("same = ['a']", "needs `why`"),
        ("[[same]]\nmutants = ['a']", "needs `why`"),
        ("[[open]]\nwhy = 'So.'\nmutants = ['a', 'a']", "two reasons"),
    ],
)
def test_a_bad_file_of_reasons_is_refused(text, says, reasons):
    reasons.write_text(text)
    with pytest.raises(FramelabError, match=says):
        read_reasons(reasons)


def test_it_runs_as_the_makefile_runs_it():
    command = [sys.executable, "grader/campaigns/mutants", "--lab", "stak"]
    done = subprocess.run(command, cwd=paths.ROOT, capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr.startswith("mutants: there is no lab 'stak'. Did you mean stack?")
