import pytest

SIZES = {"A1": 0, "A2": 3, "A3": 2, "A4": 4, "A5": 0}
CONSTRAINTS = [
    *(f"end_before_start(A{a}, A{b})" for a, b in [(1, 2), (1, 3), (2, 4), (3, 5), (4, 5)]),
    "pulse(A2, 2) + pulse(A3, 2) + pulse(A4, 1) <= 3",
    "pulse(A3, 1) + pulse(A4, 4) <= 4",
]


@pytest.mark.parametrize("name", ["psplib.sm", "patterson.rcp"])
def test_project(files, name):
    assert files.digest(files.sample(name)) == (name.split(".")[0], SIZES, CONSTRAINTS, "max_of([end_of(A5)])")


@pytest.mark.parametrize("width", [1, 4, 7, 100])
def test_patterson_lines_may_wrap_anywhere(files, width):
    words = files.sample("patterson.rcp").split()[2:]
    text = "\n".join(["5 2", *(" ".join(words[at : at + width]) for at in range(0, len(words), width))])
    assert files.digest(text)[:3] == ("patterson", SIZES, CONSTRAINTS)


def test_without_dummies_every_last_activity_counts(files):
    assert files.digest("3 0\n4 1 2\n1 0\n9 0\n")[3] == "max_of([end_of(A2), end_of(A3)])"


def test_a_cycle_is_a_model_and_hides_no_end(files):
    _, _, constraints, objective = files.digest("3 1\n1\n5 1 1 2\n0 0 1 2\n1 1 0\n")
    assert "end_before_start(A2, A2)" in constraints
    assert objective == "max_of([end_of(A1), end_of(A2), end_of(A3)])"


def test_psplib_release_date(files):
    model, _ = files.read(files.sample("psplib.sm").replace("3      0        7", "3      2        7"))
    assert {interval.start[0] for interval in model.intervals} == {2}


def test_psplib_nonrenewable_resource(files):
    text = files.sample("psplib.sm").replace("2   R", "1   R").replace("0   N", "1   N")
    *_, renewable, consumed = files.digest(text)[2]
    assert renewable == CONSTRAINTS[-2]
    assert consumed.endswith("presence_of(A3) + 4 * presence_of(A4) <= 4")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 2 0 1 4", "3 2 0 1 6", "line 4: unknown successor 6 of A2: the activities are 1 to 5"),
        ("3 2 0 1 4", "3 2 0 1 0", "line 4: unknown successor 0 of A2"),
        ("3 2 0 1 4", "-3 2 0 1 4", "line 4: the duration of A2 is negative"),
        ("3 2 0 1 4", "3 x 0 1 4", "line 4: the demand of A2 for R1 must be an integer, not 'x'"),
        ("\n3 4\n", "\n3 -4\n", "line 2: the capacity of R2 is negative"),
        ("5\n0 0 0 0\n", "5\n", "line 6: the file is truncated: it ends before activity 5 of 5"),
        ("5\n0 0 0 0\n", "5\n0 0 0 99999999999\n", "line 7: the file is truncated: it ends before a successor of A5"),
        ("5\n0 0 0 0\n", "5\n0 0 0 0 7\n", "line 7: surplus data after activity 5, the last one: '7'"),
    ],
)
def test_patterson_faults(files, old, new, message):
    assert files.refusal(files.sample("patterson.rcp").replace(old, new)).startswith(message)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1           4", "1           9", "line 17: unknown successor 9 of A2"),
        ("1           4", "2           4", "line 17: A2 declares 2 successors, but lists 1"),
        ("   2        1 ", "   2        3 ", "line 27: expected 4 numbers (the mode, duration and demands of A2@2)"),
        ("   2        1 ", "   3        1 ", "line 17: expected the row of job 2, but found that of job 3"),
        ("1     3       2", "1    -3       2", "line 26: the duration of A2 is negative"),
        ("1     3       2", "2     3       2", "line 26: unknown mode 2 of A2"),
        ("3       2    0", "3       2", "line 26: expected 5 numbers"),
        ("):  5", "):  6", "line 20: the PRECEDENCE RELATIONS section is truncated: it has 5 of 6 rows"),
        ("):  5", "):  5000000000", "line 3: the number of jobs is 5000000000, past the limit of 1,000,000"),
        ("jobs (incl. supersource/sink ):  5", "", "line 10: the number of jobs is missing"),
        (":  1\n", ":  2\n", "line 2: a file must hold one project"),
        ("    3    4\n", "    3    4   5\n", "line 33: expected 2 numbers (the capacities), but found 3"),
        ("    3    4\n", "    3    4\n 1 1\n", "line 34: surplus data"),
    ],
)
def test_psplib_faults(files, old, new, message):
    assert files.refusal(files.sample("psplib.sm").replace(old, new)).startswith(message)


def test_psplib_cut_anywhere_in_its_data_is_refused(files):
    text = files.sample("psplib.sm")
    for end in range(1, text.rindex("4") + 2):
        assert files.refusal(text[:end]).startswith("line ")


def test_two_projects_in_one_file_are_refused(files):
    assert "a file holds one instance" in files.refusal(files.sample("psplib.sm") * 2)
