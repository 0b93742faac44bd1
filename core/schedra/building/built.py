"""What the builder leaves: all that a kernel is made of, and the way back from its bounds to the user's variables."""

import copy

from attrs import frozen

from schedra.analysis.horizon import Horizon
from schedra.building.lowering import Lowering
from schedra.building.network import Network
from schedra.building.orders import Orders
from schedra.building.problem import Problem
from schedra.building.reformulator import Reformulator
from schedra.errors import PluginError
from schedra.kernel.engine import Engine
from schedra.kernel.literals import at_least, at_most, negation, value_of, view_of
from schedra.kernel.native import Ints
from schedra.kernel.search import Search
from schedra.language import Expression, IntervalValue, Model, Solution
from schedra.language.model import solution_for
from schedra.language.values import collector_paused
from schedra.registry.plugins import blaming
from schedra.registry.selection import Selection

ABSENT = IntervalValue()


@frozen(eq=False)
class Built:
    problem: Problem
    network: Network
    lowering: Lowering
    orders: Orders
    selection: Selection
    horizon: Horizon
    reformulators: list[Reformulator]
    user_views: int
    model_views: int
    """The views of the user's variables come first, and then those of the hidden ones."""
    clipped_in_constraints: list[Expression]

    @collector_paused()
    def searches(self, count: int) -> list[Search]:
        """Independent copies of the kernel with all its propagators. Call once."""
        network = self.network
        states = [(network.store, network.propagators)]
        with blaming("that holds something which cannot be copied for each worker"):
            states += [copy.deepcopy(states[0]) for _ in range(count - 1)]
        searches: list[Search] = []
        for store, propagators in states:
            network.heartbeat()
            twin = searches[0].engine if searches else None
            searches.append(Search(Engine(store, propagators, network.explainers, twin)))
            searches[-1].engine.creep.is_curbed = self.problem.optimizing or bool(self.problem.strategy)
            searches[-1].inbox.assign(network.clauses)
        return searches

    def solution(self, bounds: Ints) -> Solution:
        """The solution in which every view has this value."""
        model, values = self.problem.model, bounds[: self.model_views].tolist()
        intervals = {
            interval: IntervalValue(
                values[view_of(start)] + value_of(start), values[view_of(end)] + value_of(end), interval.intensity
            )
            if values[view_of(presence)] >= value_of(presence)
            else ABSENT
            for interval, (start, end, _, presence) in zip(
                self.problem.view.intervals, self.network.tasks.values(), strict=False
            )
        }
        for reformulator in self.reformulators:
            reformulator.postsolve(intervals, lambda term: int(bounds[view_of(term)]) + value_of(term))
        return solution_for(
            model, intervals, {integer: values[view] for integer, view in self.network.integers.items()}
        )

    def checked_solution(self, bounds: Ints, original: Model | None = None) -> Solution:
        """The same, once the model's own definitions have accepted it: the `original` ones, from before presolve."""
        model, solution = self.problem.model, self.solution(bounds)
        with blaming("that defines a constraint"):
            violations = (original or model).violations(solution)
        if violations:
            broken = next((constraint for constraint in model.requirements() if constraint.violation(solution)), None)
            rules = [rule.name for rule in self.selection.wanted(self.problem, broken) if rule.enforces]
            raise PluginError(
                f"{' and '.join(rules or self.network.rules_run)} accepted a wrong schedule: {violations[0]}"
            )
        return solution

    def literals(self, solution: Solution) -> list[int]:
        """Those that fix the user's variables to `solution`."""
        problem = self.problem
        literals, values = [], [(problem.integer(integer), value) for integer, value in solution.integers.items()]
        for interval in solution.intervals:
            task, place = problem.task(interval), solution.placed(interval)
            literals.append(task.presence if place else negation(task.presence))
            if place:
                values += (task.start, place[0]), (task.end, place[1]), (task.length, place[1] - place[0])
                if interval.preemptive:
                    values.append((problem.size(interval), interval.size_in(solution[interval])))
        literals += [bound(term, value) for term, value in values for bound in (at_least, at_most)]
        return list(dict.fromkeys(literals))
