"""Small files whose words a benchmark format would skip as a title."""

import pytest

from schedra import InputError

MATRIX = """a = intervalVar(size=2);
m = transitionMatrix(
  matrixSize = 4,
  compacted = no,
  matrix = [ 0, 1, 2, 3,
             1, 0, 1, 2,
             2, 1, 0, 1,
             3, 2, 1, 0 ]
);
"""


@pytest.mark.parametrize(
    ("content", "format"),
    [
        (MATRIX, "cpo"),
        ("task = intVar(0..1); duration = intVar(0..1);\nalldiff([2, task, duration, 3]);", "cpo"),
        ("/*\n2 2\n*/ a =\n  intervalVar(size=2);\n", "cpo"),
        ("minimize(3);", "cpo"),
        ("task\tduration\n1\t2\n3\t4\n", "table"),
        ("name\tduration\n1\t2\n3\t4\n", "table"),
        ("name,duration\ncut,2\n", "table"),
        ("name,duration,due,notes\ncut,2,5,\n", "table"),
        ("Order,Operation,Work Center,Duration,Due Date\nSO1,10,SAW,2,20\nSO1,20,LATHE,3,20\n", "table"),
        ("operation,release,duration,due\ncut,0,2,5\n", "table"),
        ("name,release,duration,due,successors\ncut,0,2,5,\n", "table"),
        ("name,release,duration,due,customer\ncut,0,2,5,Acme\n", "late-jobs"),
        ("job release duration due\n1 0 2 5\n", "late-jobs"),
        ("# machine, duration\n2 2\n0 3 1 2\n1 4 0 1\n", "jobshop"),
        ("machine\tduration\n2\t2\n0\t3\t1\t2\n1\t4\t0\t1\n", "jobshop"),
        ("each job has a machine and a duration\n2 2\n0 3 1 2\n1 4 0 1\n", "jobshop"),
    ],
)
def test_the_format_is_the_one_that_its_words_show(files, content, format):
    assert files.read(content)[1] == format


@pytest.mark.parametrize(
    "content",
    [
        "task duration\n1 2\n3 4\n",
        "job\tduration\n1\t2\n3\t4\n",
        "job,duration,machine\ncut,2,saw\nweld,2,torch\n",
    ],
)
def test_a_table_that_cannot_be_read_is_not_solved_as_another_problem(files, content):
    try:
        assert files.read(content)[1] == "table"
    except InputError as error:
        assert "read as" not in str(error).replace("read as table", "")


def test_late_jobs_with_a_misspelt_heading_are_not_solved_as_a_table(files):
    assert "'release' is missing" in files.refusal("name,relese,duration,due\ncut,0,2,5\n")
