"""Huge numbers in a `.cpo` file, its constraints on lists, and the blocks that guide a solve."""

import json
from itertools import permutations

import pytest
from plugins.cpo.tests.test_cpo_format import read

import schedra as sd
from schedra.cli.app import run

FAR = 2**42
PAIR = (
    f"a = intervalVar(size=2, end=0..{FAR}); b = intervalVar(size=3, start=0..{FAR}); s = sequenceVar([a, b], [0, 1]);"
)
OPTION = "c = intervalVar(optional, size=1);"


@pytest.mark.parametrize(
    ("text", "best"),
    [
        (f"noOverlap(s); minimize(max([0, endOf(a) - {FAR}]) + endOf(b));", 3),
        (f"pulse(a, 2) + pulse(b, 1) <= {FAR}; endOf(a) <= {FAR}; minimize(endOf(a) + endOf(b));", 5),
        (f"noOverlap(s, transitionMatrix(0, {FAR}, 1, 0), 1); minimize(endOf(a));", 6),
        ("noOverlap(s, transitionMatrix(0, intervalmax, 1, 0)); minimize(endOf(a));", 6),
        (f"forbidStart(a, stepFunction((4, 1), ({FAR}, 0))); minimize(endOf(a));", 6),
        (f"endBeforeStart(a, b, -{FAR}); {OPTION} endBeforeStart(a, c, {FAR}); maximize(presenceOf(c));", 0),
        (f"c = intervalVar(optional, size={FAR}); maximize(presenceOf(c));", 0),
        (f"{OPTION} endBeforeStart(a, c); minimize(startOf(c, intervalmax));", 2),
        (f"{OPTION} endBeforeStart(a, c); minimize({FAR} * (1 - presenceOf(c)) + endOf(c));", 3),
        ("noOverlap(s); startOfNext(s, a, intervalmax) >= endOf(a) + 9; minimize(endOf(a) + endOf(b));", 8),
        ("x = intVar(0..intmax); x >= endOf(a); minimize(3 * x + endOf(b));", 9),
        ("minimize(endEval(a, segmentedFunction((0, 9), (intervalmin, 7, 0), (4, 1, 0.5), (intervalmax, 0, 0))));", 1),
    ],
)
def test_a_huge_number_means_never(text, best):
    result = read(PAIR + text).solve(workers=1)
    assert (result.status, result.objective) == ("optimal", best)


def cycles(row):
    """Those of more than one node."""
    orbits = set()
    for node in range(len(row)):
        orbit = {node}
        for _ in row:
            orbit |= {row[other] for other in orbit}
        orbits.add(frozenset(orbit))
    return sum(len(orbit) > 1 for orbit in orbits)


@pytest.mark.parametrize(
    ("text", "count"),
    [
        ("subCircuit(v);", sum(cycles(row) < 2 for row in permutations(range(4)))),
        ("allMinDistance([a, b], 2); c == 0; d == 0;", 6),
        ("distribute([2, 1], v);", 6 * 2 * 2),
        ("distribute([a], [3], [b, c, d]);", 64),
        ("sequence(1, 1, 2, v, [0], [2]);", 2 * 9),
        ("abstraction([a], [b], [2, 3], 0); boolAbstraction([c], [d], [1]); strong(v);", 16),
        ("strictLexicographic([a, b], [c, d]);", 120),
        ("standardDeviation(v, 1, 2) <= 0;", 2),
    ],
)
def test_constraints_on_lists(text, count):
    declared = "".join(f"{name} = intVar(0..3);" for name in "abcd")
    assert len(list(read(f"{declared} v = [a, b, c, d]; {text}").solutions())) == count


ADVISED = """
a = intervalVar(size=2, end=0..20); b = intervalVar(size=3, optional); x = intVar(0..9); noOverlap([a, b]);
mean = (endOf(a) + x) / 2;
KPIs { mean; twice = 2 * x; }
parameters { Workers = 1; RandomSeed = 4; TimeLimit = 9; SearchType = Restart; NoOverlapInferenceLevel = Extended; }
"""
POINT = "startingPoint { a = (present, start=5, end=7); b = absent; x = (4); }"
PHASES = "search { searchPhase([x], selectSmallest(domainSize()), selectLargest(value())); searchPhase([b, a]); }"


@pytest.fixture
def path(tmp_path):
    (tmp_path / "m.cpo").write_text(ADVISED + POINT)
    return tmp_path / "m.cpo"


def test_the_blocks_are_skipped_with_a_note_that_names_the_flag(path):
    model = sd.read(path)
    assert "--advice" in model.legend.remarks[0] and "startingPoint" in model.legend.remarks[0]
    assert (model.solve(workers=2).kpis, model.advice.options) == ({}, {})


def test_the_flag_applies_them_and_arguments_come_first(path):
    model = sd.read(path, advice=True)
    result = model.solve()
    assert (result.kpis, result.stats["workers"]) == ({"mean": 5.5, "twice": 8}, 1)
    assert model.solve(workers=2).stats["workers"] == 2
    assert [remark.split()[2] for remark in model.legend.remarks] == ["'SearchType'"]


def test_the_command_line_shows_the_kpis(path, capsys):
    assert run(["solve", str(path), "--advice", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["kpis"] == {"mean": 5.5, "twice": 8}


def test_phases_choose_the_first_schedule(path):
    path.write_text(ADVISED + "x * x != 2 * endOf(a) + 1;" + PHASES)
    model = sd.read(path, advice=True)
    result = model.solve(disable="search", enable="search.phases")
    assert (result[model.integers[0]], result[model.intervals[1]].start) == (9, 0)


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ("parameters { Workers = 0; }", "line 6: in parameters: Workers must be an integer of at least 1"),
        ("startingPoint { z = (1); }", "line 6: .*'z' is neither"),
        ("KPIs { a; }", "line 6: .*expected a number"),
    ],
)
def test_a_wrong_block_is_named(path, block, message):
    path.write_text(ADVISED + block)
    with pytest.raises(sd.InputError, match=message):
        sd.read(path, advice=True)


def test_a_fractional_objective_is_printed_and_checked(path, capsys):
    path.write_text("a = intervalVar(size=2); minimize(endOf(a) / 3);")
    assert (
        run(["solve", str(path), "-o", str(solution := path.with_name("s.json")), "-o", str(path.with_name("p.html"))])
        == 0
    )
    assert run(["check", str(path), str(solution)]) == 0
    assert capsys.readouterr().out.count("0.6666666666666666") == 3
