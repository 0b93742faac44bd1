"""The disjunctive family: machines that do one thing at a time."""

from collections.abc import Callable, Iterable

from schedra.model import NoOverlap
from schedra.plugin import Dichotomy, Problem, Rule, Strategy, Tactic, Unsuited, Worker, hookimpl
from schedra.toolkit import MachineRule, Ranking, Tasks, mirrored
from schedra_disjunctive import defaults
from schedra_disjunctive.detectable_precedences import DetectablePrecedences
from schedra_disjunctive.edge_finding import EdgeFinding
from schedra_disjunctive.not_first_last import NotLast
from schedra_disjunctive.overload import OverloadCheck
from schedra_disjunctive.pairs import post_pairs
from schedra_disjunctive.timetable import Timetable


def _posting(rule: type[MachineRule], both_ways: bool = True) -> Callable[[Problem, NoOverlap], None]:
    def post(problem: Problem, machine: NoOverlap) -> None:
        tasks = [problem.task(interval) for interval in machine.intervals]
        if len(tasks) > 1:
            for view in (tasks, mirrored(tasks)) if both_ways else (tasks,):
                problem.add(rule(Tasks(problem.store, view)))

    return post


@hookimpl
def schedra_propagators() -> Iterable[Rule]:
    return [
        Rule(
            "disjunctive.timetable",
            "Keeps each task out of the times at which another surely runs.",
            NoOverlap,
            _posting(Timetable),
            enforces=True,
            pays=defaults.only_if_asked,
            unasked="where disjunctive.pairs does not",
            inference={"no_overlap": "basic"},
        ),
        Rule(
            "disjunctive.pairs",
            "Gives each two tasks a literal for their order, to propagate, learn and branch on.",
            NoOverlap,
            post_pairs,
            enforces=True,
            pays=defaults.pairs_pay,
            unasked=defaults.PAIRS,
            inference={"no_overlap": "medium"},
        ),
        Rule(
            "disjunctive.overload",
            "Fails if some tasks need more time than their window holds.",
            NoOverlap,
            _posting(OverloadCheck, both_ways=False),
            pays=defaults.overload_pays,
            unasked=f"on machines of more than {defaults.WIDEST_FOR_EDGE_FINDING} tasks",
        ),
        Rule(
            "disjunctive.detectable-precedences",
            "Starts a task after all those that cannot follow it.",
            NoOverlap,
            _posting(DetectablePrecedences),
            pays=defaults.only_if_asked,
            inference={"no_overlap": "extended"},
        ),
        Rule(
            "disjunctive.not-first-last",
            "Moves a task that cannot come first, or last, among some others.",
            NoOverlap,
            _posting(NotLast),
            pays=defaults.only_if_asked,
            inference={"no_overlap": "extended"},
        ),
        Rule(
            "disjunctive.edge-finding",
            "Moves a task that must come after, or before, all of some others.",
            NoOverlap,
            _posting(EdgeFinding),
            pays=defaults.edge_finding_pays,
            unasked=f"on machines of 4 to {defaults.WIDEST_FOR_EDGE_FINDING} tasks",
            inference={"no_overlap": "extended"},
        ),
    ]


def _ranking(worker: Worker) -> Ranking:
    problem = worker.problem
    machines = [machine.intervals for machine in problem.view.machines]
    ranking = Ranking(worker.store, machines, problem.task, problem.known_order)
    if not len(ranking.start):
        raise Unsuited("it needs a machine on which disjunctive.pairs runs")
    return ranking


@hookimpl
def schedra_strategies() -> Iterable[Strategy | Tactic]:
    summary = "Depth first: orders the machine with the least slack from its front, and then the next."
    return Dichotomy.offers("disjunctive.ranking", defaults.RANKING, summary, _ranking)
