import pytest

TAILLARD = (
    "jobshop",
    {"J1.1": 3, "J1.2": 2, "J2.1": 4, "J2.2": 1},
    [
        "end_before_start(J1.1, J1.2)",
        "end_before_start(J2.1, J2.2)",
        "no_overlap([J1.1, J2.2], name='M1')",
        "no_overlap([J1.2, J2.1], name='M2')",
    ],
    "max_of([end_of(J1.2), end_of(J2.2)])",
)


def test_job_shop_with_machines_from_0(files):
    name, sizes, constraints, objective = files.digest(files.sample("jobshop.txt"))
    assert (name, list(sizes.values())) == ("jobshop", [3, 2, 2, 2, 1, 4, 4, 3, 1])
    assert constraints[-3:] == [
        "no_overlap([J1.1, J2.1, J3.3], name='M0')",
        "no_overlap([J1.2, J2.3, J3.1], name='M1')",
        "no_overlap([J1.3, J2.2, J3.2], name='M2')",
    ]
    assert objective == "max_of([end_of(J1.3), end_of(J2.3), end_of(J3.3)])"


def test_ragged_rows_with_a_repeated_machine_and_length_0(files):
    _, sizes, constraints, _ = files.digest(files.sample("jobshop-ragged.txt"))
    assert sizes == {"J1.1": 3, "J1.2": 0, "J1.3": 5, "J2.1": 4, "J3.1": 1, "J3.2": 2}
    assert constraints[-2:] == [
        "no_overlap([J1.1, J1.3, J3.2], name='M1')",
        "no_overlap([J1.2, J2.1, J3.1], name='M2')",
    ]


@pytest.mark.parametrize(
    ("text", "operations"),
    [
        ("3 3\n0 3 1 2 2 2\n0 2 2 1 1 4\n1 4 2 3", 8),
        ("2 2\n0 3 -1 -1\n0 2 1 1\n", 3),
        ("2 3\n0 3 -1 -1 -1 -1\n-1 -1\n", 1),
    ],
)
def test_short_jobs_are_not_taken_for_a_truncation(files, text, operations):
    assert len(files.read(text)[0].intervals) == operations


@pytest.mark.parametrize(
    "text",
    [
        "A title\n2 2\nTimes\n3 2\n4 1\nMachines\n1 2\n2 1\n",
        "Nb of jobs, Nb of Machines\n2 2 840612802 398197754 6 6\nTIMES:\n3 2\n4 1\nMACHINES:\n1 2\n2 1",
        "2 2\n3 2\n4 1\n1 2\n2 1\n",
        "instance tiny\n+++++\nA 2x2 instance\n2 2\n1 3 2 2 # first\n2 4 1 1\n",
    ],
)
def test_layouts_of_one_job_shop(files, text):
    assert files.digest(text) == TAILLARD


@pytest.mark.parametrize("name", ["flowshop.txt", "flowshop-taillard.txt"])
def test_flow_shop(files, name):
    assert files.digest(files.sample(name)) == (
        "flowshop",
        {"J1.1": 5, "J1.2": 2, "J2.1": 1, "J2.2": 6, "J3.1": 4, "J3.2": 3},
        [
            *(f"end_before_start(J{job}.1, J{job}.2)" for job in (1, 2, 3)),
            "no_overlap([J1.1, J2.1, J3.1], name='M1')",
            "no_overlap([J1.2, J2.2, J3.2], name='M2')",
        ],
        "max_of([end_of(J1.2), end_of(J2.2), end_of(J3.2)])",
    )


def test_open_shop(files):
    name, sizes, constraints, objective = files.digest(files.sample("openshop.txt"))
    assert (name, sizes) == ("openshop", {"J1.1": 5, "J1.2": 2, "J2.1": 7, "J2.2": 6, "J3.1": 4, "J3.2": 3})
    assert constraints == [
        *(f"no_overlap([J{job}.1, J{job}.2], name='J{job}')" for job in (1, 2, 3)),
        *(f"no_overlap([J1.{step}, J2.{step}, J3.{step}], name='M{step}')" for step in (1, 2)),
    ]
    assert objective.count("end_of") == 6


def test_taillards_open_shop_names_steps_by_machine(files):
    text = "number of jobs\n2 2 11 12 6 6\nprocessing times :\n3 2\n4 1\nmachines :\n1 2\n2 1\n"
    assert "fits the formats jobshop and openshop" in files.refusal(text)
    assert files.digest(text, "openshop")[1] == {"J1.1": 3, "J1.2": 2, "J2.1": 1, "J2.2": 4}
    assert files.refusal(text.replace("2 1\n", "2 2\n"), "openshop").startswith("line 8: job 2 lists a machine twice")


