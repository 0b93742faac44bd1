"""The preemptive family: machines on which some or all work may be interrupted."""

from collections.abc import Iterable

from schedra.model import Preemption
from schedra.plugin import (
    Problem,
    Reformulation,
    Reformulator,
    Rule,
    ScheduleView,
    SharedMachine,
    Strategy,
    Tactic,
    hookimpl,
)
from schedra.toolkit import Tasks, mirrored
from schedra_preemptive import branching
from schedra_preemptive.jackson import prepare_jackson
from schedra_preemptive.sharing.pool import Pool
from schedra_preemptive.sharing.tactic import prepare_wide_windows


def _post_timetable(problem: Problem, machine: SharedMachine) -> None:
    from schedra_preemptive.timetable import MixedTimetable

    tasks, is_whole = [job.task for job in machine.jobs], [not job.interval.preemptive for job in machine.jobs]
    for view in (tasks, mirrored(tasks)):
        problem.add(MixedTimetable(Tasks(problem.store, view), is_whole, [job.pinned for job in machine.jobs]))


def _post_pairs(problem: Problem, machine: SharedMachine) -> None:
    from schedra_preemptive.pairs import MixedPairs

    tasks, is_whole = [job.task for job in machine.jobs], [not job.interval.preemptive for job in machine.jobs]
    for view in (tasks, mirrored(tasks)):
        problem.add(MixedPairs(Tasks(problem.store, view), is_whole))


def _post_edge_finding(problem: Problem, machine: SharedMachine) -> None:
    from schedra_preemptive.edge_finding import MixedEdgeFinding
    from schedra_preemptive.flows.exact import by_calendar, enforce_pins_and_calendars

    tasks, is_whole = [job.task for job in machine.jobs], [not job.interval.preemptive for job in machine.jobs]
    for view in (tasks, mirrored(tasks)):
        problem.add(MixedEdgeFinding(Tasks(problem.store, view), is_whole))
    enforce_pins_and_calendars(problem, machine)
    for twins in by_calendar(problem, machine):
        for view in (twins, mirrored(twins)) if len(twins) > 1 else ():
            problem.add(MixedEdgeFinding(Tasks(problem.store, view), [False] * len(twins)))


def _post_flow_check(problem: Problem, machine: SharedMachine) -> None:
    from schedra_preemptive.flows.exact import checked_flow

    checked_flow(problem, machine)


def _post_flow_capacities(problem: Problem, machine: SharedMachine) -> None:
    from schedra_preemptive.flows.exact import checked_flow
    from schedra_preemptive.flows.rules import FlowCapacities

    problem.add(FlowCapacities(checked_flow(problem, machine)))


def _post_flow_bounds(problem: Problem, machine: SharedMachine) -> None:
    from schedra_preemptive.flows.exact import checked_flow
    from schedra_preemptive.flows.rules import FlowBounds

    problem.add(FlowBounds(checked_flow(problem, machine), is_thorough=problem.is_forced))


def _post_pool(problem: Problem, pool: Pool) -> None:
    from schedra_preemptive.sharing.check import PoolCheck

    problem.add(PoolCheck(problem, pool))


def _flow_bounds_pay(problem: Problem, machine: SharedMachine) -> bool:
    """Edge-finding sees all that one calendar does to windows, but not how several interlock."""
    calendars = {job.calendar for job in machine.jobs}
    return len(machine.jobs) > 1 and any(calendars) and (len(calendars) > 1 or any(job.pinned for job in machine.jobs))


@hookimpl
def schedra_propagators() -> Iterable[Rule]:
    return [
        Rule(
            "preemptive.timetable",
            "Keeps jobs out of the times at which another surely works.",
            SharedMachine,
            _post_timetable,
            pays=lambda problem, machine: False,
        ),
        Rule(
            "preemptive.pairs",
            "Leaves room for the work of each two jobs.",
            SharedMachine,
            _post_pairs,
            pays=lambda problem, machine: False,
        ),
        Rule(
            "preemptive.edge-finding",
            "Moves a job that must end after, or start before, all of some others.",
            SharedMachine,
            _post_edge_finding,
            enforces=True,
        ),
        Rule(
            "preemptive.flow-check",
            "Fails if no flow carries the work of all jobs to the times at which they may run.",
            SharedMachine,
            _post_flow_check,
            enforces=True,
            pays=lambda problem, machine: False,
        ),
        Rule(
            "preemptive.flow-capacities",
            "Bounds a job by the least and the most work that flows let it do in each stretch of time.",
            SharedMachine,
            _post_flow_capacities,
            enforces=True,
            pays=lambda problem, machine: False,
        ),
        Rule(
            "preemptive.flow-bounds",
            "Gives each job the tightest bounds that some flow reaches.",
            SharedMachine,
            _post_flow_bounds,
            enforces=True,
            pays=_flow_bounds_pay,
            unasked="with several calendars, or with one and pinned jobs",
        ),
        Rule(
            "preemptive.pool-check",
            "Fails unless work that holds a share of a capacity, or several resources at once, fits its windows.",
            Pool,
            _post_pool,
            enforces=True,
        ),
    ]


def _reformulator(view: ScheduleView, preemption: Preemption, optimizing: bool) -> Reformulator:
    from schedra_preemptive.parts.reformulator import Preemptions

    return Preemptions(view, preemption, optimizing)


@hookimpl
def schedra_reformulations() -> Iterable[Reformulation]:
    summary = "Solves preemptive work as shared machines, pools and unit pieces, and finds its parts afterwards."
    return [Reformulation("preemptive.parts", summary, Preemption, _reformulator)]


@hookimpl
def schedra_strategies() -> Iterable[Strategy | Tactic]:
    jackson = Tactic("preemptive.jackson", "Local search on the priorities of a preemptive shop.", prepare_jackson)
    wide = Tactic("preemptive.wide-windows", "Bisects the makespan of work under a capacity.", prepare_wide_windows)
    return [jackson, wide, *branching.searches()]
