"""What the tactics of this family share: when they begin, and how they publish."""

from collections.abc import Callable, Iterator

from schedra.plugin import Unsuited, Worker
from schedra_costs.ascent import Ascent
from schedra_costs.reading.domains import Domains
from schedra_costs.reading.workload import MOST_COST, Workload

SLICE = 1_000_000
STEPS_PER_WORK = 20
"""So many of the relaxations' innermost steps take as long as a deduction."""
WORK_PER_TASK, FRESH_FOR = 150, 30
"""What reading the model costs, and how many times that the worker works before it is read again."""
MOST_STEPS, CAUTION, TOLERANCE = 5000, 0.6, 0.002
FINEST = 1 << 44
"""A relaxation counts the whole range of the costs as about so many units."""
Slices = Iterator[int]


class Reader:
    """Reads the root of one worker's kernel, for all of its relaxations."""

    def __init__(self, worker: Worker) -> None:
        self._worker, self._due = worker, 0
        self._workload: Workload | None = None

    def workload(self) -> Workload:
        worker = self._worker
        if self._workload is None or worker.work >= self._due:
            worker.is_possible([])
            view = worker.problem.view
            self._workload = Workload(view, view.costs[0], Domains.of(worker.problem, worker.store))
            worker.spend(work := WORK_PER_TASK * len(view.intervals))
            self._due = worker.work + FRESH_FOR * work
        return self._workload


def reader_of(worker: Worker) -> Reader:
    return worker.scout.kept.setdefault(Reader, Reader(worker))


def scale_for(cost_range: float) -> int:
    """What a unit of the objective is to count."""
    if cost_range > MOST_COST:
        raise Unsuited("its costs are too large to be added up exactly")
    return max(int(FINEST / cost_range), 1)


def horizon(worker: Worker, workload: Workload) -> tuple[int, int]:
    """The time that is worth pricing, in grains: all that the windows allow, or a little more than the best takes."""
    schedule, start = worker.best_schedule, int(workload.earliest.min())
    assert schedule is not None
    taken = max(int(schedule.end[schedule.present].max(initial=0)) // workload.grain - start, 1)
    allowed = max(int(workload.last_end.max()) - start, 1)
    return start, start + (allowed if allowed <= 1.3 * taken else taken + taken // 20 + 1)


def climb(ascent: Ascent, steps: Iterator[int], target: Callable[[], float]) -> Slices:
    """Its steps in slices, each with the `target` of the moment."""
    ascent.target, done = target(), 0
    for work in steps:
        done += work
        if done >= SLICE:
            yield done // STEPS_PER_WORK
            ascent.target, done = target(), 0
    yield done // STEPS_PER_WORK + 1


def ascend(worker: Worker, ascent: Ascent, steps: Iterator[int], constant: int, scale: int) -> Slices:
    """The same for a relaxation whose value, over `scale` and plus `constant`, is a bound."""
    for work in climb(ascent, steps, lambda: float((best_of(worker) - constant) * scale)):
        worker.raise_bound(worker.capped(constant - (-ascent.best_total // scale)))
        yield work


def rounds(ascent: Ascent, method: Callable[[int, float], Iterator[int]], steps: int, boldness: float) -> Iterator[int]:
    """Ever longer and more careful ones, until one hardly narrows the way to the target."""
    while steps <= MOST_STEPS:
        before = ascent.best
        yield from method(steps, boldness)
        if ascent.best >= ascent.target or ascent.best - before < TOLERANCE * (ascent.target - ascent.best):
            return
        steps, boldness = 2 * steps, boldness * CAUTION


def best_of(worker: Worker) -> int:
    assert worker.best is not None
    return worker.best
