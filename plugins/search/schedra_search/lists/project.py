"""A model as activities, arcs and packed demands, if it is a project."""

from collections import Counter
from collections.abc import Sequence
from itertools import compress

import numpy as np
from attrs import evolve, frozen

from schedra.model import (
    Alternative,
    Capacity,
    Comparison,
    Constraint,
    IntervalVar,
    NoOverlap,
    Precedence,
    variables_in,
)
from schedra.plugin import Floats, Ints, Problem, ints
from schedra.toolkit import Budgets
from schedra_search.tabu.shop import NEVER, NotAShopError, final_offsets

WORD_BITS, MOST_WORDS = 62, 16
MOST_CELLS = 2_000_000  # activities times resources


@frozen(eq=False)
class Project:
    """An activity is a mandatory interval, and its modes are its options, or else itself. Deadlines are left out.

    Several resources share a word, each with a guard bit above its amount, so one subtraction tests them all.
    """

    activities: list[IntervalVar]
    modes: list[IntervalVar]
    first_mode: Ints
    length: Ints
    """Per mode: its least."""
    release: Ints
    final: Ints
    """What the objective adds to each end, or `NEVER`."""
    arcs: Ints
    """Rows of source, target, and the delay from end to start."""
    demand: Ints
    """A row of words for each mode."""
    capacity: Ints
    guards: Ints
    load: Ints
    """Per mode: its energy, in thousandths of all capacities."""
    use: Ints
    """By mode and budget."""
    limits: Ints
    price: Floats

    @classmethod
    def of(cls, problem: Problem) -> "Project | None":
        constraints = problem.model.requirements()
        try:
            return cls._read(problem, constraints) if Capacity in map(type, constraints) else None
        except NotAShopError:
            return None

    @classmethod
    def _read(cls, problem: Problem, constraints: list[Constraint]) -> "Project":
        model, store, budgets = problem.model, problem.store, Budgets.of(problem.model)
        groups = _groups(model.intervals, constraints)
        needs = [_resource(one) for one in constraints if not isinstance(one, Precedence | Alternative | Comparison)]
        if len(needs) > MOST_WORDS * WORD_BITS // 2 or len(needs) * len(groups) > MOST_CELLS:
            raise NotAShopError
        if not model.objective or (not budgets and Comparison in map(type, constraints)):
            raise NotAShopError
        lengths = {one: store.declared(problem.task(one).length)[0] for one in model.intervals}
        pairs = [(head, one) for head, group in groups.items() for one in group]
        amounts, fits = _amounts(needs, pairs), np.ones(len(pairs), bool)
        for each, most in amounts:
            fits &= each <= most
        fits |= np.array([lengths[one] == 0 for _, one in pairs], bool)
        pairs, amounts = list(compress(pairs, fits)), [(each[fits], most) for each, most in amounts]
        widths = Counter(head for head, _ in pairs)
        if len(widths) < len(groups):
            raise NotAShopError
        first_mode, number = np.cumsum([0, *widths.values()]), {one: k for k, one in enumerate(groups)}
        length = np.array([max(lengths[head], lengths[one]) for head, one in pairs], np.int64)
        shortest = np.minimum.reduceat(length, first_mode[:-1])
        least = np.array(
            [[[store.declared(term)[0] for term in problem.task(one)[:2]] for one in pair] for pair in pairs]
        )
        release = np.maximum(least[:, :, 0], least[:, :, 1] - length[:, None]).max(axis=1)
        goal = -model.objective.expression if model.objective.maximize else model.objective.expression
        if any(isinstance(one, IntervalVar) and one.optional for one in variables_in([goal])):
            raise NotAShopError
        arcs = [_arc(one, number, shortest) for one in constraints if isinstance(one, Precedence)]
        return cls(
            list(groups),
            [one for _, one in pairs],
            first_mode,
            length,
            np.maximum.reduceat(release, first_mode[:-1]),
            final_offsets(goal, number, len(number)),
            np.array(arcs, np.int64).reshape(-1, 3),
            *_packed(amounts, length),
            *_spending(budgets, [one for _, one in pairs]),
        )

    def mirrored(self) -> "Project":
        """With time reversed. What the objective ignores may start as early as anything else."""
        release = np.where(self.final > NEVER, self.final, self.final[self.final > NEVER].min())
        return evolve(self, release=release, final=self.release, arcs=self.arcs[:, [1, 0, 2]])


