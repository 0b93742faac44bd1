"""The disjunctive constraint, extended to transitions and alignment (Laborie et al. 2009, section 6)."""

from functools import lru_cache
from itertools import combinations

from schedra.model import IntervalVar, StateFunction, Timeline
from schedra.plugin import FALSE, TRUE, Arc, Problem, minus, negation, view_of
from schedra_state.demands import Demand, demands_of

MAX_DEMANDS = 60
NAME = "state.pairs"


def pairs_pay(problem: Problem, timeline: Timeline) -> bool:
    return len(timeline.uses) <= MAX_DEMANDS


def post_pairs(problem: Problem, timeline: Timeline) -> None:
    """An interval that may have length 0 may lie anywhere, so it has no order."""
    demands = [demand for demand in demands_of(problem, timeline) if problem.store.declared(demand.task.length)[0] > 0]
    for a, b in combinations(demands, 2):
        if not (a.holds or b.holds) or problem.implies(a.task.presence, negation(b.task.presence)):
            continue
        if _clash(problem, a, b) or _clash(problem, b, a):
            _separate(problem, a, b)
        elif a.task != b.task:
            _relate(problem, a, b)


def _clash(problem: Problem, a: Demand, b: Demand) -> bool:
    """Whether `a` has too high a state, or too great a length, ever to share the segment of `b`."""
    is_longer = problem.store.declared(a.task.length)[0] > problem.store.declared(b.task.length)[1]
    return a.use.values[0] > b.use.values[1] or (a.holds and b.align_start and b.align_end and is_longer)


def _transition(first: Demand, second: Demand) -> int:
    """The least time from one to the other, in different segments."""
    if not (first.use.function.transitions and first.holds and second.holds):
        return 0
    return _least_entry(first.use.function, first.use.values, second.use.values)


@lru_cache(maxsize=256)
def _least_entry(function: StateFunction, rows: tuple[int, int], columns: tuple[int, int]) -> int:
    return min(min(row[columns[0] : columns[1] + 1]) for row in (function.transitions or ())[rows[0] : rows[1] + 1])


def _separate(problem: Problem, a: Demand, b: Demand) -> None:
    """One literal says which goes first. Between two intervals it is the one that every rule shares."""
    if a.task == b.task:
        problem.add_clause([negation(a.task.presence)])
        return
    shared = False
    if isinstance(a.use.during, IntervalVar) and isinstance(b.use.during, IntervalVar):
        literal, shared = problem.order(a.use.during, b.use.during), True
    else:
        literal = problem.new_literal(problem.both(a.task.presence, b.task.presence))
    for first, second, guard in ((a, b, literal), (b, a, negation(literal))):
        if (transition := _transition(first, second)) or not shared:
            problem.require(Arc(first.task.end, second.task.start, transition, guard, credit=NAME))


def _relate(problem: Problem, a: Demand, b: Demand) -> None:
    """A literal for each order says that the transition fits between the two. If neither does, they share a segment."""
    presence = problem.both(a.task.presence, b.task.presence)
    aligned = a.holds and b.holds and (a.align_start or a.align_end or b.align_start or b.align_end)
    agreement = _agreement(problem, a, b) if presence == TRUE else []
    if presence == FALSE or not (aligned or agreement):
        return
    a_first, b_first = _precedes(problem, a, b, presence), _precedes(problem, b, a, presence)
    problem.require(Arc(view_of(a_first), minus(view_of(b_first)), -1, credit=NAME))  # not both
    if agreement:
        together = problem.new_literal()
        problem.add_clause([a_first, b_first, together])
        problem.add_clause([negation(a_first), negation(together)])
        problem.add_clause([negation(b_first), negation(together)])
        for low, high in agreement:
            problem.require(Arc(low, high, 0, together, credit=NAME))


def _agreement(problem: Problem, a: Demand, b: Demand) -> list[tuple[int, int]]:
    """The terms that must be in order for the two to have a common state, where that is not certain."""
    if a.use.choice is None and b.use.choice is None:
        return []
    declared = problem.store.declared
    return [(low, high) for low, high in ((a.low, b.high), (b.low, a.high)) if declared(low)[1] > declared(high)[0]]


def _precedes(problem: Problem, first: Demand, second: Demand, presence: int) -> int:
    """If `first` does not, it shares the segment of `second` or follows it. Alignment then orders their ends."""
    literal, transition = problem.new_literal(presence), _transition(first, second)
    otherwise = [(second.task.start, first.task.end, 1 - transition)]
    if first.holds and second.align_start:
        otherwise.append((second.task.start, first.task.start, 0))
    if second.holds and first.align_end:
        otherwise.append((second.task.end, first.task.end, 0))
    problem.require(Arc(first.task.end, second.task.start, transition, literal, credit=NAME))
    for source, target, lag in otherwise:
        problem.require(Arc(source, target, lag, negation(literal), credit=NAME))
    return literal
