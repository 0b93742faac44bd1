"""A bound for resources that are too wide for the quadratic energy rules."""

from schedra import StepFunction
from schedra.model import LIMIT, Capacity
from schedra.plugin import TRUE, Problem, at_least


def post_total_energy(problem: Problem, resource: Capacity) -> None:
    """Some task ends no earlier than a release date plus the time for the energy that is released from then on.

    It is one clause, from the declared bounds of the mandatory tasks, so it costs the search next to nothing.
    """
    declared, capacity, tasks = problem.store.declared, _greatest(problem, resource), []
    for pulse in resource.pulses:
        task = problem.task(pulse.interval)
        if task.presence == TRUE and (energy := pulse.least_height * declared(task.length)[0]):
            tasks.append((declared(task.start)[0], energy, task.end))
    if not tasks or capacity <= 0:
        return
    total, last_end = 0, -LIMIT
    for release, energy, _ in sorted(tasks, reverse=True):
        total += energy
        last_end = max(last_end, release - (-total // capacity))
    problem.add_clause(at_least(end, min(last_end, LIMIT)) for _, _, end in tasks)


def _greatest(problem: Problem, resource: Capacity) -> int:
    capacity = resource.capacity
    if isinstance(capacity, int):
        return capacity
    if isinstance(capacity, StepFunction):
        return capacity.extremes[1]
    return problem.store.declared(problem.term(capacity))[1]
