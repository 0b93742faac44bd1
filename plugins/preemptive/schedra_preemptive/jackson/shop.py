"""A model as operations, machines and arcs, if it is a preemptive shop with a makespan."""

from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

import numpy as np

from schedra.model import Expression, Extremum, IntervalVar, Measure, NoOverlap, Precedence, linear_form
from schedra.plugin import Ints, Problem


class NotAShopError(Exception):
    """The model has something that a `Shop` cannot express."""


class Shop(NamedTuple):
    """The operations are the model's intervals, in order. The makespan is the largest end plus tail."""

    size: Ints
    machine: Ints
    """An operation that needs no machine has one to itself."""
    head: Ints
    tail: Ints
    arcs: Ints
    """Rows of source, target, and the delay from end to start. The arcs into an operation precede those out of it."""

    def mirrored(self) -> "Shop":
        return self._replace(head=self.tail, tail=self.head, arcs=self.arcs[::-1, [1, 0, 2]])

    def work_ahead(self) -> Ints:
        """Per operation: the longest path from its end to the makespan."""
        ahead, size = self.tail.tolist(), self.size.tolist()
        for source, target, delay in self.arcs[::-1].tolist():
            ahead[source] = max(ahead[source], delay + size[target] + ahead[target])
        return np.array(ahead, np.int64)


def shop_of(problem: Problem) -> Shop:
    """Deadlines and greatest lengths are left out."""
    model, objective = problem.model, problem.model.objective
    if objective is None or problem.objective is None or not any(one.preemptive for one in model.intervals):
        raise NotAShopError
    _need(not any(one.optional or one.intensity for one in model.intervals))
    number = {interval: k for k, interval in enumerate(model.intervals)}
    size, most = np.array([problem.store.declared(problem.size(one)) for one in number], np.int64).T
    _need((size == most).all())
    head = np.array([problem.store.declared(problem.task(one).start)[0] for one in number], np.int64)
    machine, arcs = -1 - np.arange(len(number)), []
    for index, constraint in enumerate(model.constraints):
        if isinstance(constraint, Precedence):
            _need((constraint.first_point, constraint.second_point) == ("end", "start"))
            _need(constraint.delay >= 0 and not constraint.exact)
            arcs.append((number[constraint.first], number[constraint.second], constraint.delay))
        elif isinstance(constraint, NoOverlap) and all(one.preemptive for one in constraint.intervals):
            members = [number[one] for one in constraint.intervals if size[number[one]]]
            _need((machine[members] < 0).all())
            machine[members] = index
        else:
            raise NotAShopError
    _need(machine.max() >= 0)
    tails = _tails(-objective.expression if objective.maximize else objective.expression)
    _need(tails)
    longest = sum(size.tolist()) + sum(delay for _, _, delay in arcs) + int(np.ptp(head))
    _need(longest + max(map(abs, tails.values())) < 1 << 48)  # times are exact as keys of a heap
    harmless = min(tails.values()) - longest
    tail = np.array([tails.get(one, harmless) for one in number], np.int64)
    return Shop(size.copy(), np.unique(machine, return_inverse=True)[1], head, tail, _in_order(arcs))


def _tails(goal: Expression) -> dict[IntervalVar, int]:
    """What is added to each end, in a goal that is the largest of such sums."""
    tails, waiting = dict[IntervalVar, int](), [(goal, 0)]
    while waiting:
        expression, offset = waiting.pop()
        factors, constant = linear_form([(1, expression)])
        _need(list(factors.values()) in ([], [1]))
        offset += constant
        for part in factors:
            if isinstance(part, Extremum) and part.sign > 0:
                waiting += [(one, offset) for one in part.candidates]
            elif isinstance(part, Measure) and part.part == "end":
                tails[part.interval] = max(tails.get(part.interval, offset), offset)
            else:
                raise NotAShopError
    return tails


def _in_order(arcs: list[tuple[int, int, int]]) -> Ints:
    sorter = TopologicalSorter[int]()
    for source, target, _ in arcs:
        sorter.add(target, source)
    try:
        rank = {operation: k for k, operation in enumerate(sorter.static_order())}
    except CycleError:
        raise NotAShopError from None
    return np.array(sorted(arcs, key=lambda arc: rank[arc[0]]), np.int64).reshape(-1, 3)


def _need(condition: object) -> None:
    if not condition:
        raise NotAShopError
