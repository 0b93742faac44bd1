"""Small shops with an objective, on which searches are checked."""

from random import Random

import schedra as sd
from schedra.model import Model
from schedra.testing.models.parts import ASSIGNMENTS


def shop_model(rng: Random, size: int) -> Model:
    """So many tasks on two machines, some in chains, for the makespan or the weighted tardiness."""
    model, lengths = Model(), [rng.randint(1, 3) for _ in range(size)]
    width = max(round((4 * ASSIGNMENTS) ** (1 / size)), sum(lengths) * 2 // 3) if size > 3 else sum(lengths) + 2
    tasks = [
        model.interval_var(start=(rng.choice((0, 0, 1, 2)), width), length=length, name=f"t{number}")
        for number, length in enumerate(lengths, 1)
    ]
    machines = [rng.choice((0, 0, 1)) for _ in tasks]
    model.add(
        sd.no_overlap([task for task, own in zip(tasks, machines, strict=True) if own == k]) for k in set(machines)
    )
    model.add(sd.end_before_start(tasks[k - 1], tasks[k]) for k in range(1, size) if rng.random() < 0.25)
    late = [rng.randint(1, 3) * sd.max_of(sd.end_of(task) - rng.randint(1, 4), 0) for task in tasks]
    model.minimize(sd.max_of(map(sd.end_of, tasks)) if rng.random() < 0.5 else sum(late))
    return model
