"""An expression as a sum of charges on the tasks' times, and of prices for absences and transitions."""

from collections import Counter
from functools import cached_property
from typing import NamedTuple

import numpy as np

from schedra.analysis.tables import END, NONE, Numbers, columns
from schedra.analysis.trends import LOW, Trends, trends_of
from schedra.kernel.native import Ints
from schedra.language import (
    Comparison,
    Constant,
    Element,
    Expression,
    Extremum,
    IntervalVar,
    Measure,
    Neighbour,
    Not,
    Presence,
    SequenceVar,
    linear_form,
)
from schedra.language.expressions import RELATIONS

POINTS = {"start": 0, "end": 1, "length": 2, "size": 3}
NEVER = -(1 << 60)
LARGEST = 1 << 59
MOST_PARTS = 8  # for each task: shared expressions could else unfold to any size
Term = tuple[int, Expression]
Line = tuple[int, int, int, int, int]


class TransitionPrice(NamedTuple):
    """Is due for the neighbour of `task` in a sequence: the one after it if `forward`, or else the one before."""

    task: int
    sequence: SequenceVar
    forward: bool
    by_type: dict[int, int]
    at_edge: int
    if_absent: int


class CostFunction:
    """`constant`, plus the `absences`, the `charges`, the `transitions` and the `rest`, is the value of `terms`.

    A charge is a base plus a weight times the highest of some lines. For a fee, the weight is due just if that is
    positive. So it covers the makespan, tardiness, earliness, late jobs and any piecewise-linear cost.
    """

    terms: tuple[Term, ...]
    """As they are written, with sums multiplied out, and without the constant."""
    constant: int
    absences: dict[int, int]
    """By optional task, what its absence adds. The price of a mode is minus that of its absence."""
    timed: tuple[Term, ...]
    """The terms that presences alone do not settle."""
    transitions: tuple[TransitionPrice, ...]
    rest: tuple[Term, ...]

    def __init__(self, terms: list[Term], number: Numbers, offset: int = 0) -> None:
        factors, constant = linear_form(terms)
        self._number, self._parts_left = number, MOST_PARTS * len(number) + 100
        self.terms, self.constant = tuple((factor, term) for term, factor in factors.items()), constant + offset
        self._charges, self._lines = list[tuple[int, bool, int]](), list[tuple[int, ...]]()
        absences, timed, transitions, rest = Counter[int](), list[Term](), list[TransitionPrice](), list[Term]()
        for factor, term in self.terms:
            if (values := by_presence(term)) is not None:
                interval, if_present, if_absent = values
                absences[number[interval]] += factor * (if_absent - if_present) * interval.optional
                self.constant += factor * if_present
                continue
            timed.append((factor, term))
            if price := _transition_price(factor, term, number):
                transitions.append(price)
            elif not self._charge(factor, term):
                rest.append((factor, term))
        self.absences = {task: price for task, price in absences.items() if price}
        self.timed, self.transitions, self.rest = tuple(timed), tuple(transitions), tuple(rest)

    @cached_property
    def charges(self) -> Ints:
        """Rows of weight, 1 for a fee, and base."""
        return columns(self._charges, 3).T

    @cached_property
    def lines(self) -> Ints:
        """Rows of charge, task or -1, its start (0), end (1), length (2) or size (3), the slope, the offset, and what
        stands for that point if the task is absent.
        """
        return columns(self._lines, 6).T

    @cached_property
    def trends(self) -> Trends:
        return trends_of((term, LOW if factor > 0 else -LOW) for factor, term in self.terms)

    @cached_property
    def tails(self) -> Ints | None:
        """If one charge is the latest of most of the ends that count: by task, what it adds to the end, or `NEVER`."""
        charge, task, point, slope, offset, _ = self.lines[self.lines[:, 1] != NONE].T
        if not len(charge):
            return None
        widest = np.bincount(charge).argmax()
        own, (weight, is_fee, _) = charge == widest, self.charges[widest]
        if weight < 0 or is_fee or (point[own] != END).any() or np.ptp(slope[own]) or slope[own][0] <= 0:
            return None
        if not own.all() and len(set(task[own].tolist())) < max(len(set(task.tolist())) / 2, 2):
            return None
        tails = np.full(len(self._number), NEVER)
        np.maximum.at(tails, task[own], offset[own] // slope[own] + self.constant * self.is_makespan)
        tails.flags.writeable = False
        return tails

    @cached_property
    def is_makespan(self) -> bool:
        """Whether it is all the latest of some ends, each plus its tail."""
        if self.absences or self.transitions or self.rest or self._charges != [(1, False, 0)]:
            return False
        rising = [(point, slope) for _, task, point, slope, _, _ in self._lines if task != NONE]
        return abs(self.constant) < LARGEST and set(rising) == {(END, 1)}

    def _charge(self, factor: int, term: Expression) -> bool:
        base = 0
        if isinstance(term, Not):
            term, factor, base = term.condition, -factor, factor
        if max(abs(factor), abs(base)) > LARGEST:
            return False
        if isinstance(term, Comparison) and term.relation not in ("==", "!="):
            sign = 1 if (factor > 0) == (">" in term.relation) else -1
            is_strict = (factor > 0) == ("=" not in term.relation)
            lines = self._convex([(sign, term.left), (-sign, term.right)], int(not is_strict))
            return self._add(lines, abs(factor), True, base + min(factor, 0))
        if self._add(self._convex([(factor, term)], 0), 1, False, base):
            return True
        return self._add(self._convex([(-factor, term)], 0), -1, False, base) or self._charge_parts(factor, term, base)

    def _charge_parts(self, factor: int, term: Expression, base: int) -> bool:
        """A plugin's expression may stand for a sum of charges."""
        if (form := term.equivalent_form()) is None:
            return False
        (factors, constant), counts = linear_form([(factor, form)]), (len(self._charges), len(self._lines))
        if all(self._charge(inner, part) for part, inner in factors.items()):
            return self._add(self._convex([], constant), 1, False, base)
        del self._charges[counts[0] :], self._lines[counts[1] :]
        return False

    def _add(self, lines: list[Line], weight: int, is_fee: bool, base: int) -> bool:
        self._lines += [(len(self._charges), *line) for line in lines]
        self._charges += [(weight, is_fee, base)] * bool(lines)
        return bool(lines)

    def _convex(self, terms: list[Term], offset: int) -> list[Line]:
        """Empty if the sum is not the highest of some lines."""
        lines, waiting = list[Line](), [(terms, offset)]
        while waiting:
            terms, offset = waiting.pop()
            is_plain = len(terms) == 1 and type(terms[0][1]) is Measure
            factors, constant = ({terms[0][1]: terms[0][0]}, 0) if is_plain else linear_form(terms)
            term, slope = next(iter(factors.items()), (None, 0))
            offset, self._parts_left = offset + constant, self._parts_left - 1
            if len(factors) > 1 or self._parts_left < 0 or max(abs(slope), abs(offset)) > LARGEST:
                return []
            if term is None:
                lines.append((NONE, 0, 0, offset, 0))
            elif isinstance(term, Measure):
                lines.append((self._number[term.interval], POINTS[term.part], slope, offset, term.absent_value))
            elif isinstance(term, Extremum) and term.sign * slope > 0:
                waiting += [([(slope, candidate)], offset) for candidate in term.candidates]
            elif (form := term.equivalent_form()) is not None:
                waiting.append(([(slope, form)], offset))
            else:
                return []
        return lines


def by_presence(node: Expression) -> tuple[IntervalVar, int, int] | None:
    """If an interval's presence alone settles `node`: the interval, and the value if present and if absent."""
    match node:
        case Presence():
            return node.interval, 1, 0
        case Not(condition=Presence(interval=interval)):
            return interval, 0, 1
        case Comparison(left=Presence(interval=interval), right=Constant(value=value)):
            return interval, int(RELATIONS[node.relation](1, value)), int(RELATIONS[node.relation](0, value))
        case Measure(part="size" | "length", interval=interval):
            least, most = interval.sizes() if node.part == "size" else interval.windows()[2]
            return (interval, least, node.absent_value) if least == most else None
    return None


def _transition_price(factor: int, term: Expression, number: Numbers) -> TransitionPrice | None:
    if not isinstance(term, Element) or not isinstance(neighbour := term.index, Neighbour) or neighbour.by_position:
        return None
    prices = {k: factor * value.value for k, value in enumerate(term.values) if isinstance(value, Constant)}
    needed = {*neighbour.sequence.types, neighbour.edge_value, *[neighbour.absent_value] * neighbour.interval.optional}
    if not needed <= prices.keys():
        return None
    at_edge, if_absent = prices[neighbour.edge_value], prices.get(neighbour.absent_value, 0)
    return TransitionPrice(
        number[neighbour.interval], neighbour.sequence, neighbour.forward, prices, at_edge, if_absent
    )
