"""What the lanes of a deterministic run may tell the pool."""

from types import SimpleNamespace

import numpy as np

from schedra.search.lockstep import Lockstep
from schedra.search.solution_pool import Incumbent, SolutionPool


def test_a_proof_does_not_pass_to_a_worse_schedule_at_the_limit_of_solutions():
    kernels = [SimpleNamespace(wants_news=False, engine=SimpleNamespace()) for _ in range(2)]
    pool = SolutionPool(kernels, 2, solution_limit=1)
    lockstep = Lockstep(pool, kernels)
    prover, other = lockstep.lanes
    for value in (7, 5):
        prover.submit(Incumbent(value, np.zeros(0)))
    prover.prove()
    prover.leave()
    lockstep.meet()
    other.leave()
    assert pool.best.value == 7
    assert not pool.proved
