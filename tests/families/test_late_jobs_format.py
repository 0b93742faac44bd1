"""What `plugins/tables/tests/test_late_jobs_format.py` cannot test without other families."""

import schedra as sd


def test_an_interruption_saves_a_job_but_not_one_that_cannot_fit(files):
    files.read("job,release,duration,due\nlong,-2,4,3\nshort,0,1,1\ntight,5,3,7\nbackward,9,0,8\n")
    assert [sd.read(files.path, preemptive=wish).solve(workers=1).objective for wish in (False, True)] == [3, 2]