def test_a_square_matrix_needs_the_format(files):
    text = "2 2\n5 6\n7 8\n"
    assert "--format flowshop or --format openshop" in files.refusal(text)
    assert files.digest(text, "flowshop")[1]["J1.2"] == 7
    assert files.digest(text, "openshop")[1]["J1.2"] == 6


def test_half_a_job_shop_is_not_a_flow_shop(files):
    text = "4 2\n0 3 1 2\n1 4 0 1\n"
    assert files.refusal(text).startswith("line 3: the file is truncated: it ends after 2 of its 4 jobs")
    assert files.read(text, "flowshop")[1] == "flowshop"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 2\n0 3 1 2\n\n1 -4 0 1\n", "line 4: the duration of J2.1 is negative: -4"),
        ("2 2\n0 3 1 2.5\n1 4 0 1\n", "line 2: the duration of J1.2 must be an integer, not '2.5'"),
        ("2 2\n0 3 1 1_0\n1 4 0 1\n", "line 2: the duration of J1.2 must be an integer, not '1_0'"),
        ("2 2\n0 3 1 ²\n1 4 0 1\n", "line 2: the duration of J1.2 must be an integer, not '²'"),
        ("2 2\n0 3 1 2\n1 4 7 1\n", "line 3: unknown machine 7: the machines are 0 to 1"),
        ("2 2\n0 3 1 2\n2 4 0 1\n", "line 3: unknown machine 2: the machines are 0 to 1"),
        ("2 2\n1 3 2 2\n2 4 0 1\n", "line 3: unknown machine 0: the machines are 1 to 2"),
        ("2 2\n0 3 1 2\n1 4 0\n", "line 3: job 2 needs 'machine duration' pairs"),
        ("2 2\n0 3 1 2\n1 4 0 1\n0 1 1 1\n", "line 4: surplus data after job 2"),
        ("2 2\n0 3 -1 -1 1 2\n1 4 0 1\n", "line 2: the machine of J1.2 is negative"),
        ("2 2\n0 3 1 2 -1 -1\n1 4 0 1\n", "line 3: the file is truncated within job 2"),
        ("5 2\n" + "0 3 1 2\n" * 4 + "1 4", "line 6: the file is truncated within job 5"),
        ("2 2\n", "line 1: the file is truncated"),
        ("1 1\n-1 -1\n", "line 2: no job has an operation"),
        (f"1 1\n0 {2**38 + 1}\n", "line 2: the duration of J1.1 is '274877906945', past the limit of 2^38"),
        (f"1 1\n0 {'9' * 9000}\n", f"line 2: the duration of J1.1 is '{'9' * 39}…', past the limit of 2^38"),
        (f"2 1\n0 {2**38}\n0 1\n", "line 3: with J2.1, the sum of the durations passes the limit of 2^38"),
        ("2 2\nTimes\n3 2\n4 1\n", "line 4: the file is truncated: it ends before the line 'Machines'"),
        ("2 2\nTimes\n3 2\nMachines\n1 2\n2 1\n", "line 4: expected the durations of job 2 of 2"),
        ("2 2\nTimes\n3 2\n4 1\nMachines\n1 2\n3 1\n", "line 7: unknown machine 3"),
        ("3 2\n5 1 4\n2 -6 3\n", "line 3: the duration of J2.2 is negative"),
        ("3 2\n5 1 4\n2 6\n", "line 3: expected 3 numbers (the durations of machine 2 of 2), but found 2"),
        ("3 2\n5 2\n7 6\n", "line 3: the file is truncated: it ends before the durations of job 3 of 3"),
        ("3 2\n5 2\n7 6\n4 3\n8 8\n", "line 5: surplus data after job 3"),
    ],
    ids=lambda value: value[:30],
)
def test_a_fault_is_named_with_its_line(files, text, message):
    assert files.refusal(text).startswith(message)


@pytest.mark.parametrize("format", [None, "jobshop", "flowshop", "openshop", "patterson"])
@pytest.mark.parametrize(
    ("sizes", "cause"),
    [
        ("999999999 999999999", "past the limit of 1,000,000"),
        ("0 2", "must be at least 1"),
        ("-2 2", "is negative"),
        ("2.5 2", "must be an integer"),
    ],
)
def test_bad_sizes(files, format, sizes, cause):
    message = files.refusal(f"{sizes}\n0 3 1 2\n", format)
    assert message.startswith("line 1: ")
    assert cause in message


def test_a_wrong_format_names_the_right_one(files):
    assert files.refusal(files.sample("jobshop.txt"), "openshop").endswith("but the content fits jobshop)")
