"""What `plugins/cpo/tests/test_cpo_format.py` cannot test without other families."""

import pytest
from plugins.cpo.tests.test_cpo_format import SHOP, read

import schedra as sd


def test_a_file_is_recognised_and_solved(tmp_path):
    (tmp_path / "shop").write_text(SHOP)
    model = sd.read(tmp_path / "shop")
    assert [interval.name for interval in model.intervals] == ['cut "1"', "weld"]
    assert model.solve(workers=1).objective == 3 + 2 + 2 + 2 * 4


PAIR = "a = intervalVar(size=2); b = intervalVar(size=2); s = sequenceVar([a, b], [0, 1]);"


MAKESPAN = "minimize(max([endOf(a), endOf(b)]));"


NUMBERS = "a = intervalVar(size=4, optional); x = intVar(0..9); y = intVar(0..9); minimize(x + y);"


@pytest.mark.parametrize(
    ("text", "best"),
    [
        (f"{PAIR} noOverlap(s, transitionMatrix(matrixSize=2, compacted=no, matrix=[0, 5, 7, 0])); {MAKESPAN}", 9),
        (f"{PAIR} m = transitionMatrix(matrixSize=2, matrix=[0..3] // static: 1\n); noOverlap(s, m); {MAKESPAN}", 5),
        ("a = intervalVar(size=4); half = endOf(a) / 2; minimize(endOf(a)); KPIs { half; }", 4),
        (NUMBERS + 'e = x * y; k = log(e); "a b" = k ^ 2; n = x + 1; n >= 3; KPIs { k; "a b"; n; }', 2),
        (NUMBERS + "smallest = selectSmallest(domainSize()); search { searchPhase([x], smallest, smallest); }", 0),
        (NUMBERS + "presenceOf(a) == 1; presenceOf(a) => x >= 3;", 3),
        (NUMBERS + "x >= 1 => y >= 2 => x >= 3;", 1),
        (NUMBERS + "x >= 1 => y >= 2 && x >= 3;", 5),
        (NUMBERS + "x < 1 == y >= 2;", 1),
        (NUMBERS + "x != y == 1;", 1),
        (NUMBERS + "x == 0 => presenceOf(a) == 0;", 0),
        (NUMBERS + "x / 2 >= 2.25;", 5),
        (NUMBERS + "x / 4 == y; y > 0;", 5),
        (NUMBERS + "0.5 * x - y / 3 <= -1.1;", 4),
        (NUMBERS + "scalProd([0.3333333333333333, 0.1], [x, y]) >= 1; x / -2 <= intmax;", 3),
        (NUMBERS + "sum([x / 2, y / 2, 0.5]) * 2 >= 8;", 7),
    ],
)
def test_the_optimum_is_cp_optimizers(text, best):
    assert read(text).solve(workers=1).objective == best
