"""Quick guesses at where a conflict lies. None is believed until the judge has refuted that part by itself."""

import threading
from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import count

from schedra.analysis.view import ScheduleView
from schedra.building.builder import build
from schedra.explaining.bounds import Variable
from schedra.explaining.judge import Item, Judge
from schedra.explaining.relaxations import narrowed, users_of
from schedra.kernel.literals import TRUE, view_of
from schedra.kernel.native import compile_listener
from schedra.language import Model
from schedra.registry.plugins import Registry
from schedra.registry.selection import Selection
from schedra.search.kernel import Kernel, kernels

FEW, FARTHEST, BOTTLENECKS = 200, 16, 3
LONGEST_FIXPOINT = 5.0  # seconds


def guesses(items: Sequence[Item], judge: Judge) -> Iterator[list[Item]]:
    """Parts of the model, with machines and capacities narrowed to the tasks under suspicion."""
    view = ScheduleView(judge.model)
    alternatives, usual = set(map(id, view.alternatives)), _usual(view)
    choices = [item for item in items if id(item.constraint) in alternatives]
    unusual = [item for item in items if not item.is_resource and id(item.constraint) not in usual]
    if tasks := _cycle(view):
        tasks |= _reached(choices, tasks)  # which give them their lengths
        yield [item for item in items if tasks.issuperset(item.variables)]
    restricted = {variable for item in unusual if len(item.variables) <= FEW for variable in item.variables}
    yield from _around(items, choices, restricted | {task for task in view.intervals if not task.open_ended}, FEW)
    blamed = _blamed(judge.part_of(items), judge)
    yield from _around(items, choices, blamed, FEW + 4 * len(blamed))
    if resources := [item for item in items if item.is_resource]:
        yield [item for item in items if not item.is_resource]
        loads = _loads(view)
        for resource in sorted(resources, key=lambda item: loads.get(id(item.constraint), 0), reverse=True)[
            :BOTTLENECKS
        ]:
            yield [resource, *unusual]


def _loads(view: ScheduleView) -> dict[int, float]:
    """By the constraint's id, the least time that its mandatory tasks keep a resource busy."""
    work = view.tasks.size_min * ~view.tasks.is_optional * 1.0
    loads = {id(machine.constraint): work[machine.tasks].sum() for machine in view.machines}
    return loads | {
        id(level.bounds[0]): float(work[level.tasks] @ level.amount) / max(level.highest, 1)
        for level in view.capacities
    }


def _usual(view: ScheduleView) -> set[int]:
    """The ids of the constraints that can nearly always be met by waiting."""
    forward = (lag for lag in view.lags.constraints if lag.delay >= 0 and not lag.exact)
    return set(map(id, (*forward, *view.alternatives, *view.spans, *view.calendars.constraints)))


def _around(items: Sequence[Item], choices: list[Item], suspects: set[Variable], most: int) -> Iterator[list[Item]]:
    """The suspects alone, then with all that lies 1, 2, 4... constraints away, up to `most` variables."""
    ties = [item for item in items if not item.is_resource]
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


def _reached(items: Sequence[Item], suspects: set[Variable]) -> set[Variable]:
    return {variable for item in items if not suspects.isdisjoint(item.variables) for variable in item.variables}


def _among(items: Sequence[Item], suspects: set[Variable]) -> list[Item]:
    found = []
    for item in items:
        if suspects.issuperset(item.variables):
            found.append(item)
        elif item.is_resource and not suspects.isdisjoint(users_of(item.constraint)):
            found.append(Item.of(item.index, narrowed(item.constraint, suspects)))
    return found


def _cycle(view: ScheduleView) -> set[Variable]:
    """Tasks whose lags lead round in a circle."""
    graph: TopologicalSorter[Variable] = TopologicalSorter()
    for lag in view.lags.constraints:
        if lag.delay >= 0 and lag.second_point == "start":
            graph.add(lag.second, lag.first)
    try:
        graph.prepare()
    except CycleError as error:
        return set(error.args[1])
    return set()


def _blamed(model: Model, judge: Judge) -> set[Variable]:
    """If propagation alone fails, the variables in the deductions that led there."""
    options = judge.options
    registry, before = Registry.load(options.plugins), judge.compiling
    with compile_listener(lambda name: None) as compiler:

        def heartbeat() -> None:
            judge.compiling = before + compiler.seconds
            judge.left()

        built = build(
            ScheduleView(model),
            Selection(registry, options.enable, options.disable),
            True,
            heartbeat,
            registry.strategy(options.strategy).name,
        )
        problem, kernel = built.problem, kernels(built, 1)[0]
        heartbeat()
    alarm = threading.Timer(min(judge.left(), LONGEST_FIXPOINT), setattr, (kernel.engine, "interrupt", True))
    alarm.start()
    try:
        if not kernel.store.failed:
            kernel.decide(TRUE)  # the root keeps no reasons
            kernel.fixpoint()
    finally:
        alarm.cancel()
    involved = _involved(kernel, judge) if kernel.store.failed else set()
    terms: dict[Variable, Sequence[int]] = {
        interval: (*problem.task(interval), problem.size(interval)) for interval in model.intervals
    }
    terms |= {integer: [problem.integer(integer)] for integer in model.integers}
    return {variable for variable, own in terms.items() if any(view_of(term) // 2 in involved for term in own)}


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
