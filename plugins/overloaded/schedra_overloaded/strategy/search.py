"""The search for the fewest late jobs, as a strategy of its own and as a tactic of the default one."""

from collections.abc import Callable, Iterator

from schedra.model import IntervalVar
from schedra.plugin import Outcome, Unsuited, Worker, at_least, at_most, negation
from schedra_overloaded.dominance.rule import dominance_of
from schedra_overloaded.strategy.brancher import SmallAndWide
from schedra_overloaded.strategy.greedy import Greedy
from schedra_overloaded.structure import structure_of

FIRST_RESTART, RESTART_GROWTH = 100, 1.1
SLICE = 50  # conflicts
MOST_JOBS_FOR_SLICES = 500  # one dive takes quadratic time
WORK_PER_JOB = 20  # for each conflict or decision of a slice, in hundredths of a deduction


def prepare_strategy(worker: Worker) -> Callable[[], None]:
    """Looks in turn for any better schedule, and for one near the bound, whose refutation raises the bound."""
    brancher, objective = worker.adopt(SmallAndWide(worker)), worker.problem.objective
    machines = _greedy_machines(worker)

    def run() -> None:
        if machines:
            _propose(worker, machines)
        conflicts, stride, climbing = float(FIRST_RESTART), 1, worker.index % 2 == 1
        while worker.active:
            if climbing and objective is not None and (best := worker.best) is not None:
                target = worker.bound + min(stride, (best - worker.bound + 1) // 2) - 1
                outcome = worker.search(brancher, int(conflicts), [at_most(objective, target)])
                if outcome is Outcome.REFUTED:
                    worker.raise_bound(target + 1)
                stride = 2 * stride if outcome is Outcome.REFUTED else max(stride // 2, 1)
            else:
                outcome = worker.search(brancher, int(conflicts))
            if outcome is Outcome.PAUSED:
                conflicts, climbing = min(conflicts * RESTART_GROWTH, 1e9), not climbing

    return run


def prepare_tactic(worker: Worker) -> Callable[[], int | None] | None:
    machines = _greedy_machines(worker)
    if not machines:
        raise Unsuited("it needs a machine whose absent jobs cost something")
    jobs = sum(len(overload.intervals) for overload in structure_of(worker.problem).overloads)
    brancher = worker.adopt(SmallAndWide(worker)) if jobs <= MOST_JOBS_FOR_SLICES else None

    def slices() -> Iterator[int]:
        _propose(worker, machines)
        yield jobs
        while brancher:
            worker.search(brancher, SLICE)
            yield jobs * (jobs + SLICE) * WORK_PER_JOB // 100

    running = slices()
    return lambda: next(running, None)


def _greedy_machines(worker: Worker) -> list[Greedy]:
    """For the first worker: the machines of the objective, or else those of the first constraint that has some."""
    tallies = structure_of(worker.problem).tallies
    return [Greedy(worker, overload) for overload in tallies[0].overloads] if tallies and worker.index == 0 else []


def _propose(worker: Worker, machines: list[Greedy]) -> None:
    spans: dict[IntervalVar, tuple[int, int]] = {}
    for machine in machines:
        spans |= machine.spans()
    if dominance := dominance_of(worker.problem):
        spans = dominance.conform(spans)
    literals = []
    for interval in (interval for machine in machines for interval in machine.intervals):
        task = worker.problem.task(interval)
        if interval in spans:
            (start, end), bounds = spans[interval], (at_least, at_most)
            literals += [task.presence, *(bound(task.start, start) for bound in bounds)]
            literals += [bound(task.end, end) for bound in bounds]
        elif interval.optional:
            literals.append(negation(task.presence))
    worker.propose(literals)
