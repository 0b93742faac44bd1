"""A search in which each change of day or machine has a price."""

from collections.abc import Callable
from math import ceil
from typing import Any, TypeVar

from attrs import evolve

from schedra.errors import InputError
from schedra.language import LIMIT, Constant, Expression, IntervalVar, Model, Objective, Solution
from schedra.language.functions import max_of, presence_of, start_of
from schedra.language.model import variant
from schedra.replanning.places import Days, tasks_of
from schedra.solving.hints import Hint
from schedra.solving.monitor import Monitor, WithoutFigures
from schedra.solving.options import Options
from schedra.solving.result import Result, Status

Found = TypeVar("Found", bound=Result)
Solve = Callable[[Model, Options, Monitor, Hint], Found]

WORTH = 0.5
"""To move every task would have to gain so many times the objective of the plainly repaired plan."""


def replan(
    model: Model, previous: Hint, price: float | None, options: Options, monitor: Monitor, solve: Solve[Found]
) -> Found:
    """`price` is what a move must gain, in the model's objective. Without one, a plan that still holds is kept."""
    if price is not None and not 0 <= price <= LIMIT:
        raise InputError(f"the stability must be a number from 0 to 2^38, not {price!r}")
    if price == 0:
        return solve(model, options, monitor, previous)
    options = options.with_defaults(model.advice.options)
    tasks, quiet = tasks_of(model), WithoutFigures(monitor)
    start, spent = previous, 0.0
    if price is None:
        first = solve(model, evolve(options, solution_limit=1, on_solution=None, checkpoint=None), quiet, previous)
        if first.solution is None or first.stats["interrupted"] or _is_kept(first.solution, previous, tasks):
            return first
        spent, start = first.stats["solve_seconds"], Hint.of(model, first.solution)
        price = WORTH * abs(first[_main(model).written]) / len(tasks) if model.objectives else 1
    goals = _objectives(model, previous, tasks, price)

    def run(stage: Model, hint: Hint, spent: float) -> Found:
        limit = None if options.time_limit is None else max(options.time_limit - spent, 0)
        callback = options.on_solution
        hear = (lambda result: callback(_as_of(model, result))) if callback else None
        return solve(stage, evolve(options, time_limit=limit, on_solution=hear), quiet, hint)

    result = run(variant(model, goals[:-1] or goals), start, spent)
    if result.status is Status.OPTIMAL and result.solution and len(goals) > 1:  # the last goal gets what time is left
        settled = variant(model, goals[-1:])
        settled.add(goal.as_good_as(result.solution) for goal in goals[:-1])
        result = run(settled, Hint.of(model, result.solution), spent + result.stats["solve_seconds"])
    return _as_of(model, result)


def _is_kept(solution: Solution, previous: Hint, tasks: dict[IntervalVar, tuple[IntervalVar, ...]]) -> bool:
    def is_in_place(interval: IntervalVar) -> bool:
        place = previous.places[interval]
        return solution[interval].start == (place and place.start)

    known = (interval for interval, place in previous.places.items() if place or interval in tasks)
    return all(task in previous.places for task in tasks) and all(map(is_in_place, known))


def _main(model: Model) -> Objective:
    return model.objectives[model.legend.is_ranked(model.objectives)]


def _objectives(
    model: Model, previous: Hint, tasks: dict[IntervalVar, tuple[IntervalVar, ...]], price: float
) -> list[Objective]:
    """The main one with the price of the moves, the others, and last how far the tasks shift."""
    days, moves, shifts = Days(model.legend.clock, previous), list[Expression](), list[Expression]()
    for task, options in tasks.items():
        if not (place := previous.places.get(task)):
            continue
        (dawn, dusk), start = days.around(place.start), start_of(task, place.start)
        moves += [start < dawn, start >= dusk, *[~presence_of(task)] * task.optional]
        moves += [~presence_of(option) for option in options if previous.places.get(option)]
        shifts.append(max_of(start - place.start, place.start - start))
    if not moves:
        return [*model.objectives, Objective(Constant(0), False)]
    count, shift = sum(moves[1:], moves[0]), Objective(sum(shifts[1:], shifts[0]), False)
    if not model.objectives:
        return [Objective(count, False), shift]
    main = _main(model)
    cost = (-main.expression if main.maximize else main.expression) + max(ceil(price * main.scale), 1) * count
    return [*(Objective(cost, False) if goal is main else goal for goal in model.objectives), shift]


def _as_of(model: Model, result: Found) -> Found:
    """What is proved of the price of moves says nothing of the user's objective."""
    if result.solution is None:
        return evolve(result, model=model, bound=None)
    objective = next(iter(model.legend.values(model.objectives, result.solution)), None)
    stats: dict[str, Any] = result.stats | {"progress": []}
    return evolve(result, status=Status.FEASIBLE, objective=objective, bound=None, model=model, stats=stats)
