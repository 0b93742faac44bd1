"""The two searches, and the switches for their dominance rules."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

from schedra.model import IntervalVar, Model
from schedra.plugin import Dichotomy, Problem, Propagator, Scheme, Strategy, Tactic, Unsuited, Worker, native
from schedra_cumulative.cliques import cliques_of
from schedra_cumulative.dominance import NAME as DOMINANCE
from schedra_cumulative.dominance import post_dominance
from schedra_cumulative.plain_project import is_plain_project

POSTPONE, RANK_FIRST = "postpone", "edge-finding-postpone"
DECOMPOSITION = "cumulative.decomposition"
AT_THE_ROOT = "at the root"

_causes = WeakKeyDictionary[Problem, dict[str, int]]()


@native
class Credit(Propagator):
    """Does nothing. What a scheme imposes under its cause counts for its rule."""


def _credit(problem: Problem, rule: str) -> None:
    problem.add(credit := Credit())
    _causes.setdefault(problem, {})[rule] = credit.cause


def dominance_pays(problem: Problem, model: Model) -> bool | None:
    return problem.strategy in (POSTPONE, RANK_FIRST) if "capacities" in problem.view.parts else None


def decomposition_pays(problem: Problem, model: Model) -> bool | None:
    return problem.strategy == POSTPONE or None


def post_node_or_root_dominance(problem: Problem, model: Model) -> None:
    """The two forms could keep different schedules, so a solve has only one."""
    if problem.strategy in (POSTPONE, RANK_FIRST):
        _credit(problem, DOMINANCE)
    else:
        _causes.setdefault(problem, {})[AT_THE_ROOT] = 0
        post_dominance(problem, model)


def post_decomposition(problem: Problem, model: Model) -> None:
    _credit(problem, DECOMPOSITION)


def _scheme(worker: Worker, machines: Sequence[Sequence[IntervalVar]]) -> Scheme:
    from schedra_cumulative.branching.postponing import OFF, Postponing

    if not is_plain_project(worker.problem.view):
        raise Unsuited("it needs a plain project")
    causes = _causes.get(worker.problem, {})
    is_tactic = worker.problem.strategy not in (POSTPONE, RANK_FIRST)

    def cause(rule: str) -> int:
        return OFF if AT_THE_ROOT in causes else causes.get(rule, 0 if is_tactic and worker.scout.allows(rule) else OFF)

    return Postponing(worker, machines, (cause(DOMINANCE), OFF if machines else cause(DECOMPOSITION)))


def _machines(worker: Worker) -> list[tuple[IntervalVar, ...]]:
    view = worker.problem.view
    return [*(machine.intervals for machine in view.machines), *cliques_of(view)]


def searches() -> list[Strategy | Tactic]:
    return [
        *Dichotomy.offers(
            "cumulative.postponing",
            POSTPONE,
            "Depth first: starts the earliest activity of a project, or has it wait for one that could be in its way.",
            lambda worker: _scheme(worker, ()),
        ),
        *Dichotomy.offers(
            "cumulative.ranking",
            RANK_FIRST,
            "The same, after it has ordered the machines and the sets of activities that can never overlap.",
            lambda worker: _scheme(worker, _machines(worker)),
        ),
    ]
