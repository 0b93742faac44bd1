"""From a model to a conflict: find one, make it minimal, then see which tasks and bounds it needs."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import groupby
from typing import Literal

from attrs import evolve

from schedra.errors import PluginError
from schedra.explaining.bounds import Bound, Variable
from schedra.explaining.explanation import Constraints, Explanation
from schedra.explaining.judge import Item, Judge, OutOfTime, Verdict, components
from schedra.explaining.reduction import GROWTH, Reduction
from schedra.explaining.relaxations import bounds_of, can_rewrite, is_built_in, narrowed, rewritten, users_of, without
from schedra.explaining.suspects import FEW, guesses
from schedra.language import Constraint, IntervalValue, IntervalVar, Model
from schedra.language.model import implied_by_objectives
from schedra.registry.plugins import Registry
from schedra.registry.selection import Selection
from schedra.solving.options import Options

LEAST_SECONDS = 0.5
"""However short the time limit, the first proof gets this long."""
DETAIL_SECONDS = 3.0
"""The most that is spent on the tasks that take part, and again on their bounds."""
MOST_COMPONENTS = 8
"""How many independent parts of a hard model are tried by themselves."""


def explain(model: Model, options: Options, *, refuted: bool = False) -> Explanation:
    """`refuted` says that a solve has proved the model infeasible, which then needs no second proof."""
    return Inquiry(model, options, refuted).run()


class Inquiry:
    """Once `status` is infeasible, `conflict` is a proved one, whenever the work is broken off."""

    def __init__(self, model: Model, options: Options, refuted: bool) -> None:
        registry = Registry.load(options.plugins)
        Selection(registry, options.enable, options.disable)  # names a misspelt rule even where nothing needs solving
        self.model, self.judge, self.refuted = model, Judge(model, options), refuted
        distinct = {id(constraint): constraint for constraint in model.constraints}.values()
        self.items = [Item.of(index, constraint) for index, constraint in enumerate(distinct)]
        implied = implied_by_objectives(model)
        self.implied = [Item.of(len(self.items) + index, condition) for index, condition in enumerate(implied)]
        self.status: Literal["infeasible", "feasible", "unknown"] = "infeasible" if refuted else "unknown"
        self.conflict = Reduction(self.items if refuted else (), self.check)
        self.loners: list[Variable] = []
        """Intervals that conflict without any constraint."""
        self.focus: set[Variable] | None = None
        self.tasks: Reduction[Variable] | None = None
        self.bounds: Reduction[Bound] | None = None
        self.pinned: list[Bound] = []

    def run(self) -> Explanation:
        interrupted = False
        try:
            with suppress(OutOfTime):
                self.investigate()
        except KeyboardInterrupt:
            interrupted = True
        if self.status != "infeasible":
            return Explanation(self.status, interrupted=interrupted)
        items = sorted(self.conflict.kept, key=lambda item: item.index)
        variables = self.variables(self.narrow(self.tasks.kept) if self.tasks else [*items, *self.implied])
        bounds = [*self.pinned, *self.bounds.kept] if self.bounds else _all_bounds(variables)
        variables = self.at_fault(variables, items, bounds)
        place = {variable: index for index, variable in enumerate((*self.model.intervals, *self.model.integers))}
        return Explanation(
            "infeasible",
            Constraints(self.items[item.index].constraint for item in items),
            sorted(bounds, key=lambda bound: place[bound.variable]),
            self.conflict.is_minimal and not self.is_narrowed(),
            sorted((interval for interval in variables if isinstance(interval, IntervalVar)), key=place.__getitem__),
            [item.constraint for item in self.implied],
            interrupted,
            self.model.legend,
        )

    def at_fault(self, variables: list[Variable], items: list[Item], bounds: list[Bound]) -> list[Variable]:
        """A task of a plugin's constraint plays no part if it is nowhere else, and may be absent or lie anywhere."""
        foreign = [item for item in items if not (item.is_resource or is_built_in(item.constraint))]
        mentions = Counter(variable for item in (*items, *self.implied) for variable in item.variables)
        needed = {bound.variable for bound in bounds} | {variable for variable, count in mentions.items() if count > 1}
        idle = {variable for item in foreign for variable in item.variables if variable not in needed}
        return [variable for variable in variables if variable not in idle or self.bounds is None]

    def investigate(self) -> None:
        judge, deadline = self.judge, self.judge.deadline
        if not self.refuted:
            judge.deadline = max(deadline, judge.now() + LEAST_SECONDS)
        if not self.find_loner() and not self.find_conflict():
            return
        judge.deadline = deadline
        if self.is_narrowed():
            self.conflict.run(most_effort=1)
            self.focus = set(self.variables(self.conflict.kept))
            self.conflict = Reduction([self.items[item.index] for item in self.conflict.kept], self.check)
            self.tasks = Reduction(
                [interval for interval in self.model.intervals if interval in self.focus], self.check_tasks
            )
        self.conflict.run(most_effort=GROWTH)
        settled = len(self.conflict.kept)
        self.add_details()
        self.conflict.run()
        if len(self.conflict.kept) < settled:
            self.add_details()

    def is_narrowed(self) -> bool:
        return any(item is not self.items[item.index] for item in self.conflict.kept)

    def check(self, items: Sequence[Item], effort: int) -> Verdict:
        verdict = self.judge.check([*items, *self.implied], effort)
        if verdict is Verdict.CONFLICT:  # the details were those of another conflict
            self.tasks, self.bounds = None, None
        return verdict

    def found(self, items: Iterable[Item]) -> bool:
        self.conflict = Reduction([item for group in components(list(items)) for item in group], self.check)
        self.status = "infeasible"
        return True

    def find_loner(self) -> bool:
        """Look for an interval whose own bounds clash."""
        for interval in self.model.intervals:
            if interval.optional or _fits_at_once(interval):
                continue
            fits_nowhere = any(low > high for low, high in interval.windows())
            if fits_nowhere or self.prove(self.judge.part((), [interval])) is Verdict.CONFLICT:
                self.loners, self.implied = [interval], []
                return self.found(())
        return False

    def find_conflict(self) -> bool:
        whole = [*self.items, *self.implied]
        for guess in guesses(self.items, self.judge):
            if self.check(guess, 1) is Verdict.CONFLICT:
                return self.found(guess)
        verdict = Verdict.CONFLICT if self.refuted else self.judge.check(whole, 1)
        if verdict is Verdict.UNDECIDED and len(groups := components(self.items)) > 1:
            small = [item for group in groups[:-MOST_COMPONENTS] for item in group]
            for items in small, *groups[-MOST_COMPONENTS:]:
                if self.check(items, 1) is Verdict.CONFLICT:
                    return self.found(items)
        if verdict in (Verdict.UNDECIDED, Verdict.REFUSED):
            verdict = self.prove(self.judge.part_of(whole))
        if verdict is Verdict.SCHEDULE:
            self.status = "feasible"
        return verdict is Verdict.CONFLICT and self.found(self.items)

    def prove(self, part: Model) -> Verdict:
        """With all the time and all the workers."""
        left = None if self.judge.options.time_limit is None else self.judge.left()
        verdict = self.judge.solve(part, evolve(self.judge.options, time_limit=left, work_limit=None))
        if verdict is Verdict.UNDECIDED:
            raise OutOfTime
        return verdict

    def add_details(self) -> None:
        """They get little time: what is not shown to be idle stays listed."""
        judge, deadline = self.judge, self.judge.deadline
        for step in self.reduce_implied, self.reduce_tasks, self.reduce_bounds:
            judge.deadline = min(deadline, judge.now() + DETAIL_SECONDS)
            with suppress(OutOfTime):
                step()
        judge.deadline = deadline

    def reduce_implied(self) -> None:
        if self.implied and self.conflict.is_minimal:
            implied = Reduction(self.implied, lambda kept, effort: self.judge.check(self.conflict.kept + kept, effort))
            implied.run(most_effort=1)
            self.implied = implied.kept

    def reduce_tasks(self) -> None:
        if self.tasks is None:
            resources = [item.constraint for item in self.conflict.kept if item.is_resource]
            self.tasks = Reduction(
                dict.fromkeys(interval for constraint in resources for interval in users_of(constraint)),
                self.check_tasks,
            )
            if self.focus is not None:
                self.tasks.drop([variable for variable in self.tasks.kept if variable not in self.focus])
        if any(item.is_resource for item in self.conflict.kept):
            self.tasks.run(most_effort=1)

    def check_tasks(self, tasks: list[Variable], effort: int) -> Verdict:
        return self.judge.decide(self.judge.part_of(self.narrow(tasks)), effort)

    def narrow(self, tasks: Iterable[Variable]) -> list[Item]:
        kept = set(tasks)
        return [Item.of(item.index, narrowed(item.constraint, kept)) for item in (*self.conflict.kept, *self.implied)]

    def reduce_bounds(self) -> None:
        items = self.narrow(self.tasks.kept) if self.tasks else [*self.conflict.kept, *self.implied]
        constraints: list[Constraint] = [item.constraint for item in sorted(items, key=lambda item: item.index)]
        variables = self.variables(items)
        fixed = {
            variable
            for item in items
            if not can_rewrite(item.constraint, item.variables)
            for variable in item.variables
        }
        self.pinned = _all_bounds(variable for variable in variables if variable in fixed)
        own = {variable: list(bounds_of(variable)) for variable in variables if variable not in fixed}
        has_plugins = not all(map(is_built_in, constraints))

        def check(bounds: list[Bound], effort: int) -> Verdict:
            kept = set(bounds)
            swaps = {
                variable: without(variable, (bound for bound in own[variable] if bound not in kept)) for variable in own
            }
            part = self.judge.part(
                rewritten(constraints, swaps), (swaps.get(variable, variable) for variable in variables)
            )
            with suppress(*[PluginError] * has_plugins):  # its code may not expect an optional task
                return self.judge.decide(part, effort)
            return Verdict.REFUSED

        self.bounds = Reduction([bound for bounds in own.values() for bound in bounds], check)
        mentions = Counter(variable for item in items for variable in item.variables)
        wide = {variable for item in items if len(item.variables) > FEW for variable in item.variables}
        if bystanders := [
            bound for bound in self.bounds.kept if bound.variable in wide and mentions[bound.variable] == 1
        ]:
            self.bounds.drop(bystanders)  # as most tasks in a makespan are
        for _, alike in groupby(sorted(self.bounds.kept, key=_kind), _kind):
            self.bounds.drop(list(alike))
        self.bounds.run(most_effort=1)

    def variables(self, items: Iterable[Item]) -> list[Variable]:
        return list(dict.fromkeys([*self.loners, *(variable for item in items for variable in item.variables)]))


def _kind(bound: Bound) -> tuple[str, str]:
    return bound.side, bound.part


def _all_bounds(variables: Iterable[Variable]) -> list[Bound]:
    return [bound for variable in variables for bound in bounds_of(variable)]


def _fits_at_once(interval: IntervalVar) -> bool:
    """Whether its earliest place meets its own bounds, as it does for all but some with an intensity."""
    windows = interval.windows()
    if any(low > high for low, high in windows):
        return False
    (start, _), (end, _), _ = windows
    if interval.intensity is None and not interval.preemptive:
        return True
    value = IntervalValue(start, end, interval.intensity)
    if interval.preemptive and interval.intensity is not None:
        parts = [(begin, stop) for begin, stop, rate in interval.intensity.pieces(start, end) if rate]
        value = IntervalValue(parts[0][0], parts[-1][1]).with_parts(parts) if parts else value
    return interval.violation(value) is None
