"""The earliest end of new work that makes no other order later than it is."""

from collections import defaultdict
from fractions import Fraction

from attrs import evolve

from schedra.errors import InputError
from schedra.language import IntervalVar, Model, Objective
from schedra.language.functions import end_of, max_of, presence_of
from schedra.language.model import variant
from schedra.replanning.places import tasks_of
from schedra.solving.frozen import extended
from schedra.solving.hints import Hint


def orders_of(model: Model) -> dict[str, list[IntervalVar]]:
    """A task without a job is an order by itself."""
    orders = defaultdict[str, list[IntervalVar]](list)
    for task in tasks_of(model):
        row = model.legend.rows.get(task)
        orders[(row and row.job) or task.name].append(task)
    return orders


def promising(model: Model, previous: Hint) -> tuple[Model, dict[str, list[IntervalVar]]]:
    """A model that minimises the last end of the orders that `previous` lacks, and those orders.

    Each other order ends by its due date or, if it is late or has none, no later than it did.
    """
    orders, show, bounds = orders_of(model), model.legend.clock.show_moment, {}
    new = {name: tasks for name, tasks in orders.items() if not any(task in previous.places for task in tasks)}
    if not new:
        raise InputError("there is nothing to promise: the earlier plan has every order")
    for name, tasks in orders.items():
        places = {task: place for task in tasks if (place := previous.places.get(task))}
        if places:
            last = max(at.start + task.size[0] if at.end is None else at.end for task, at in places.items())
            dues = {row.due for task in tasks if (row := model.legend.rows.get(task))}
            for task in tasks:
                row, own = model.legend.rows.get(task), places.get(task)
                reached = own.end if len(dues) > 1 and row and row.due is not None and own and own.end else last
                limit = reached if row is None or row.due is None else max(reached, row.due)
                bounds[end_of(task, limit) <= limit] = f"promised: {task.name} of {name} ends by {show(limit)}"
        kept = places if places else new.get(name, ())
        bounds |= {presence_of(task): f"promised: {task.name} is done" for task in kept if task.optional}
    goal = Objective(max_of([end_of(task) for tasks in new.values() for task in tasks]), False)
    twin = extended(variant(model, [goal]), bounds)
    twin.legend = evolve(
        twin.legend, objective="promise", measure="moment", scale=Fraction(1), omission=0, left_out=None
    )
    return twin, new
