"""Fuzzes what reads pasted maps, GDB's packets for Bochs, and memory for the `frames` commands."""

import re
from contextlib import closing
from random import Random

import pytest
from debug_support import session
from fuzzing import fuzz, numbers, short_and_long
from hypothesis import strategies as st
from test_bochs_gdb import SCRIPT, client
from test_pasted_properties import PRINTERS, printed, random_map

from framelab import paths
from framelab.build.image import Builder
from framelab.errors import FramelabError
from framelab.labs import all_labs, find_lab
from framelab.machine.bochs.emulator import Bochs
from framelab.machine.bochs.packets import frame
from framelab.machine.emulator import Launch
from framelab.machine.monitor import Monitor
from framelab.pasted import parse_map
from framelab.pasted.decode import decode
from framelab.report.map import as_json
from framelab.submission import Submission

scraps = (
    numbers.map(hex)
    | numbers.map("{:016x}".format)
    | numbers.map(str)
    | st.sampled_from(["", "\n", "\r", "-", "-1", "0x", "9" * 5000, "f" * 40, "٣", "²", "&#x1b;"])
    | st.sampled_from(
        ["=\n", "=1B", "\\u001b", "\\ud800", "&#99999999999;", "\0", "1e999", "[" * 2000]
    )
    | st.text(max_size=5)
)


@short_and_long(200, 20_000)
def test_any_paste_gives_a_map_or_a_refusal(examples):
    edits = st.lists(st.tuples(st.integers(0, 2000), scraps), max_size=6)
    encodings = st.sampled_from(["utf-8", "utf-8", "utf-16", "utf-16-be", "cp1252"])

    @fuzz(examples, st.sampled_from(list(PRINTERS)), st.integers(0, 50), edits, encodings)
    def read(name, seed, edits, encoding):
        chance = Random(seed)
        words = re.split(r"(\w+)", "\n".join(printed(chance, name, random_map(chance, name))))
        for at, scrap in edits:
            words[at % len(words)] = scrap
        try:
            found = as_json(parse_map(decode("".join(words).encode(encoding, "replace"))))
        except FramelabError as refusal:
            said = str(refusal).replace("\n", " ")
        else:
            said = " ".join(found["notes"])
            edges = [edge for first, count in found["regions"] for edge in (first, first + count)]
            assert edges == sorted(set(edges)) and all(0 <= edge <= 1 << 52 for edge in edges)
        assert said.isprintable() and len(said) < 4000


@short_and_long(60, 3000)
def test_the_bridge_takes_any_bytes_and_any_page_tables(examples, tmp_path):
    builder = Builder(Submission(paths.ROOT, solution=True), "x86_64", "debug", tmp_path)
    (tmp_path / "boot").mkdir()
    launch = Launch(builder.image([find_lab("bitmap")]), tmp_path / "boot", SCRIPT)
    addresses = numbers | st.sampled_from([0xFFFF_C000_0010_0000, 0xFFFF_FFFF_8010_1FFE])
    forms = ["m{:x},{:x}", "M{:x},1:{:02x}", "Z0,{:x},{:x}", "Z2,{:x},{:x}", "z2,{:x},{:x}"]
    packets = st.builds(str.format, st.sampled_from(forms), addresses, numbers)
    # Without `$` none of this is a packet, so none sets the machine running.
    noise = st.binary(max_size=20).map(lambda data: data.translate(None, b"$-\x03"))
    with closing(Bochs(launch)) as bochs:
        Monitor(bochs).await_start()
        with client(bochs) as exchange:

            @fuzz(examples, addresses, st.integers(0, 3), numbers, noise, packets)
            def ask(address, level, entry, before, packet):
                with bochs._paused() as control:
                    on_the_way = control.memory.translate(address).entries
                if level < len(on_the_way):
                    bochs.write_memory(on_the_way[level], (entry | 1).to_bytes(8, "little"))
                for one in (packet, f"m{address:x},8", f"M{address:x},1:00"):
                    assert re.fullmatch("OK|E01|[0-9a-f]+", exchange(before + frame(one.encode())))

        bochs.instructions()


# `spoil([(word, value), ...])` puts the lab's structures back, and then overwrites those words.
SPOIL = """python
machine = gdb.selected_inferior()
start, end = (int(gdb.parse_and_eval(f"&lab_state_{edge}")) for edge in ("start", "end"))
whole = bytes(machine.read_memory(start, end - start))
def spoil(words):
    data = bytearray(whole)
    for word, value in words if whole else []:
        at = 8 * word % len(data)
        data[at : at + 8] = value.to_bytes(8, "little")
    machine.write_memory(start, bytes(data[: len(whole)]))
end"""


@pytest.mark.parametrize(
    ("lab", "rounds"),
    [
        ("stack", 6),
        *(pytest.param(lab.name, 40, marks=pytest.mark.campaign) for lab in all_labs()),
    ],
)
def test_the_frames_commands_take_any_structure(lab, rounds, tmp_path):
    commands, looks = [], ["frames show", "frames map", "frames why 0x1000000", "frames check"]
    words = st.lists(
        st.tuples(st.integers(0, 12) | st.integers(0, 99), numbers), min_size=1, max_size=3
    )
    fuzz(rounds, words)(lambda chosen: commands.extend([f"python spoil({chosen})", *looks]))
    options = ["--solution", "--lab", lab, "--arch", "x86_64", "--live"]
    answers = session(tmp_path, ["frames next 3", SPOIL, *commands], *options)[3:]
    for command, answer in zip(commands, answers, strict=True):
        assert command.startswith("python") or 0 < len(answer.splitlines()) <= 40, answer
