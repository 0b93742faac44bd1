"""Cuts a region out of a large model: some intervals, and what they touch of a schedule."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from attrs import evolve, frozen

from schedra.model import (
    FOREVER,
    LIMIT,
    Comparison,
    Constant,
    Constraint,
    Expression,
    Extremum,
    FixedPart,
    IntegerVar,
    IntervalVar,
    Level,
    LevelBound,
    Model,
    NoOverlap,
    Relation,
    SequencedNoOverlap,
    SequenceVar,
    Solution,
    Span,
    StateUse,
    Step,
    Sum,
    linear_form,
    variables_in,
)
from schedra.plugin import Ints
from schedra_search.nearby.draft import Draft
from schedra_search.values import Mask

WIDE = 40
"""A comparison or a span of more variables than this is cut too."""


@frozen
class Region:
    draft: Draft
    movable: Mask
    begin: int
    end: int
    """The movable intervals stay within these times."""

    def meets(self, numbers: Ints, margin: int = 0) -> Mask:
        """Which of these intervals may have to do with the movable ones."""
        draft = self.draft
        near = (draft.ends[numbers] >= self.begin - margin) & (draft.starts[numbers] <= self.end + margin)
        return self.movable[numbers] | (near & draft.present[numbers])


Cut = Callable[[Region], list[Constraint]]


class Cutter:
    """What it cannot cut it takes whole. A cut may be too lenient, since the whole model judges the outcome."""

    users: list[Ints]
    """Per resource: its intervals."""

    def __init__(self, model: Model, number: dict[IntervalVar, int], pulse: Callable[[], bool]) -> None:
        self._number, self._cuts, self.users = number, list[Constraint | Cut](), []
        self._of: defaultdict[IntervalVar | IntegerVar, list[int]] = defaultdict(list)
        self._related = {one.sequence for one in model.constraints if isinstance(one, Relation)}
        levels: defaultdict[Level, list[LevelBound]] = defaultdict(list)
        states: defaultdict[object, list[StateUse]] = defaultdict(list)
        for one in model.constraints:
            if not pulse():
                return
            if isinstance(one, LevelBound):
                levels[one.level].append(one)
            elif isinstance(one, StateUse):
                states[one.function].append(one)
            elif isinstance(one, NoOverlap):
                self._add_resource(self._machine(one), one.intervals)
            else:
                variables = list(dict.fromkeys(variables_in(one.scope())))
                self._add(self._wide(one) if len(variables) > WIDE else one, variables)
        for level, bounds in levels.items():
            self._add_resource(self._level(level, bounds), [*level.scope(), *(one.during for one in bounds)])
        for uses in states.values():
            self._add_resource(self._states(uses), [one.during for one in uses])

    def constraints(self, region: Region, intervals: list[IntervalVar]) -> tuple[list[Constraint], set[IntegerVar]]:
        """Those on the movable `intervals`, and the integers of which no other constraint speaks."""
        touched = dict.fromkeys(k for interval in intervals for k in self._of[interval])
        found: list[Constraint] = []
        for cut in map(self._cuts.__getitem__, touched):
            found += [cut] if isinstance(cut, Constraint) else cut(region)
        whole = [self._cuts[k] for k in touched]
        variables = variables_in(item for one in whole if isinstance(one, Constraint) for item in one.scope())
        integers = {one for one in variables if type(one) is IntegerVar}
        return found, {one for one in integers if all(k in touched for k in self._of[one])}

    def _add(self, cut: Constraint | Cut, variables: Any) -> None:
        for variable in variables:
            self._of[variable].append(len(self._cuts))
        self._cuts.append(cut)

    def _add_resource(self, cut: Constraint | Cut, scope: Any) -> None:
        intervals = [one for one in scope if isinstance(one, IntervalVar)]
        self._add(cut, intervals)
        self.users.append(self._numbers(intervals))

    def _numbers(self, intervals: Any) -> Ints:
        return np.array([self._number[one] for one in intervals], np.int64)

    def _machine(self, machine: NoOverlap) -> Constraint | Cut:
        numbers = self._numbers(machine.intervals)
        if not isinstance(machine, SequencedNoOverlap):
            return lambda region: [NoOverlap(_chosen(machine.intervals, region.meets(numbers)))]
        sequence, margin = machine.sequence, max(map(max, machine.transitions or [[0]]))

        def cut(region: Region) -> list[Constraint]:
            near, draft = region.meets(numbers, margin), region.draft
            intervals = _chosen(machine.intervals, near)
            part = SequenceVar(sequence.name, intervals, _chosen(sequence.types, near), owner=sequence.owner)
            has_begun = (~near & draft.present[numbers] & (draft.starts[numbers] < region.begin)).any()
            return [evolve(machine, intervals=intervals, sequence=part, startup=None if has_begun else machine.startup)]

        return machine if sequence in self._related else cut

    def _level(self, level: Level, bounds: list[LevelBound]) -> Cut:
        """Steps that are over become one. The bounds are kept only where the part is complete."""
        fixed = [(sign, part) for sign, part in level.parts() if isinstance(part, FixedPart)]
        own: list[Any] = [(sign, part) for sign, part in level.parts() if not isinstance(part, FixedPart)]
        numbers, is_step = self._numbers(part.interval for _, part in own), [type(part) is Step for _, part in own]
        steps = np.array([sign * part.least_height for sign, part in own], np.int64) * is_step

        def cut(region: Region) -> list[Constraint]:
            near, draft = region.meets(numbers), region.draft
            base = int(steps[~near & draft.present[numbers] & (draft.ends[numbers] < region.begin)].sum())
            base += sum(
                sign * one.least_height for sign, one in fixed if one.start < region.begin and one.end == FOREVER
            )
            parts = [*_chosen(own, near), *(one for one in fixed if _is_current(one[1], region))]
            parts += [(1 if base > 0 else -1, FixedPart(-LIMIT, FOREVER, height=abs(base)))] * bool(base)
            part = sum((one if sign > 0 else -one for sign, one in parts), FixedPart(0, 0, height=0))
            return [one for bound in bounds for one in self._bounded(part, bound, region, any(is_step))]

        return cut

    def _bounded(self, part: Level, bound: LevelBound, region: Region, has_steps: bool) -> Iterator[Constraint]:
        if isinstance(bound.during, IntervalVar):
            if region.meets(self._numbers([bound.during]))[0]:
                yield LevelBound(part, bound.low, bound.high, bound.during)
        elif bound.during is None and bound.high is not None and not has_steps:
            yield part <= bound.high
        elif (window := _overlap(bound.window(), region))[0] < window[1]:
            yield LevelBound(part, bound.low, bound.high, window)

    def _states(self, uses: list[StateUse]) -> Cut:
        fixed = [one for one in uses if not isinstance(one.during, IntervalVar)]
        own = [one for one in uses if isinstance(one.during, IntervalVar)]
        numbers, margin = self._numbers(one.during for one in own), uses[0].function.longest_transition
        return lambda region: [*fixed, *_chosen(own, region.meets(numbers, margin))]

    def _wide(self, constraint: Constraint) -> Constraint | Cut:
        if isinstance(constraint, Span):
            numbers = self._numbers(constraint.members)
            return lambda region: [Span(constraint.head, _chosen(constraint.members, _outline(numbers, region)))]
        if not isinstance(constraint, Comparison):
            return constraint
        factors, constant = linear_form([(1, constraint.left), (-1, constraint.right)])
        parts = [one for term in factors for one in (term.candidates if isinstance(term, Extremum) else [term])]
        mentioned = {
            part: [self._number[one] for one in variables_in([part]) if isinstance(one, IntervalVar)] for part in parts
        }

        def cut(region: Region) -> list[Constraint]:
            terms, rest, solution, movable = [], constant, region.draft.solution(), region.movable.tolist()
            moving = {part for part, numbers in mentioned.items() if any(movable[k] for k in numbers)}
            for term, factor in factors.items():
                if (narrow := _narrowed(term, moving, solution)) is None:
                    rest += factor * solution[term]
                else:
                    terms.append((factor, narrow))
            return [Comparison(Sum(tuple(terms)), constraint.relation, Constant(-rest))] if terms else []

        return cut


def _narrowed(term: Expression, moving: set[Expression], solution: Solution) -> Expression | None:
    """None if it cannot change. Of an extremum's candidates, those that cannot become one constant."""
    if not isinstance(term, Extremum):
        return term if term in moving else None
    own = [one for one in term.candidates if one in moving]
    others = [term.sign * solution[one] for one in term.candidates if one not in moving]
    if not own:
        return None
    return Extremum(term.sign, (*own, Constant(term.sign * max(others)))) if others else term


def _chosen(items: Any, mask: Mask) -> tuple[Any, ...]:
    return tuple(items[k] for k in np.flatnonzero(mask).tolist())


def _is_current(part: FixedPart, region: Region) -> bool:
    return part.start <= region.end and region.begin <= (part.start if part.end == FOREVER else part.end)


def _overlap(window: tuple[int, int], region: Region) -> tuple[int, int]:
    return max(window[0], region.begin), min(window[1], region.end)


def _outline(numbers: Ints, region: Region) -> Mask:
    """The movable members of a span, and of the others the first to start and the last to end."""
    chosen, draft = region.movable[numbers], region.draft
    others = np.flatnonzero(~chosen & draft.present[numbers])
    if len(others):
        chosen[others[[draft.starts[numbers[others]].argmin(), draft.ends[numbers[others]].argmax()]]] = True
    return chosen
