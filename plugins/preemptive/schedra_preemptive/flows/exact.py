"""What the rules of one machine share, each part posted once: working time, the flow, and its check."""

from weakref import WeakKeyDictionary

from schedra.model import StepFunction
from schedra.plugin import Job, Problem, SharedMachine, Task
from schedra_preemptive.flows.cut import Cut
from schedra_preemptive.flows.demands import Demands
from schedra_preemptive.flows.flow import Flow
from schedra_preemptive.flows.rules import FlowCheck
from schedra_preemptive.working_time import in_working_time

_cuts = WeakKeyDictionary[Problem, dict[SharedMachine, Cut]]()
_twins = WeakKeyDictionary[Problem, dict[SharedMachine, list[list[Task]]]]()


def enforce_pins_and_calendars(problem: Problem, machine: SharedMachine) -> None:
    """For a rule that enforces only that each job's work fits its window."""
    if any(job.pinned or job.calendar for job in machine.jobs):
        by_calendar(problem, machine)
        if len(machine.jobs) > 1:
            checked_flow(problem, machine)


def checked_flow(problem: Problem, machine: SharedMachine) -> Cut:
    """The machine's flow and its cut. They come with the check, which enforces the machine."""
    cuts = _cuts.setdefault(problem, {})
    if machine not in cuts:
        by_calendar(problem, machine)
        cuts[machine] = Cut(Flow(Demands(problem.store, machine.jobs)))
        problem.add(FlowCheck(cuts[machine]))
    return cuts[machine]


def by_calendar(problem: Problem, machine: SharedMachine) -> list[list[Task]]:
    """For each calendar, its jobs in its working time."""
    twins = _twins.setdefault(problem, {})
    if machine not in twins:
        groups: dict[StepFunction, list[Job]] = {}
        for job in machine.jobs:
            if job.calendar is not None:
                groups.setdefault(job.calendar, []).append(job)
        twins[machine] = [in_working_time(problem, calendar, jobs) for calendar, jobs in groups.items()]
    return twins[machine]
