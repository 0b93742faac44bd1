"""A schedule as a planner counts it: by order."""

from collections import defaultdict

from attrs import frozen

from schedra.reports.overview import Overview
from schedra.reports.views import TaskView


@frozen(eq=False)
class OrderView:
    """A job, or a task without one."""

    name: str
    tasks: list[TaskView]
    start: int | None
    finish: int | None
    """None if it is left out."""
    due: int | None
    """That of the task which is latest, or else the last one."""
    lateness: int

    @property
    def is_late(self) -> bool:
        """One that has a due date and is left out is late too."""
        return self.lateness > 0 or (self.finish is None and self.due is not None)


def orders_of(overview: Overview) -> list[OrderView]:
    """In the order of their first rows."""
    groups = defaultdict[str | TaskView, list[TaskView]](list)
    for task in overview.tasks:
        groups[task.job or task].append(task)
    return list(map(_order, groups.values()))


def _order(tasks: list[TaskView]) -> OrderView:
    present = [task for task in tasks if task.present]
    lateness, due = max(((task.lateness, task.due) for task in tasks if task.due is not None), default=(0, None))
    start, finish = min((task.start for task in present), default=None), max((t.end for t in present), default=None)
    return OrderView(tasks[0].job or tasks[0].name, tasks, start, finish, due, lateness)
