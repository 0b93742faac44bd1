"""The time that the bridge adds to a solve of a docplex model: all but Schedra's own `solve`.

python benchmarks/bridge.py [INTERVALS]
"""

import sys
import time
from random import Random

from docplex.cp import model as cp

import schedra.docplex


def shop(count: int) -> cp.CpoModel:
    model, chance = cp.CpoModel(), Random(1)
    steps = [cp.interval_var(size=chance.randint(1, 99), name=f"J{k // 10}.{k % 10}") for k in range(count)]
    model.add(cp.end_before_start(steps[k - 1], steps[k]) for k in range(count) if k % 10)
    model.add(cp.no_overlap(steps[machine::101]) for machine in range(min(count, 101)))
    model.add(cp.minimize(cp.max(cp.end_of(step) for step in steps[9::10])))
    return model


if __name__ == "__main__":
    schedra.docplex.use()
    shop(200).solve(SolutionLimit=1, log_output=None)
    large = shop(int(sys.argv[1]) if sys.argv[1:] else 10_000)
    began = time.perf_counter()
    result = large.solve(SolutionLimit=1, log_output=None)
    added, export = time.perf_counter() - began - result.get_solve_time(), result.get_process_info("ModelCompileTime")
    print(f"{added:.2f} s, of which docplex takes {export:.2f} s to write the model")
