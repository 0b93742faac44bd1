"""Nothing that a table says is lost: goals, links, resources and dates. Each answer is derived by hand."""

import random
from decimal import Decimal

import pytest

import schedra as sd

PRICES = "task,duration,resources,optional,weight\na,60,saw,,\nb,900,saw,yes,19999.99\nc,600,saw,yes,2500000"
CROWDED = "task,duration,resources,optional,weight,deadline\na,4,m,yes,19999.99,5\nb,3,m,yes,2500000,5\nc,2.5,m,,,"


@pytest.mark.parametrize(
    ("tasks", "objective", "absent"),
    [
        (PRICES, "1560", ""),
        ("task,duration,resources,optional,weight\na,0.333333,m,,\nb,60,m,yes,1\nc,50,m,yes,5000", "110.333333", ""),
        ("task,duration,resources,optional\na,3,m,yes\nb,4,m,yes", "7", ""),
        ("task,duration,optional,deadline\na,3,yes,2", "0", "a"),
        (CROWDED, "5.5", "a"),
        (
            "task,duration,resources,optional,weight,deadline\na,2,m,yes,1/3,3\nb,3,m,yes,0.30000000000000004,3",
            "2",
            "b",
        ),
        ("task,duration,optional,weight\na,1,yes,1e12\nb,2,yes,0.123456789012345\nc,3,yes,0.00001", "3", ""),
    ],
)
def test_optional_rows_come_before_the_makespan(solved, tasks, objective, absent):
    plan = solved(tasks)
    assert (plan.objective, "".join(row.name for row in plan.legend.rows if not plan[row.name])) == (objective, absent)
    assert plan.legend.objective_number(plan.result.objective) == Decimal(objective)
    assert plan.result.bound == plan.result.objective


def test_the_objective_is_in_ticks_and_has_a_penalty_only_for_what_is_left_out(solved):
    assert solved(PRICES).result.objective == 1560
    plan, heard = solved(CROWDED), []
    assert plan.result.objective > plan.result.objectives[1] == 11
    plan.model.solve(workers=1, on_solution=lambda result: heard.append(result.objective))
    assert heard == sorted(heard, reverse=True)
    assert heard[-1] == plan.result.objective


def test_a_gap_limit_leaves_no_row_out(solved):
    result = solved(PRICES).model.solve(workers=1, absolute_gap_limit=1e9)
    assert result.objectives[0] == 0


def test_a_makespan_before_time_0_is_shown_beside_a_penalty(solved):
    assert solved("task,duration,optional,deadline\na,3,,\nb,9,yes,-8", start="-10").objective == "-7"


def test_the_users_own_objectives_replace_both(solved):
    model = solved(CROWDED).model
    last = sd.end_of(model.intervals[2])
    model.minimize(last, -last)
    assert model.solve(workers=1).objective == 5


@pytest.mark.parametrize(
    ("durations", "objective"),
    [
        (("0.3333333333333333", "1.6666666666666667"), "2"),
        (("１．５", "１"), "2.5"),
        (("0.333333333333333", "1"), "1.333333333333"),
        (("0.30000000000000004", "0.0999999999999943"), "0.4"),
        (("0.123456789012345", "1000"), "1000.123456"),
    ],
)
def test_decimals_that_a_spreadsheet_computed(solved, durations, objective):
    assert solved("task,duration (h),resources\na,{},m\nb,{},m".format(*durations)).objective == objective


@pytest.mark.parametrize(
    ("weights", "objective"),
    [
        (("0.3333333333333333", "0.30000000000000004"), 300),
        (("0.123456789012345", "0.987654321098765"), 123.456789),
        (("19999999.99", "2500000000"), 19999999990),
    ],
)
def test_any_weights_for_tardiness(solved, weights, objective):
    table = "task,duration,resources,due,weight\na,1000,m,1000,{}\nb,1000,m,1000,{}".format(*weights)
    assert float(solved(table, objective="tardiness").objective) == pytest.approx(objective, rel=1e-5)


