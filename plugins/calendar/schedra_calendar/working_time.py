"""A second copy of a machine, on the clock of its calendar."""

from collections import defaultdict
from collections.abc import Iterable

from schedra.model import FULL, LIMIT, ForbidExtent, IntervalVar, Model, NoOverlap, StepFunction
from schedra.plugin import Problem, Task, at_least, at_most, bound_in, constant, minus, native, plus
from schedra_calendar.rows import Row, TaskRule
from schedra_calendar.timeline import Timeline

FEWEST, MOST_INTERVALS = 3, 400
WORK_FROM, WORK_UNTIL, START_FROM, START_UNTIL = range(4)


@native
class WorkingStart(TaskRule):
    """A row's `size` is the whole units of work that its calendar allows before its start. O(log steps)."""

    timeline: Timeline

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline

    def wakers_of(self, task: Task, size: int) -> Iterable[int]:
        return task.start, minus(task.start), size, minus(size)

    def enforce(self) -> bool:
        store, timeline = self.store, self.timeline
        return (
            self.raise_lower(self.size, timeline.work_before(store.lower(self.start)) // FULL, WORK_FROM)
            and self.lower_upper(self.size, timeline.work_before(store.upper(self.start)) // FULL, WORK_UNTIL)
            and self.raise_lower(self.start, self.first_start(store.lower(self.size)), START_FROM)
            and self.lower_upper(self.start, self.first_start(store.upper(self.size) + 1) - 1, START_UNTIL)
        )

    def first_start(self, work: int) -> int:
        return min(max(self.timeline.time_of(FULL * work), -LIMIT - 1), LIMIT + 2)

    def justify(self, literal: int, note: int, event: int) -> None:
        store, timeline = self.store, self.timeline
        if note == WORK_FROM:
            store.because(at_least(self.start, self.first_start(bound_in(literal, self.size))))
        elif note == WORK_UNTIL:
            store.because(at_most(self.start, self.first_start(1 - bound_in(literal, minus(self.size))) - 1))
        elif note == START_FROM:
            store.because(at_least(self.size, timeline.work_before(bound_in(literal, self.start) - 1) // FULL + 1))
        else:
            store.because(
                at_most(self.size, timeline.work_before(1 - bound_in(literal, minus(self.start))) // FULL - 1)
            )


def working_time_pays(problem: Problem, model: Model) -> bool | None:
    """Where the loads of the machines decide."""
    view = problem.view
    if "machines" not in view.parts or view.parts.isdisjoint(("intensities", "calendars")):
        return None
    return len(view.intervals) <= MOST_INTERVALS and (not view.costs or view.costs[0].tails is not None)


def post_working_time(problem: Problem, model: Model) -> None:
    """Tasks that do not overlap in time do not overlap in work either, and there no break lies between them."""
    view, calendar_of = problem.view, dict[IntervalVar, tuple[StepFunction, int]]()
    whole = {
        function: StepFunction((time, FULL * (value > 0)) for time, value in function.steps)
        for function in view.functions
    }
    for ban in view.calendars.constraints:
        if isinstance(ban, ForbidExtent):
            calendar_of[ban.interval] = whole[ban.function], ban.interval.windows()[2][0]
    calendar_of |= {task: (task.intensity, task.sizes()[0]) for task in view.intervals if task.intensity is not None}
    rows, timelines = defaultdict[StepFunction, list[Row]](list), dict[StepFunction, Timeline]()
    for machine in view.machines:
        groups = defaultdict[StepFunction, list[IntervalVar]](list)
        for interval in dict.fromkeys(machine.intervals):
            if interval in calendar_of and calendar_of[interval][1] > 0 and not interval.preemptive:
                groups[calendar_of[interval][0]].append(interval)
        for function, intervals in groups.items():
            timeline = timelines.get(function) or timelines.setdefault(function, Timeline(function, False))
            starts = [problem.store.declared(problem.task(interval).start) for interval in intervals]
            windows = [[int(timeline.work_before(time)) // FULL for time in window] for window in starts]
            if len(intervals) >= FEWEST and max(high for _, high in windows) <= LIMIT:
                twins = []
                for interval, window in zip(intervals, windows, strict=True):
                    task, size = problem.task(interval), calendar_of[interval][1]
                    start = problem.new_variable(window[0], window[1], task.presence)
                    rows[function].append((*task, start))
                    twins.append(
                        problem.stand_in(Task(start, plus(start, size), constant(size), task.presence), interval)
                    )
                problem.suggest(NoOverlap(tuple(twins)))
    for function, own in rows.items():
        WorkingStart(timelines[function]).post_for(problem, own)
