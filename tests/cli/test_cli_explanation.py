"""What `schedra solve` says of an infeasible table."""

from pathlib import Path

LATE = "task,duration,resources,after,deadline\ncut,3,saw,,\nsand,1,saw,,\n[red]weld,4,torch,cut,6\n"


def test_it_cites_the_rows_that_conflict(schedra):
    Path("plan.csv").write_text(LATE)
    outcome = schedra("solve", "plan.csv")
    assert outcome.status == 1
    assert "row 4: [red]weld comes after cut" in outcome.out and "row 2: cut takes 3" in outcome.out
    assert "sand" not in outcome.out and "minimal" not in outcome.out


def test_json_stays_clean(schedra):
    Path("plan.csv").write_text(LATE)
    outcome = schedra("solve", "plan.csv", "--json")
    assert outcome.json["status"] == "infeasible" and "must end by 6" in outcome.err


def test_a_machine_names_only_the_tasks_that_clash(schedra):
    Path("plan.csv").write_text("task,duration,resources,fixed start\ncut,3,saw,0\nsand,1,saw,\ntrim,2,saw,2\n")
    assert "saw does one task at a time; it is needed by cut and trim" in schedra("solve", "plan.csv").out