@pytest.mark.parametrize(
    ("rows", "objective"),
    [
        ("a,5,,,\nb,6,,,\nc,1,a | b,yes,2\nd,3,c,,", "8"),
        ("a,5,,,\nb,6,,,\nc,1,a | b,yes,2\ne,1,c,yes,2\nd,3,e,,", "8"),
        ("a,5,,,\nb,7,,,\nc,1,a,yes,2\nd,3,c | b,,", "8"),
        ("a,5,,,\nb,1,a | c,yes,0\nc,1,b | a,yes,0\nd,3,a + b,,", "8"),
    ],
)
def test_links_pass_through_absent_rows(solved, rows, objective):
    assert solved(f"task,duration,after,optional,deadline\n{rows}").objective == objective


def test_links_of_every_kind_agree_with_their_definition(solved):
    chance = random.Random(5)
    for _ in range(25):
        rows, times = [], {}

        def earliest(row, point, size, times=times, rows=rows):
            """Of a task that has the links of `row`, at `point` if it inherits them."""
            _, groups, kind, lag, _ = rows[row]
            side = point or kind[1]
            own = [
                [times[k][kind[0]] + lag - size * (side == "F") if k in times else earliest(k, side, size) for k in g]
                for g in groups
            ]
            return max(0, min(map(max, own), default=0))

        for row in range(6):
            groups = [chance.sample(range(row), min(row, chance.randint(1, 2))) for _ in range(chance.randint(1, 2))]
            size, is_absent = chance.randint(1, 5), row < 5 and chance.random() < 0.4
            kind, lag = chance.choice(["FS", "FS", "SS", "FF", "SF"]), chance.choice([0, 0, 2, -1]) * bool(row)
            rows.append((size, groups * bool(row), kind, lag, is_absent))
            if not is_absent:
                times[row] = {"S": (start := earliest(row, None, size)), "F": start + size}
        table = "task,duration,after,link type,lag,optional,deadline\n" + "".join(
            f"t{row},{size},{' | '.join(' + '.join(f't{k}' for k in g) for g in groups)},{kind},{lag},"
            f"{'yes,0' if is_absent else ','}\n"
            for row, (size, groups, kind, lag, is_absent) in enumerate(rows)
        )
        assert solved(table).objective == str(max(time["F"] for time in times.values())), table


@pytest.mark.parametrize(
    ("rows", "objective"),
    [
        ("sand,1,\nprime,1,\nsand + prime,7,\nmask,2,\npaint,1,sand + prime + mask", "8"),
        ("C++,4,\nmask,2,\npaint,1,C++ + mask", "5"),
        ("a|b,4,\nc,2,\npaint,1,c + a|b", "5"),
        ('"cut, rough",4,\nc,2,\npaint,1,"cut, rough, c"', "5"),
        ("Frame\u00a0cut,4,\nweld,1,Frame cut", "5"),
        ("Frame cut,4,\nc,1,\nweld,1,Frame\u00a0cut\u00a0+\u00a0c", "5"),
        ("切断(大),4,\nc,1,\nweld,1,切断（大）＋c", "5"),
        ("a,4,\nc,2,\nweld,3,a｜c", "5"),
    ],
)
def test_names_in_links(solved, rows, objective):
    assert solved(f"task,duration,after\n{rows}").objective == objective


@pytest.mark.parametrize(
    ("cells", "capacities", "names", "objective"),
    [
        (("5 axis mill", "3 axis mill"), "", {"5 axis mill", "3 axis mill"}, "2"),
        (("5 axis mill", "5\u00a0axis mill + crew"), "crew,2", {"5 axis mill", "crew"}, "4"),
        (("2.5 t crane", "100 saw"), "crew,2", {"2.5 t crane", "100 saw"}, "2"),
        (("2 5 axis mill", "5 axis mill"), "5 axis mill,2", {"5 axis mill"}, "4"),
        (("2 crew", "crew"), "", {"crew"}, None),
        (("R+D lab + saw", "2 r+d lab"), "R+D lab,2", {"R+D lab", "saw"}, "4"),
        (("A|B line | saw", "saw"), "A|B line,1", {"A|B line", "saw"}, "2"),
        (("（saw｜laser）＋crew", "crew"), "", {"saw", "laser", "crew"}, "4"),
        (("旋盤（大）", "旋盤(大)"), "", {"旋盤（大）"}, "4"),
    ],
)
def test_names_of_resources(solved, cells, capacities, names, objective):
    sheets = {"capacities": f"resource,capacity\n{capacities}"} if capacities else {}
    plan = solved("task,duration,resources\na,2,{}\nb,2,{}".format(*cells), sheets)
    assert ({resource.name for resource in plan.legend.resources}, plan.objective) == (names, objective)


