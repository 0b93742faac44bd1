"""Which relaxations suit a model, and when each begins. Nothing is loaded before that."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from importlib import import_module

import numpy as np

from schedra.model import Model
from schedra.plugin import END, Arc, CostFunction, Problem, ScheduleView, Unsuited, Worker, constant

HEAD_START, MAKESPAN_HEAD_START = 600_000, 4_000_000
"""The work before a first turn. Most small models are solved by then."""
FEWEST_CHARGES, MOST_CAPS = 5, 4
MOST_FOR_COMPLETION, MOST_FOR_FLOW = 100, 300  # intervals
RESOURCES = "machines", "capacities", "stocks", "states"
Step = Callable[[], int | None]


def completion_pays(problem: Problem, model: Model) -> bool | None:
    if not is_over_tasks(problem) or problem.view.parts.isdisjoint(RESOURCES):
        return None
    return len(problem.view.intervals) <= MOST_FOR_COMPLETION and _is_sum(problem)


def is_over_tasks(problem: Problem) -> bool:
    return problem.objective is not None and len(problem.view.costs[0].charges) > 1


def post_completion(problem: Problem, model: Model) -> None:
    from schedra_costs.rules import completion

    for cost, limit in _limited(problem):
        with suppress(Unsuited):
            completion.post_completion(problem, cost, limit)


def post_flow(problem: Problem, arcs: Sequence[Arc]) -> None:
    if not problem.is_forced:
        if not is_over_tasks(problem) or not _pulls_later(problem.view.costs[0]):
            return
        if len(problem.view.intervals) > MOST_FOR_FLOW or not _is_sum(problem):
            problem.hold_back(
                f"off: it runs unasked on {FEWEST_CHARGES} charges or more and up to {MOST_FOR_FLOW} intervals"
            )
            return
    from schedra_costs.rules import flow

    for cost, limit in _limited(problem):
        flow.post_flow(problem, arcs, cost, limit)


def post_dominance(problem: Problem, model: Model) -> None:
    from schedra_costs.rules import dominance

    dominance.post_dominance(problem)


def _limited(problem: Problem) -> list[tuple[CostFunction, int]]:
    """Each sum over times, with the term that it cannot pass."""
    view = problem.view
    limited = [(cap, constant(0)) for cap in view.caps if problem.is_forced or len(cap.charges) >= FEWEST_CHARGES]
    return limited[:MOST_CAPS] + ([] if problem.objective is None else [(view.costs[0], problem.objective)])


def _is_sum(problem: Problem) -> bool:
    return problem.objective is not None and len(problem.view.costs[0].charges) >= FEWEST_CHARGES


def _pulls_later(cost: CostFunction) -> bool:
    _, task, point, slope, _, _ = cost.lines.T
    return bool(((task >= 0) & ((slope < 0) | (point > END))).any())


def prepare_capacities(worker: Worker) -> Step:
    view = _view_of(worker)
    cost = view.costs[0]
    if cost.is_makespan or not (len(cost.charges) or cost.absences):
        raise Unsuited("the objective is no sum over tasks")
    if not len(cost.charges) and view.clauses:
        raise Unsuited("only presences cost, and it does not know the logic between them")
    if view.parts.isdisjoint(RESOURCES):
        raise Unsuited("the model has no resource")
    if view.parts <= {"machines", "setups"} and _is_sequencing(view) and worker.scout.allows("costs.sequences"):
        raise Unsuited("costs.sequences knows all that it would")
    return _later(worker, "capacities", HEAD_START)


def prepare_sequences(worker: Worker) -> Step:
    view = _view_of(worker)
    if view.costs[0].is_makespan or not view.costs[0].timed:
        raise Unsuited("the objective is no sum over tasks")
    if not _is_sequencing(view):
        raise Unsuited("it needs machines whose jobs hardly wait for each other")
    return _later(worker, "sequences", HEAD_START)


def prepare_tours(worker: Worker) -> Step:
    view = _view_of(worker)
    cost = view.costs[0]
    if cost.transitions:
        return _later(worker, "tours", HEAD_START)
    if cost.tails is None or (len(cost.charges) > 2 and not cost.is_makespan):
        raise Unsuited("the objective is neither a makespan nor has prices for setups")
    if not view.parts & {"setups", "alternatives", "calendars", "intensities", "stocks", "states"}:
        raise Unsuited("propagation knows the loads")
    return _later(worker, "tours", MAKESPAN_HEAD_START)


def _view_of(worker: Worker) -> ScheduleView:
    if worker.problem.objective is None:
        raise Unsuited("the model has no objective")
    if worker.ordinal:
        raise Unsuited("the first worker runs it")
    return worker.problem.view


def _is_sequencing(view: ScheduleView) -> bool:
    """Whether the operations on machines are far more than the lags."""
    on_machines = np.unique(np.concatenate([np.zeros(0, int), *(machine.tasks for machine in view.machines)]))
    return 4 * len(view.lags.first) < len(on_machines) - len(view.alternatives.member) + len(view.alternatives)


def _later(worker: Worker, package: str, head_start: int) -> Step:
    def slices() -> Iterator[int]:
        while worker.best is None or worker.work < head_start:
            yield 0
        yield from import_module(f"schedra_costs.{package}.tactic").slices(worker)

    running = slices()
    return lambda: next(running, None)
