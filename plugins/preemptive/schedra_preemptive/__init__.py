"""The preemptive family: machines on which some or all work may be interrupted."""

from collections.abc import Iterable

from schedra.plugin import Problem, Rule, SharedMachine, hookimpl
from schedra.toolkit import Tasks, mirrored
from schedra_preemptive.edge_finding import MixedEdgeFinding


def _post_edge_finding(problem: Problem, machine: SharedMachine) -> None:
    tasks, is_whole = [job.task for job in machine.jobs], [not job.interval.preemptive for job in machine.jobs]
    for view in (tasks, mirrored(tasks)):
        problem.add(MixedEdgeFinding(Tasks(problem.store, view), is_whole))


@hookimpl
def schedra_propagators() -> Iterable[Rule]:
    return [
        Rule(
            "preemptive.edge-finding",
            "Moves a job that must end after, or start before, all of some others.",
            SharedMachine,
            _post_edge_finding,
            enforces=True,
        ),
    ]