def _groups(
    intervals: Sequence[IntervalVar], constraints: list[Constraint]
) -> dict[IntervalVar, Sequence[IntervalVar]]:
    alternatives = [one for one in constraints if isinstance(one, Alternative)]
    members, options = (
        {one.head: one.members for one in alternatives},
        [one for each in alternatives for one in each.members],
    )
    if Counter(options) != Counter(one for one in intervals if one.optional) or any(one.optional for one in members):
        raise NotAShopError
    if len(members) < len(alternatives) or not all(members.values()):
        raise NotAShopError
    return {one: members.get(one, (one,)) for one in intervals if not one.optional}


def _arc(precedence: Precedence, number: dict[IntervalVar, int], length: Ints) -> tuple[int, int, int]:
    if precedence.first.optional or precedence.second.optional:
        raise NotAShopError
    first, second = number[precedence.first], number[precedence.second]
    delay = precedence.delay - length[first] * (precedence.first_point == "start")
    delay -= length[second] * (precedence.second_point == "end")
    if precedence.exact or delay < 0 or first == second:
        raise NotAShopError
    return first, second, delay


def _resource(constraint: Constraint) -> tuple[Counter[IntervalVar], int]:
    if isinstance(constraint, NoOverlap):
        return Counter(constraint.intervals), 1
    if not isinstance(constraint, Capacity) or not isinstance(constraint.capacity, int):
        raise NotAShopError
    if len(constraint.pulses) < len(constraint.level.parts()):
        raise NotAShopError
    heights = Counter[IntervalVar]()
    for pulse in constraint.pulses:
        heights[pulse.interval] += pulse.least_height
    return heights, constraint.capacity


def _amounts(
    needs: list[tuple[Counter[IntervalVar], int]], pairs: list[tuple[IntervalVar, IntervalVar]]
) -> list[tuple[Ints, int]]:
    """Per resource: what each pair of a head and a mode takes of it, and its capacity."""
    heads, modes, number = [], [], dict[IntervalVar, int]()
    for head, mode in pairs:
        heads.append(number.setdefault(head, len(number)))
        modes.append(number.setdefault(mode, len(number)))
    of_head, of_mode, found = np.array(heads, np.int64), np.array(modes, np.int64), []
    for heights, most in needs:
        height = ints(len(number))
        height[[number[one] for one in heights]] = list(heights.values())
        found.append((height[of_head] + height[of_mode] * (of_mode != of_head), most))
    return found


def _packed(resources: list[tuple[Ints, int]], length: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    demand, load = np.zeros((len(length), MOST_WORDS), np.int64), np.zeros(len(length))
    capacity, guards, word, shift = np.zeros(MOST_WORDS, np.int64), np.zeros(MOST_WORDS, np.int64), 0, 0
    for needs, most in resources:
        amounts, bits = needs * (length > 0), most.bit_length()
        word, shift = (word + 1, 0) if shift + bits + 1 > WORD_BITS else (word, shift)
        if word == MOST_WORDS or most < 0 or (amounts > most).any():
            raise NotAShopError
        demand[:, word] += amounts << shift
        load += 1000 * amounts / max(most, 1) / len(resources)
        capacity[word] += most << shift
        guards[word] += 1 << shift + bits
        shift += bits + 1
    return demand[:, : word + 1], capacity[: word + 1], guards[: word + 1], load.astype(np.int64) * length


def _spending(budgets: Budgets | None, modes: list[IntervalVar]) -> tuple[Ints, Ints, Floats]:
    if budgets is None:
        return np.zeros((len(modes), 0), np.int64), np.zeros(0, np.int64), np.zeros(0)
    rows = {one: budgets.use[k, j] for k, each in enumerate(budgets.alternatives) for j, one in enumerate(each.members)}
    return np.array([rows.get(one, 0 * budgets.limits) for one in modes]), budgets.limits, 1 / budgets.spread()
