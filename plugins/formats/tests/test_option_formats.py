"""Flexible shops and multi-mode projects."""

import pytest


def test_flexible_shop(files):
    name, sizes, constraints, objective = files.digest(files.sample("fjsp.fjs"))
    assert (name, objective) == ("fjsp", "max_of([end_of(J1.2), end_of(J2.2)])")
    assert sizes == {
        "J1.1": (2, 3), "J1.1@M1": 3, "J1.1@M2": 2, "J1.2": 4, "J2.1": 2, "J2.2": (1, 3), "J2.2@M1": 3, "J2.2@M2": 1
    }  # fmt: skip
    assert constraints[:2] == ["alternative(J1.1, [J1.1@M1, J1.1@M2])", "end_before_start(J1.1, J1.2)"]
    assert files.optimum(files.sample("fjsp.fjs")) == 6  # J1 takes 2 + 4 on M2, and J2 2 + 3 on M1


@pytest.mark.parametrize("header", ["1 2 1.5", "1 2 1,5", "1 2 2", "1 2"])
def test_the_mean_number_of_options_is_ignored(files, header):
    assert files.optimum(f"{header}\n2 2 1 3 2 2 1 2 4\n") == 6


def test_machines_may_count_from_zero(files):
    assert list(files.digest("1 2 2\n1 2 0 3 1 2\n")[1]) == ["J1.1", "J1.1@M0", "J1.1@M1"]


@pytest.mark.parametrize("name", ["jobshop.txt", "jobshop-ragged.txt", "jobshop-taillard.txt"])
def test_a_job_shop_is_not_flexible(files, name):
    assert "this is a job shop, not a flexible one" in files.refusal(files.sample(name), "fjsp")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1.5", "many", "line 1: the mean number of options must be a number, not 'many'"),
        ("1 2 4", "1 3 4", "line 2: unknown machine 3: the machines are 1 to 2"),
        ("1 2 4", "1 2 -4", "line 2: the duration of J1.2 on machine 2 is negative"),
        ("1 2 4", "0", "line 2: the number of options of J1.2 must be at least 1"),
        ("1 2 4", "1 2 4 7", "line 2: surplus data after the 2 operations of job 1: '7'"),
        ("1 2 4", "9999999 2 4", "line 2: the number of options of J1.2 is 9999999, past the limit"),
        ("3 2 2", "3 1 2", "line 2: J1.1 lists machine 1 twice"),
        ("3 2 1\n", "3 2", "line 3: the line ends before the duration of J2.2 on machine 2"),
        ("2 2 1.5", "3 2 1.5", "line 3: the file is truncated: it ends after 2 of its 3 jobs"),
        ("2 2 1.5", "1 2 1.5", "line 3: surplus data after job 1"),
    ],
)
def test_flexible_shop_faults(files, old, new, message):
    assert files.refusal(files.sample("fjsp.fjs").replace(old, new)).startswith(message)


def test_what_all_modes_share_is_put_on_the_activity(files):
    name, sizes, constraints, _ = files.digest(files.sample("psplib.mm"))
    assert name == "psplib"
    assert sizes == {"A1": 0, "A2": (2, 5), "A2@1": 2, "A2@2": 5, "A3": (1, 4), "A3@1": 1, "A3@2": 4, "A4": 0}
    assert constraints[-3:-1] == [
        "pulse(A2@1, 2) + pulse(A2@2, 1) + pulse(A3@1, 2) + pulse(A3@2, 1) <= 2",
        "pulse(A2, 1) + pulse(A3@2, 1) <= 2",
    ]
    assert constraints[-1].endswith("(A2) + 3 * presence_of(A2@1) + presence_of(A3) + 3 * presence_of(A3@1) <= 8")


@pytest.mark.parametrize(("budget", "best"), [(9, 3), (8, 5), (3, 5), (2, None)])
def test_the_budget_decides_the_modes(files, budget, best):
    # The fast modes cost 9 and run in turn; the slow ones cost 3 and run side by side.
    assert files.optimum(files.sample("psplib.mm").replace("2 2 8", f"2 2 {budget}")) == best


def test_a_doubly_constrained_resource_bounds_both(files):
    text = files.sample("psplib.mm").replace(": 1 N", ": 0 N").replace(": 0 D", ": 1 D")
    *_, at_each_moment, in_all = files.digest(text)[2]
    assert at_each_moment == "pulse(A2@1, 5) + pulse(A2@2, 2) + pulse(A3@1, 4) + pulse(A3@2, 1) <= 8"
    assert in_all == files.digest(files.sample("psplib.mm"))[2][-1]


def test_later_modes_may_repeat_the_job(files):
    text = files.sample("psplib.mm")
    assert files.digest(text.replace("  2 5 1", "2 2 5 1")) == files.digest(text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("  2 5 1 1 2\n", "", "line 19: expected 5 numbers (the mode, duration and demands of A2@2), but found 6"),
        ("  2 5 1", "  3 5 1", "line 19: expected mode 2 of A2, but found mode 3"),
        ("  2 5 1", "  2 5 -1", "line 19: the demand of A2@2 for resource 1 is negative"),
        ("4 1 0 0 0 0\n", "", "line 21: the REQUESTS/DURATIONS section is truncated: it has 5 of 6 rows"),
        ("4 1 0 0 0 0\n", "4 1 0 0 0 0\n2 0 0 0 0\n", "line 23: surplus data"),
    ],
)
def test_multi_mode_faults(files, old, new, message):
    assert files.refusal(files.sample("psplib.mm").replace(old, new)).startswith(message)
