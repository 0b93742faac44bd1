"""All linear constraints at once, where one at a time they would move bounds tick by tick."""

from collections.abc import Iterable, Sequence

import numpy as np

from schedra.plugin import (
    TRUE,
    Arc,
    Cost,
    Inequality,
    Ints,
    Maximum,
    Problem,
    Propagator,
    Stack,
    at_most,
    ints,
    native,
    plus,
    view_of,
)
from schedra_arithmetic.cone import NONE, Cone, gcd
from schedra_arithmetic.rows import Row, can_creep, cases_of, is_wide, row_of, without_idle_lengths

MOST_VARIABLES, MOST_ROWS = 400, 20_000
FEW_VARIABLES, MANY_TICKS = 50, 200
"""On more variables it pays only where tasks last so many ticks, since creeping past a short one is quicker."""
TOLERANCE = 0.01
PIVOTS_PER_VARIABLE = 10
STEPS_PER_WORK = 200
LARGEST_SUM = 2.0**61


@native
class Simplex(Propagator):
    """Fails if the rows whose conditions hold have no rational solution. Otherwise it advises the best one.

    The lexicographic dual simplex method, from the last basis. A pivot takes O(n² + m). Floating point only chooses
    the pivots: a conflict is a sum of rows that is checked in integers (Farkas's lemma), and is its own reason.
    """

    cone: Cone
    views: Ints  # per row of a variable's bound: the view that it limits
    given: Ints  # per row: its limit,
    loosest: Ints  # and the one that needs no reason
    first_condition: Ints  # per row
    conditions: Ints
    active: Stack  # the rows that may be violated
    multiplier: Ints  # per ray
    is_ready: bool

    cost = Cost.LINEAR

    def __init__(self, problem: Problem, rows: Sequence[Row], variables: list[int]) -> None:
        number = {view ^ sign: (k, 1 - 2 * sign) for k, view in enumerate(variables) for sign in (0, 1)}
        terms = [[(number[view][0], number[view][1] * factor) for view, factor in row.factors.items()] for row in rows]
        self.cone, self.views = Cone(len(variables), terms), np.array(list(number))
        highest = {view: problem.store.declared(view)[1] for view in number}
        sums = (sum(factor * highest[view] for view, factor in row.factors.items()) for row in rows)
        self.loosest = np.array([*highest.values(), *sums])
        self.given = np.array([*highest.values(), *(row.limit for row in rows)])
        self.first_condition = np.cumsum([0] * (len(number) + 1) + [len(row.conditions) for row in rows])
        self.conditions = np.array([literal for row in rows for literal in row.conditions], np.int64)
        self.active, self.multiplier = Stack(), ints(len(variables))

    def watched(self) -> Iterable[int]:
        return [*self.views[::2].tolist(), *dict.fromkeys(self.conditions.tolist())]

    def wakers(self) -> Iterable[int]:
        return [*self.views.tolist(), *self.conditions.tolist()]

    def propagate(self) -> bool:
        cone = self.cone
        if not self.is_ready:
            cone.reset()
            self.is_ready = True
        self.read_limits()
        is_consistent = self.solve()
        self.spend(cone.steps // STEPS_PER_WORK)
        cone.steps %= STEPS_PER_WORK
        return is_consistent

    def read_limits(self) -> None:
        store, cone = self.store, self.cone
        self.active.size = 0
        for row in range(len(self.loosest)):
            if row < len(self.views):
                cone.set_limit(row, store.upper(self.views[row]))
            elif not self.applies(row):
                cone.set_limit(row, self.loosest[row])
                continue
            else:
                cone.set_limit(row, min(self.given[row], self.loosest[row]))
            self.active.push(row)
        cone.steps += 4 * len(self.loosest)

    def applies(self, row: int) -> bool:
        for literal in self.conditions[self.first_condition[row] : self.first_condition[row + 1]]:
            if not self.store.holds(literal):
                return False
        return True

    def solve(self) -> bool:
        cone = self.cone
        for _ in range(PIVOTS_PER_VARIABLE * cone.size):
            row = self.most_violated()
            if row == NONE:
                self.advise_point()
                break
            leaving = cone.measure(row)
            if leaving == NONE:
                return self.refute(row)
            if not cone.pivot(row, leaving):
                cone.reset()
                break
        return True

    def most_violated(self) -> int:
        cone, worst, most = self.cone, NONE, TOLERANCE
        for row in self.active.contents():
            excess = cone.excess(row)
            if excess > most and cone.ray_of[row] == NONE:
                worst, most = row, excess
        cone.steps += 4 * self.active.size
        return worst

    def advise_point(self) -> None:
        for variable in range(self.cone.size):
            if self.loosest[2 * variable] + self.loosest[2 * variable + 1] > 1:
                self.advise(self.views[2 * variable], int((self.cone.point[variable] + 0.5) // 1))

    def refute(self, violated: int) -> bool:
        """The violated row and the tight ones, times their multipliers, add up to `0 <= total`."""
        cone, common = self.cone, 1
        for ray in range(cone.size):
            denominator = cone.scale[ray] // gcd(cone.scale[ray], cone.slope[ray])
            if float(common) * denominator > LARGEST_SUM:
                return True
            common *= denominator // gcd(common, denominator)
        reach, total = common * self.magnitude(violated), 0
        for ray in range(cone.size):
            reach += float(common) * cone.slope[ray] / cone.scale[ray] * self.magnitude(cone.tight[ray])
        if reach > LARGEST_SUM:
            return True
        for ray in range(cone.size):
            shared = gcd(cone.scale[ray], cone.slope[ray])
            self.multiplier[ray] = cone.slope[ray] // shared * (common // (cone.scale[ray] // shared))
            total += self.multiplier[ray] * cone.limit[cone.tight[ray]]
        total += common * cone.limit[violated]
        if total >= 0:
            cone.locate()
            return True
        return self.fail(self.write_reason(violated, common, -total - 1))

    def magnitude(self, row: int) -> float:
        limit = self.cone.limit[row]
        return float(max(limit, -limit, 1))

    def write_reason(self, violated: int, multiplier: int, spare: int) -> int:
        """Rows that the sum can spare are left out. What is left to spare weakens the bound that moved last."""
        store, cone, note = self.store, self.cone, self.store.memo.extend_by(1)
        newest, newest_event, newest_weight = NONE, -1, 1
        for ray in range(cone.size + 1):
            row, weight = (violated, multiplier) if ray == cone.size else (cone.tight[ray], self.multiplier[ray])
            literal = at_most(self.views[row], cone.limit[row]) if row < len(self.views) else TRUE
            event = store.first_event(literal)
            if weight == 0 or (row < len(self.views) and event < 0):
                store.memo.push(literal if weight else TRUE)
            elif self.loosest[row] - cone.limit[row] <= spare // weight:
                spare -= weight * (self.loosest[row] - cone.limit[row])
            else:
                for condition in self.conditions[self.first_condition[row] : self.first_condition[row + 1]]:
                    store.memo.push(condition)
                if event > newest_event:
                    newest, newest_event, newest_weight = store.memo.size, event, weight
                store.memo.push(literal)
        if newest != NONE:
            store.memo.items[newest] = plus(store.memo.items[newest], -(spare // newest_weight))
        store.memo.items[note] = store.memo.size
        return note

    def explain(self, literal: int, note: int, event: int) -> None:
        memo = self.store.memo.items
        for premise in memo[note + 1 : memo[note]]:
            self.store.because(premise)


def post_simplex(problem: Problem, primitives: Sequence[Arc | Inequality | Maximum]) -> None:
    if len(primitives) > MOST_ROWS and not problem.is_forced:
        if any(isinstance(primitive, Inequality) for primitive in primitives):
            problem.hold_back(f"off: it runs unasked on up to {MOST_ROWS:,} rows")
        return
    linear = [primitive for primitive in primitives if not isinstance(primitive, Maximum)]
    if not problem.is_forced and not _pays(problem, linear):
        return
    rows = [row_of(problem, primitive) for primitive in linear]
    for maximum in primitives:
        if isinstance(maximum, Maximum):
            rows += cases_of(problem, maximum)
    rows = [row for row in rows if any(is_wide(problem, view) for view in row.factors)]
    goal = view_of(problem.objective or 0)
    variables = sorted({view & ~1 for row in rows for view in row.factors} - {goal & ~1})
    variables = [goal] * (goal > 1) + variables
    if rows and (len(variables) <= MOST_VARIABLES or problem.is_forced):
        problem.add(Simplex(problem, rows, variables))
    elif rows:
        problem.hold_back(f"off: it runs unasked on up to {MOST_VARIABLES} variables")


def _pays(problem: Problem, primitives: list[Arc | Inequality]) -> bool:
    if all(isinstance(arc, Arc) and not view_of(arc.stretch) for arc in primitives):
        return False
    rows = [row_of(problem, primitive) for primitive in primitives]
    variables = len({view | 1 for row in rows for view in row.factors if is_wide(problem, view)})
    most = MOST_VARIABLES if _typical_length(problem) >= MANY_TICKS else FEW_VARIABLES
    if variables > most:
        problem.hold_back(f"off: with tasks this long, it runs unasked on up to {most} variables")
    return variables <= most and can_creep(problem, without_idle_lengths(problem, rows))


def _typical_length(problem: Problem) -> float:
    lengths = [problem.store.declared(problem.task(interval).length)[0] for interval in problem.model.intervals]
    return float(np.median([length for length in lengths if length] or [MANY_TICKS]))
