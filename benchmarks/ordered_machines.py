"""One machine with setups and precedences, with and without the closure: python benchmarks/ordered_machines.py"""

import time
from itertools import combinations
from random import Random

import schedra as sd

RULE, SEEDS, SECONDS = "modal-graph.closure", range(4), 5


def machine(seed: int, count: int, density: float, objective: str) -> sd.Model:
    """Each two tasks have a precedence with the chance `density`."""
    rng, model = Random(seed), sd.Model()
    tasks = [model.interval_var(size=rng.randint(1, 20)) for _ in range(count)]
    setups = [[rng.randint(0, 60) for _ in tasks] for _ in tasks]
    sequence = model.sequence_var(tasks)
    model.add(sd.no_overlap(sequence, setups, direct=True))
    model.add(sd.end_before_start(a, b) for a, b in combinations(tasks, 2) if rng.random() < density)
    if objective == "makespan":
        model.minimize(sd.max_of(map(sd.end_of, tasks)))
    else:
        costs = ([*row, 0] for row in setups)
        model.minimize(sum(sd.element(next(costs), sd.type_of_next(sequence, task, count)) for task in tasks))
    return model


def main() -> None:
    for objective in ("makespan", "setup cost"):
        for count, density in ((18, 0.1), (30, 0.3)):
            for choice in ({"disable": RULE}, {"enable": RULE}):
                began, models = time.process_time(), [machine(seed, count, density, objective) for seed in SEEDS]
                results = [model.solve(workers=1, time_limit=SECONDS, **choice) for model in models]
                proofs = sum(result.status == "optimal" for result in results)
                conflicts = sum(result.stats["conflicts"] for result in results)
                seconds = time.process_time() - began
                label = f"{objective}, {count} tasks, {next(iter(choice))}d"
                print(f"{label:32} {proofs}/{len(SEEDS)} proofs {conflicts:7} conflicts {seconds:6.2f} s of processor")


if __name__ == "__main__":
    main()
