"""The general search: one set of moves for any mix of machines, crews, calendars, lags and costs."""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from schedra.plugin import ScheduleView, Scout, Unsuited, Worker

if TYPE_CHECKING:
    from schedra_search.plant.planner import Planner

NAME = "search.plant"
FEWEST_TO_SCOUT, FEWEST_IN_A_TEXTBOOK = 150, 50_000
"""The intervals from which a kernel takes long enough to build that it pays to search before."""
HEAD_START = 400_000
"""On a smaller model, the work before its first turn. Most are solved by then, and nothing need be loaded."""
SHOP = {"lags", "machines", "alternatives", "setups", "order rules"}
PROJECT, MULTI_MODE = {"lags", "machines", "capacities"}, {"lags", "capacities", "alternatives", "conditions"}
Step = Callable[[], int | None]


def is_textbook(view: ScheduleView) -> bool:
    """Whether `search.tabu`, `search.lists` or another family knows all of the model, and does better on it."""
    if not view.costs:
        return False
    cost, tasks, parts = view.costs[0], view.tasks, view.parts
    if 2 * tasks.is_preemptive.sum() > len(view.intervals) or (parts <= {"machines", "preemption"} and not cost.timed):
        return True
    if not cost.is_makespan or not view.lags.is_forward.all():
        return False
    if "capacities" in parts:
        has_budgets_alone = parts <= MULTI_MODE and not view.clauses and not any(cap.timed for cap in view.caps)
        return parts <= PROJECT or has_budgets_alone
    holdings = np.bincount(
        np.concatenate([np.zeros(0, int), *(machine.tasks for machine in view.machines)]), minlength=1
    )
    is_open_shop = parts <= {"machines"} and holdings.max() <= 2
    return bool(
        is_open_shop or (parts <= SHOP and holdings.max() <= 1 and ("lags" in parts or "alternatives" not in parts))
    )


def goes_ahead(scout: Scout) -> bool:
    """Whether it searches before the kernel is built, and goes on after."""
    return scout.allows(NAME) and len(scout.view.intervals) >= FEWEST_TO_SCOUT and not is_textbook(scout.view)


def planner_of(scout: Scout) -> "Planner":
    from schedra_search.plant.planner import Planner

    if NAME not in scout.kept:
        scout.kept[NAME] = Planner(scout)
    return scout.kept[NAME]


def scout_plant(scout: Scout) -> Step:
    count = len(scout.view.intervals)
    if count < FEWEST_TO_SCOUT or (is_textbook(scout.view) and count < FEWEST_IN_A_TEXTBOOK):
        raise Unsuited("the search ended before it had anything to do")
    planner = planner_of(scout)
    wants_one = is_textbook(scout.view)
    return lambda: None if wants_one and planner.schedule else planner.advance(scout.used)


def prepare_plant(worker: Worker) -> Step:
    view = worker.problem.view
    if is_textbook(view):
        raise Unsuited("a special search knows all of this model")
    if len(view.intervals) < 3:
        raise Unsuited("it needs three intervals")

    @cache
    def built() -> Step:
        from schedra_search.plant.exchange import Exchange

        return Exchange(worker, planner_of(worker.scout)).step

    head_start = HEAD_START * (len(view.intervals) < FEWEST_TO_SCOUT)
    return lambda: 0 if worker.work < head_start else built()()


def prepare_priorities(worker: Worker) -> None:
    raise Unsuited(f"its moves run within {NAME}")