@pytest.mark.parametrize(
    ("tasks", "objective"),
    [
        ("task,duration,successors\nA,5,B\nB,6,", "11"),
        ("task,duration,Dependencies\nA,5,\nB,6,A", "11"),
        ("task,duration,after,predecessors\nA,5,,\nB,6,A,\nC,1,,B", "12"),
        ("task,duration,successors,lag\nA,5,B,2\nB,6,,", "13"),
        ("task,duration,after,link type,lag\nA,5,,,\nB,6,A,SS,2\nC,1,B,FS,0\nD,1,C,Finish to Start,7", "17"),
        ("task,duration,after,successors,link type\nA,5,,B,\nB,2,A,,SS", "5"),
        ("task,duration,after,lag\nA,5,,\nB,1,,\nC,1,A + B,1 | 9", "11"),
        ("task,duration (h),after,lag (min)\nA,5,,\nB,1,A,30", "6.5"),
        ("task,duration,after,lag\nA,5 h,,\nB,1 h,A,-30 min", "5:30"),
        ("Task,Job,Work Center,Duration\n10,SO1,SAW,2\n20,SO2,SAW,2", "4"),
        ("Task,Machine,Operator,Duration\nA,L1,Anna,4\nB,L2,Anna,4", "8"),
        ("task,machine,operator,duration\nA,L1 | L2,Anna | Jan,4 | 5\nB,L1,Anna,4", "5"),
        ("task,resources,machine,duration\nA,saw,saw,4\nB,crew,saw,4", "8"),
    ],
)
def test_columns_that_state_a_constraint(solved, tasks, objective):
    plan = solved(tasks)
    assert (plan.objective, plan.legend.remarks) == (objective, ())


def test_the_guessed_start_is_before_the_first_release_and_the_first_deadline(solved):
    table = "task,duration,release,deadline\nlegs,4 h,,2027-03-03 12:00\ntops,2 h,2027-04-01 08:00,"
    assert solved(table)["legs"] == ("2027-03-03 00:00", "2027-03-03 04:00")
    table = "task,duration,release,due\na,4 h,,2027-05-04 22:00\nb,4 h,2027-05-07 10:00,2027-05-10 22:00"
    assert solved(table, objective="tardiness").objective == "0 min"


def test_a_conflict_names_the_guessed_start(solved):
    model = solved("task,duration,after,deadline\na,20 h,,\nb,1 h,a,2027-03-03 12:00").model
    assert "a cannot start before the plan does, at 2027-03-03 00:00 (the midnight before" in str(model.explain())


@pytest.mark.parametrize(
    ("cell", "moment"),
    [
        ("46510", "2027-05-03 00:00"),
        ("46510.3333333333", "2027-05-03 08:00"),
        ("46510.333", "2027-05-03 08:00"),
        ("2027年5月3日", "2027-05-03 00:00"),
        ("2027年05月03日(月) 8時30分", "2027-05-03 08:30"),
        ("２０２７／５／３　８：３０", "2027-05-03 08:30"),
        ("2027/5/3 下午 02:30", "2027-05-03 14:30"),
        ("2027年5月3日 星期一 14:30", "2027-05-03 14:30"),
        ("令和9年5月3日 午前8時", "2027-05-03 08:00"),
        ("2027년 5월 3일 월요일", "2027-05-03 00:00"),
        ("2027. 5. 3. 오후 2:30:00", "2027-05-03 14:30"),
    ],
)
def test_ways_to_write_a_date(solved, cell, moment):
    assert solved(f"task,duration (h),release\na,1,{cell}")["a"][0] == moment


@pytest.mark.parametrize(
    ("tasks", "objective"),
    [
        ("task,duration,release\na,1,46510", "46511"),
        ("task,duration (min),release (min)\na,1,46510", "46511"),
        ("task,duration (s),release\na,1,46510", "46511"),
        ("task,duration (min),release\na,1,46510\nb,1,30", "46511"),
        ("task,duration (min),release\na,30000,46510", "76510"),
    ],
)
def test_numbers_that_only_look_like_dates(solved, tasks, objective):
    assert solved(tasks).objective == objective
