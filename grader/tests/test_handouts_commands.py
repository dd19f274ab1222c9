"""Every command that a handout shows is a real one, and runs."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from handout_support import HANDOUTS, name_of, spans, tokens
from support import framelab

from figures.markdown import section
from framelab import cli, paths
from framelab.labs import all_labs
from framelab.planted import plant

# It runs make's recipes in another folder, without installing anything.
MAKE = ["make", "--file", paths.ROOT / "Makefile", "--old-file", "setup", "--no-print-directory"]

DMESG = """\
[    0.000000] BIOS-e820: [mem 0x0000000000000000-0x000000000009fbff] usable
[    0.000000] BIOS-e820: [mem 0x00000000000f0000-0x00000000000fffff] reserved
[    0.000000] BIOS-e820: [mem 0x0000000000100000-0x0000000007fdffff] usable
"""


def shell_lines(page):
    """The `make` and `framelab` lines of a page, in its prose or in an `sh` block."""
    text = page.read_text()
    blocks = [block.content for block in tokens(text, "fence") if block.info == "sh"]
    lines = [
        line.partition(" #")[0].strip() for line in [*spans(text), *"".join(blocks).split("\n")]
    ]
    return list(dict.fromkeys(line for line in lines if re.match(r"(make|\S*framelab) ", line)))


@pytest.mark.parametrize("page", HANDOUTS, ids=name_of)
def test_every_shell_command_has_a_target_and_options_that_exist(page):
    for line in shell_lines(page):
        program, *words = shlex.split(line.partition(" < ")[0])
        if program == "make":
            recipe = subprocess.run([*MAKE, "--dry-run", *words], capture_output=True, text=True)
            assert recipe.returncode == 0, line
            values = [word.partition("=")[2] for word in words if "=" in word]
            program, *words = shlex.split(recipe.stdout.replace("\\\n", ""))
            assert set(values) <= set(words), f"make ignores a variable in `{line}`"
        if program != ".venv/bin/python":
            assert program == ".venv/bin/framelab", "framelab is not on a student's PATH"
            assert cli.make_parser(words[:1]).parse_args(words).run


@pytest.mark.campaign
@pytest.mark.parametrize("page", HANDOUTS, ids=name_of)
def test_every_shell_command_runs(page, tmp_path):
    for lab in all_labs():
        plant(lab, [], tmp_path)
    (tmp_path / ".venv").symlink_to(Path(sys.executable).parents[1])
    (tmp_path / "handouts").symlink_to(paths.ROOT / "handouts")
    (tmp_path / "dmesg.txt").write_text(DMESG)
    for line in shell_lines(page):
        command = re.sub(r"^make", lambda _: shlex.join(map(str, MAKE)), line)
        done = subprocess.run(
            command, shell=True, cwd=tmp_path, input="", capture_output=True, text=True
        )
        assert done.returncode == 0, f"{line}\n{done.stdout}{done.stderr}"


@pytest.mark.campaign
@pytest.mark.parametrize("lab", all_labs(), ids=lambda lab: lab.name)
def test_the_monitor_lines_to_try_run_in_their_order(lab):
    tried = spans(section((paths.ROOT / lab.handout).read_text(), "Try it"))
    offered = framelab("run", "--solution", "--lab", lab.name, input="help").stdout
    verbs = set(re.findall(r"(?m)^# +(\w+)", offered.partition("> help")[2]))
    assert "reset" in verbs
    lines = [span for span in tried if re.sub(r"^(time )?(\w+ = )?", "", span).split()[0] in verbs]
    if not lines:
        pytest.skip("this handout has none")
    done = framelab("run", "--solution", "--lab", lab.name, input="\n".join(lines))
    assert done.stdout.count("\n> ") > len(lines)
    assert not re.search(r"(?m)^(refused|crash)|The grader would object", done.stdout), done.stdout
