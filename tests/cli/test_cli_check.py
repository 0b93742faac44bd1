import json
from pathlib import Path

import pytest

PLACES = {"J1.1": (0, 3), "J1.2": (4, 6), "J2.1": (0, 4), "J2.2": (5, 7), "J3.1": (3, 5), "J3.2": (6, 9)}


def entry(name, start, end):
    return {"name": name, "present": True, "start": start, "end": end, "parts": [[start, end]]}


@pytest.fixture
def document():
    intervals = [entry(name, *place) for name, place in PLACES.items()]
    return {"format": "schedra-solution", "version": 1, "status": "optimal", "objective": 9, "intervals": intervals}


@pytest.fixture
def check(schedra):
    def command(document, problem="shop.txt", encoding="utf-8"):
        text = document if isinstance(document, str) else json.dumps(document, indent=1)
        Path("plan.json").write_text(text, encoding=encoding)
        return schedra("check", problem, "plan.json", "-p", "script.py")

    return command


def test_what_solve_writes_is_valid(schedra):
    schedra("solve", "shop.txt", "--output", "plan.json")
    outcome = schedra("check", "shop.txt", "plan.json", "--format", "jobshop")
    assert (outcome.status, outcome.out) == (0, "valid: the objective is 9\n")


def test_order_encoding_and_optional_keys_change_nothing(check, document):
    document["intervals"] = [{key: one[key] for key in ("name", "start", "end")} for one in document["intervals"]][::-1]
    del document["objective"], document["status"]
    assert check(document, encoding="utf-16").status == 0


@pytest.mark.parametrize(
    ("change", "violation"),
    [
        (lambda it: it["intervals"][1].update(entry("J1.2", 3, 5)), "overlap on M1"),
        (lambda it: it["intervals"][3].update(entry("J2.2", 5, 8)), "the size of J2.2 is 3"),
        (lambda it: it["intervals"].pop(), "J3.2 is missing"),
        (lambda it: it["intervals"].append(entry("J1.1", 0, 3)), "J1.1 is listed more than once"),
        (lambda it: it["intervals"].append(entry("J9\x1b", 0, 3)), "'J9?' is unknown"),
        (lambda it: it["intervals"][0].update(parts=[[0, 1], [2, 3]]), "J1.1 has 2 parts, but is not"),
        (lambda it: it["intervals"][0].update(parts=[]), "the parts of J1.1 contradict"),
        (lambda it: it["intervals"][0].update(present=False, start=None, end=None, parts=[]), "not optional"),
        (lambda it: it.update(objective=8), "given as 8, but it is 9"),
        (lambda it: it.update(objectives=[9, 1]), "given as [9, 1], but they are [9]"),
        (lambda it: it.update(status="infeasible", intervals=[]), "holds no schedule"),
    ],
)
def test_each_fault_is_listed_alone(check, document, change, violation):
    change(document)
    outcome = check(document)
    assert outcome.status == 1
    assert outcome.out.startswith("invalid: 1 violation\n") and violation in outcome.out


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda it: it.update(format="other"), "line 2: this is not a solution"),
        (lambda it: it.update(version=2), "line 3: version 2 is newer"),
        (lambda it: it.update(version=True), '"version" must be an integer'),
        (lambda it: it.update(objective=float("nan")), 'line 5: "objective" must be an integer'),
        (lambda it: it.update(objectives=[9, "1"]), '"objectives" must list integers'),
        (lambda it: it.pop("intervals"), 'line 1: "intervals" is missing'),
        (lambda it: it["intervals"].insert(0, 7), "line 7: intervals[0]: it must be an object"),
        (lambda it: it["intervals"][1].update(start=4.5), 'line 19: intervals[1]: "start" must be an integer'),
        (lambda it: it["intervals"][1].update(start=None), '"start" must be an integer, not null'),
        (lambda it: it["intervals"][1].update(end="6"), '"end" must be an integer'),
        (lambda it: it["intervals"][1].update(present=1), "true or false"),
        (lambda it: it["intervals"][1].update(parts=[4, 6]), "pairs of integers"),
    ],
)
def test_a_malformed_solution_is_refused(check, document, change, message):
    change(document)
    check(document).refused("plan.json", message)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("[]", "not a solution"),
        ("{}", "not a solution"),
        ('{"format":\n"schedra-solution", "ver', "line 2: not valid JSON"),
        ('{"version": 1, "version": 2}', "'version' twice"),
        pytest.param("[" * 200_000, "nested too deeply", id="deep"),
        pytest.param("9" * 5000, "too long", id="long"),
    ],
)
def test_text_that_is_no_solution_is_refused(check, text, message):
    check(text).refused("plan.json", message)


def test_each_objective_is_checked(schedra, check):
    Path("model.txt").write_text("a = model.interval_var(size=2, end=(0, 5))\nmodel.minimize(0, -sd.end_of(a))")
    document = schedra("solve", "model.txt", "-p", "script.py", "--json").json
    assert check(document, "model.txt").status == 0
    assert "given as [0, -6], but they are [0, -5]" in check(document | {"objectives": [0, -6]}, "model.txt").out


def test_integers_shared_names_and_absent_intervals(check, document):
    Path("model.txt").write_text(
        "model.interval_var(size=1, name='a'), model.interval_var(size=2, name='a', optional=True)\n"
        "model.minimize(model.integer_var(0, 9, name='x'))"
    )
    document["intervals"] = [entry("a", 0, 1), {"name": "a", "present": False}]
    assert "the integer x is missing" in check(document, "model.txt").out
    document["integers"] = [{"name": "x", "value": 9}]
    assert check(document, "model.txt").status == 0
    document["intervals"][1]["start"] = 3
    assert "a is absent, but has a start" in check(document, "model.txt").out
