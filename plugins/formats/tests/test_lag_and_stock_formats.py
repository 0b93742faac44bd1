import pytest


def test_time_lags(files):
    text = files.sample("rcpsp-max.sch")
    name, sizes, constraints, objective = files.digest(text)
    assert (name, sizes, objective) == ("rcpsp-max", {"A0": 0, "A1": 3, "A2": 2, "A3": 2, "A4": 0}, "start_of(A4)")
    assert constraints[-1] == "pulse(A1, 2) + pulse(A2, 1) + pulse(A3, 2) <= 2"
    assert files.read(text)[0].intervals[0].start == (0, 0)
    assert files.digest(text.replace("[1] [3]", "[ 1 ][3]")) == files.digest(text)
    assert files.optimum(text) == 7  # no two can overlap
    assert files.optimum(text.replace("[-3]", "[-2]")) is None  # A2 would have to start while A1 runs


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[-3]", "-3", "line 4: the lag from A2 to A1 must be an integer in brackets, not '-3'"),
        ("[-3]", "[x]", "line 4: the lag from A2 to A1 must be an integer, not 'x'"),
        ("[-3]", "", "line 4: expected 7 numbers (A2, its modes, and its 2 successors and their lags), but found 6"),
        ("[-3]", f"[{2**38}]", "line 4: with A2, the sum of the lags passes the limit"),
        ("2 1 2 1 4", "2 1 2 1 5", "line 4: unknown successor 5 of A2: the activities are 0 to 4"),
        ("2 1 2 1 4", "2 3 2 1 4", "line 4: A2 has 3 modes"),
        ("1 1 3 2\n", "", "line 8: expected the row of job 1, but found that of job 2"),
        ("0 0\n2\n", "0 0\n", "line 11: the file is truncated: it ends before the capacities"),
        ("0 0\n2\n", "0 0\n2\n2\n", "line 13: surplus data after the capacities"),
    ],
)
def test_time_lag_faults(files, old, new, message):
    assert files.refusal(files.sample("rcpsp-max.sch").replace(old, new)).startswith(message)


def test_stocks(files):
    text = files.sample("stocks.rcp")
    name, _, constraints, _ = files.digest(text)
    assert name == "stocks"
    assert constraints[-1] == (  # the dummies move nothing
        "step_at(0, 3) - step_at_start(A2, 3) + step_at_end(A2, 4) - step_at_start(A3, 4) + step_at_end(A3, 1) >= 0"
    )
    assert files.optimum(text) == 5  # A3 waits for what A2 produces
    assert files.optimum(text.replace("\n2 3\n", "\n2 7\n")) == 3
    assert files.optimum(text.replace("\n2 3\n", "\n2 2\n")) is None


def test_a_first_activity_that_works_is_no_dummy(files):
    assert files.optimum("2 0 1\n0\n2 0 1 0\n3 1 0 0\n") == 5


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("\n2 3\n", "\n2 -3\n", "line 2: the initial level of stock 1 is negative"),
        ("2 1 3 4", "2 1 3 x", "line 4: what A2 produces of stock 1 must be an integer, not 'x'"),
        ("2 1 3 4", f"2 1 3 {2**38}", "line 4: with A2, the amounts of stock 1 pass the limit"),
        ("0 0 7 0 0\n", "0 0 7", "line 7: the file is truncated: it ends before what A5 produces of stock 1"),
        ("0 0 7 0 0\n", "0 0 7 0 0 1\n", "line 7: surplus data after activity 5"),
    ],
)
def test_stock_faults(files, old, new, message):
    assert files.refusal(files.sample("stocks.rcp").replace(old, new)).startswith(message)
