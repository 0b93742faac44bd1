"""A preemptive open shop is as long as its heaviest load, whatever the unit of time."""

from random import Random

import pytest

import schedra as sd


@pytest.mark.parametrize("seed", range(20))
def test_the_makespan_is_the_heaviest_load(seed):
    rng, model = Random(seed), sd.Model()
    jobs, machines = ([[] for _ in range(rng.randint(2, 6))] for _ in range(2))
    for _ in range(rng.randint(2, 30)):
        operation = model.interval_var(size=rng.randint(0, 9 * 10**6), start=(5, sd.LIMIT), preemptive=True)
        rng.choice(jobs).append(operation)
        rng.choice([*machines, []]).append(operation)
    model.add(map(sd.no_overlap, (*jobs, *machines)))
    model.minimize(sd.max_of(map(sd.end_of, model.intervals)))
    result = model.solve(workers=1)
    heaviest = max(sum(one.size[0] for one in holder) for holder in (*jobs, *machines))
    assert (result.status, result.objective) == ("optimal", 5 + heaviest)


def test_three_machines_in_a_ring_are_no_open_shop():
    """Each carries 4, but any two of the three operations share one."""
    model = sd.Model()
    a, b, c = (model.interval_var(size=2, preemptive=True) for _ in range(3))
    model.add(map(sd.no_overlap, ([a, b], [b, c], [c, a])))
    model.minimize(sd.max_of(map(sd.end_of, (a, b, c))))
    assert model.solve().objective == 6
