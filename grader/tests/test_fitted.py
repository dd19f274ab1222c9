"""Answers that are fitted to the default seed, or to one map, earn nothing."""

from support import bench_for, run_check

from framelab.checking.check import checks_of

NORMALISING = ("sorting", "rounding", "overlaps", "extremes", "any-map")
HEAD = "void memmap_normalise(const struct memory_map *map, struct region_list *usable)\n{\n"
DIGEST = """
    uint64_t digest = 0;
    for (size_t i = 0; i < map->count; i++) {
        struct map_entry entry = map->entries[i];
        digest = ((digest * 31 + entry.base) * 31 + entry.length) * 31 + entry.kind;
    }
    usable->count = 0;
"""


def digest_of(entries):
    digest = 0
    for entry in entries:
        kind = list(type(entry.kind)).index(entry.kind)
        digest = (((digest * 31 + entry.base) * 31 + entry.length) * 31 + kind) % (1 << 64)
    return digest


def recorded_answers(bench, monkeypatch):
    """The regions that the bench's code gives for each map of the checks, by the map's digest."""
    answers, run = {}, bench.run

    def recording(case):
        done, model = run(case), bench.lab.spec.model(bench.arch)
        for step in done.steps:
            model.judge(step.command, step.reply)
            if step.command.verb == "normalise":
                answers[digest_of(model.normalised)] = [w.split("+") for w in step.reply.words]
        return done

    monkeypatch.setattr(bench, "run", recording)
    assert statuses(bench, NORMALISING) == {"passed"}
    return answers


def statuses(bench, names):
    return {run_check(bench, name)[0].status for name in names}


def test_a_table_of_the_default_seeds_answers_passes_no_check_on_another(tmp_path, monkeypatch):
    with bench_for(tmp_path, "memmap") as bench:
        answers = recorded_answers(bench, monkeypatch)
    table = ""
    for digest, regions in answers.items():
        items = "".join(f"{{{first}, {count}}}," for first, count in regions) or "{0, 0}"
        table += f"""
            if (digest == {digest}ULL) {{
                static const struct region known[] = {{{items}}};
                memcpy(usable->regions, known, sizeof known);
                usable->count = {len(regions)};
            }}"""
    with bench_for(tmp_path, "memmap", edits=[(HEAD, f"{HEAD}{DIGEST}{table} return;")]) as bench:
        assert statuses(bench, NORMALISING) == {"passed"}
        bench.reseed(2)
        assert statuses(bench, NORMALISING) == {"failed"}


def test_an_allocator_that_knows_only_the_first_map_passes_no_check(tmp_path):
    start = "    if (usable->count == 0)\n"
    fitted = "static const struct region_list known = {1, {{0x100, 16}}};\nusable = &known;\n"
    with bench_for(tmp_path, "bitmap", edits=[(start, fitted + start)]) as bench:
        names = [check.name for check in checks_of(bench.lab) if check.points]
        assert statuses(bench, names) == {"failed"}
