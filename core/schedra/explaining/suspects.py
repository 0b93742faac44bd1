"""Quick guesses at where a conflict lies. None is believed until the judge has refuted that part by itself."""

import threading
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import count

from schedra.explaining.explanation import Variable
from schedra.explaining.judge import Item, Judge
from schedra.explaining.relaxing import is_resource, narrowed, users_of
from schedra.kernel.literals import TRUE, view_of
from schedra.kernel.native import compile_listener
from schedra.model import Alternative, Capacity, Constraint, Forbid, Model, Precedence, Span
from schedra.registry import Registry
from schedra.solving.kernels import Kernel, kernels
from schedra.solving.problem import Problem
from schedra.solving.selection import Selection

FEW, FARTHEST, BOTTLENECKS = 200, 16, 3
LONGEST_FIXPOINT = 5.0  # seconds


def guesses(items: Sequence[Item], judge: Judge) -> Iterator[list[Item]]:
    """Parts of the model, with machines and capacities narrowed to the tasks under suspicion."""
    if cycle := _cycle(items):
        yield cycle
    yield from _around(items, _restricted(items, judge.model), FEW)
    blamed = _blamed(judge.part_of(items), judge)
    yield from _around(items, blamed, FEW + 4 * len(blamed))
    if resources := [one for one in items if is_resource(one.constraint)]:
        yield [one for one in items if not is_resource(one.constraint)]
        unusual = [one for one in items if not _is_usual(one.constraint)]
        for resource in sorted(resources, key=_load, reverse=True)[:BOTTLENECKS]:
            yield [resource, *unusual]


def _load(resource: Item) -> float:
    """The least time that its mandatory tasks keep it busy."""
    rule = resource.constraint
    if isinstance(rule, Capacity):
        work = sum(one.least_height * one.interval.size[0] for one in rule.pulses if not one.interval.optional)
        return work / max(rule.capacity, 1) if isinstance(rule.capacity, int) else 0
    return sum(one.size[0] for one in users_of(rule) if not one.optional)


def _is_usual(rule: Constraint) -> bool:
    """Whether it can nearly always be met by waiting."""
    is_forward = isinstance(rule, Precedence) and rule.delay >= 0 and not rule.exact
    return is_forward or is_resource(rule) or isinstance(rule, Alternative | Span | Forbid)


def _around(items: Sequence[Item], suspects: set[Variable], most: int) -> Iterator[list[Item]]:
    """The suspects alone, then with all that lies 1, 2, 4... constraints away, up to `most` variables."""
    choices = [one for one in items if isinstance(one.constraint, Alternative)]
    ties = [one for one in items if not is_resource(one.constraint)]
    for distance in count():
        suspects = suspects | _reached(choices, suspects)
        if not 0 < len(suspects) <= most:
            return
        more = _reached(ties, suspects) - suspects
        if distance.bit_count() <= 1 or not more:
            yield _among(items, suspects)
        if not more or distance == FARTHEST:
            return
        suspects |= more


def _restricted(items: Sequence[Item], model: Model) -> set[Variable]:
    """Those with a deadline or an unusual constraint."""
    found: set[Variable] = {one for one in model.intervals if not one.open_ended}
    for item in items:
        if not _is_usual(item.constraint) and len(item.variables) <= FEW:
            found.update(item.variables)
    return found


def _reached(items: Sequence[Item], suspects: set[Variable]) -> set[Variable]:
    return {one for item in items if not suspects.isdisjoint(item.variables) for one in item.variables}


def _among(items: Sequence[Item], suspects: set[Variable]) -> list[Item]:
    found = []
    for item in items:
        if suspects.issuperset(item.variables):
            found.append(item)
        elif is_resource(item.constraint) and not suspects.isdisjoint(users_of(item.constraint)):
            found.append(Item.of(item.index, narrowed(item.constraint, suspects)))
    return found


def _cycle(items: Sequence[Item]) -> list[Item]:
    """Precedences that lead round in a circle, with the alternatives that give their tasks a length."""
    graph: TopologicalSorter[Variable] = TopologicalSorter()
    for item in items:
        if isinstance(arc := item.constraint, Precedence) and arc.delay >= 0 and arc.second_point == "start":
            graph.add(arc.second, arc.first)
    try:
        graph.prepare()
    except CycleError as error:
        tasks = set(error.args[1])
        tasks |= _reached([one for one in items if isinstance(one.constraint, Alternative)], tasks)
        return [item for item in items if tasks.issuperset(item.variables)]
    return []


def _blamed(model: Model, judge: Judge) -> set[Variable]:
    """If propagation alone fails, the variables in the deductions that led there."""
    options = judge.options
    registry, before = Registry.load(options.plugins), judge.compiling
    with compile_listener(lambda name: None) as compiler:

        def pulse() -> None:
            judge.compiling = before + compiler.seconds
            judge.left()

        problem = Problem(model, Selection.of(registry, options), True, pulse, registry.strategy(options.strategy).name)
        kernel = kernels(problem, 1)[0]
        pulse()
    alarm = threading.Timer(min(judge.left(), LONGEST_FIXPOINT), setattr, (kernel.engine, "interrupt", True))
    alarm.start()
    try:
        if not kernel.store.failed:
            kernel.decide(TRUE)  # the root keeps no reasons
            kernel._fixpoint()
    finally:
        alarm.cancel()
    involved = _involved(kernel, judge) if kernel.store.failed else set()
    terms: dict[Variable, Sequence[int]] = {one: (*problem.task(one), problem.size(one)) for one in model.intervals}
    terms |= {one: [problem.integer(one)] for one in model.integers}
    return {one for one, own in terms.items() if any(view_of(term) // 2 in involved for term in own)}


def _involved(kernel: Kernel, judge: Judge) -> set[int]:
    """The kernel's variables that the failure goes back to."""
    store = kernel.store
    found = {view_of(int(store.failed_literal)) // 2}
    pending = [(TRUE, int(store.events))] if store.level > 0 else []
    needed: dict[int, int] = {}  # per event, the strongest literal that has been asked of it
    while pending:
        judge.left()
        kernel.explain(*pending.pop())
        for literal in store.reason.contents().tolist():
            found.add(view_of(literal) // 2)
            event = int(store.first_event(literal))
            if event >= 0 and store.level_of[event] > 0 and (event not in needed or literal > needed[event]):
                needed[event] = literal
                pending.append((literal, event))
    return found - {0}
