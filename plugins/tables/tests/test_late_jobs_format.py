import random
import statistics
from itertools import permutations

import pytest

import schedra as sd
from schedra_formats.generators.random_late_jobs import write

HEADER = "job,release,duration,due,weight\n"
TABLE = HEADER + "Größe,0,4,6,3\n#2,-2,5,5,1\nc,1,0,1200,0\n"


def content(files, text):
    model, format = files.read(text)
    jobs = [(interval.name, interval.start[0], interval.size[0], interval.end[1]) for interval in model.intervals]
    return format, jobs, repr(model.objective.expression)


def test_rows_keep_their_names_and_dates(files):
    assert content(files, TABLE)[:2] == ("late-jobs", [("Größe", 0, 4, 6), ("#2", -2, 5, 5), ("c", 1, 0, 1200)])


def by_cell(change, separator=","):
    return "".join(separator.join(change(line.split(","))) + "\n" for line in TABLE.splitlines())


@pytest.mark.parametrize(
    "text",
    [
        *(TABLE.replace(",", separator) for separator in (";", "\t", "|", "  ", " , ")),
        *(TABLE.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        TABLE.replace(HEADER, " JOB ,Release Date,Duration,due_date, Weight\n"),
        'sep=,\nJob release, "duration and due\n\n' + TABLE + ",,,,\n# the end\n",
        by_cell(reversed),
        by_cell(lambda cells: [f' "{cell}" ' for cell in cells], ";"),
        by_cell(lambda cells: ["", *cells, '"a, ""b"""', "height", ""]),
        *(TABLE.replace("1200", cell) for cell in ("+1200.00", "1 200", '"1,200.0"', '"1.200,00"', "1.2E+03")),
    ],
)
def test_how_a_table_is_written_changes_nothing(files, text):
    assert content(files, text) == content(files, TABLE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,release,due\na,0,1\n", "line 1: the column 'duration' is missing"),
        ("job,due,release,duration,Due\n", "line 1: the column 'due' occurs twice, as columns 2 and 5"),
        (TABLE.replace("weight", "weigth"), "line 1: the column 'weigth' looks like 'weight'"),
        (HEADER, "line 1: the table has no jobs"),
        (TABLE + "\nc,0,1,2,1\n", "line 6: row 'c', column 'job': the name is a duplicate of that on line 4"),
        (HEADER + "a,0,1,2,-1\n", "line 2: row 'a', column 'weight': the number is negative: -1"),
        (HEADER + "a,0,-1,2,1\n", "line 2: row 'a', column 'duration': the number is negative: -1"),
        (HEADER + "a,soon,1,2,1\n", "line 2: row 'a', column 'release': the cell must be an integer, not 'soon'"),
        (HEADER + "a,0,1.5,2,1\n", "line 2: row 'a', column 'duration': the cell must be an integer"),
        (HEADER + "a,0,1,2.000,1\n", "line 2: row 'a', column 'due': '2.000' may be thousands or a fraction"),
        (HEADER + "a,0,1,1.23E+05,1\n", "line 2: row 'a', column 'due': '1.23E+05' may have been rounded"),
        (HEADER + "a,0,1,1.25E+01,1\n", "line 2: row 'a', column 'due': the cell must be an integer"),
        (TABLE + "Total,-1,9,1211,4\n", "line 5: row 'Total', column 'duration': it is the sum of those above"),
        (HEADER + "a,0,1,2\n", "line 2: row 'a', column 'weight': the cell is empty"),
        (HEADER + ",0,1,2,1\n", "line 2: column 'job': the cell is empty"),
        (HEADER + "a,0,1,2,000,1\n", "line 2: row 'a' has 6 cells, but the header names 5 columns"),
        (HEADER + f"a,0,1,{2**38 + 1},1\n", "line 2: row 'a', column 'due': '274877906945' is past the limit"),
        (HEADER + f"a,0,1,2,{2**38}\nb,0,1,2,1\n", "line 3: row 'b', column 'weight': the sum of the weights"),
        ('job,release,duration,due,note\na,0,1,2,"x\nb,0,1,2,y\n', "line 2: a cell of this row has a stray or open"),
    ],
)
def test_a_fault_is_placed(files, text, message):
    assert files.refusal(text).startswith(message)


def least_late_weight(jobs):
    def on_time(order):
        now, weight = -100, 0
        for release, duration, due, worth in order:
            if max(now, release) + duration <= due:
                now, weight = max(now, release) + duration, weight + worth
        return weight

    return sum(job[3] for job in jobs) - max(map(on_time, permutations(jobs)))


def test_the_optimum_is_that_of_brute_force(files):
    chance = random.Random(0)
    for _ in range(40):
        releases = [chance.randint(-6, 4) for _ in range(chance.randint(1, 5))]
        jobs = [(at, chance.randint(0, 4), at + chance.randint(-1, 7), chance.randint(0, 3)) for at in releases]
        rows = "".join(f"{name},{','.join(map(str, job))}\n" for name, job in enumerate(jobs))
        assert files.optimum(HEADER + rows) == least_late_weight(jobs), rows


def test_generated_jobs_follow_the_scheme(files):
    flags = {"jobs": 2000, "load": 1.6, "margin": 30, "min_duration": 25, "max_duration": 75}
    text = write(**flags, max_weight=4)
    rows = [list(map(int, line.split(",")[1:])) for line in text.splitlines()[1:]]
    releases, durations, _, weights = zip(*rows, strict=True)
    assert (min(releases), set(durations), set(weights)) == (0, set(range(25, 76)), {1, 2, 3, 4})
    assert {due - release - duration for release, duration, due, _ in rows} == set(range(31))
    assert sum(durations) / (4 * statistics.pstdev(releases) + 75 + 30) == pytest.approx(1.6, rel=0.05)
    assert content(files, text)[:2] == content(files, write(**flags))[:2]
    assert write(seed=1) == write(seed=1) != write(seed=-1)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ({"jobs": 0}, "--jobs must be from 1"),
        ({"load": 0}, "--load must be a number above 0"),
        ({"load": float("nan")}, "--load must be a number above 0"),
        ({"load": 1e-320}, "the due dates would pass the limit"),
        ({"margin": -1}, "--margin must be from 0"),
        ({"min_duration": 101}, r"--min-duration \(101\) is above --max-duration \(100\)"),
        ({"max_weight": 0}, "--max-weight must be from 1"),
    ],
)
def test_the_generator_refuses_bad_flags(flags, message):
    with pytest.raises(sd.InputError, match=message):
        write(**flags)
