"""Looks for a schedule that disproves a reason, in kernels that have learned nothing from the search."""

from collections import Counter
from collections.abc import Collection, Iterator
from functools import cached_property
from random import Random
from typing import NamedTuple

from schedra.building.builder import build
from schedra.building.built import Built
from schedra.kernel.engine import CONFLICT, STABLE
from schedra.kernel.literals import VIEW_MASK, at_least, negation, value_of, view_of
from schedra.kernel.native.layout import plugin_of
from schedra.kernel.propagator import Propagator
from schedra.kernel.search import EXHAUSTED, REFUTED, SOLVED
from schedra.kernel.store import Store
from schedra.language import Solution
from schedra.registry.plugins import blaming
from schedra.search.kernel import Kernel, fresh_kernel, kernels

CONFLICTS = 100
"""The length of one search for a counterexample."""
VALUES = 32
"""How many of the removed values are tried. Without its propagator, a constraint holds only by luck."""
ALLOWANCE, PER_CLAIM = 20_000, 10
"""What each rule may spend on such searches: at first, and more with each claim. A kernel costs its size."""
KERNEL_COST, PROPAGATOR_COST = 200, 10


class Claim(NamedTuple):
    rule: str
    propagator: int
    literal: int
    reason: tuple[int, ...]


class _Mute(Propagator):
    def __init__(self, replaced: Propagator) -> None:
        self.store, self.cause, self.scope = replaced.store, replaced.cause, replaced.scope[:0]


class Judge:
    """Convicts only on a schedule that the model's own definitions accept."""

    def __init__(self, built: Built, store: Store, propagators: list[Propagator]) -> None:
        self._built, self._store, self._propagators = built, store, propagators
        self._cost = KERNEL_COST + len(store.bound) + PROPAGATOR_COST * len(propagators)
        self._spent, self._random = Counter[tuple[str, bool]](), Random(0)

    def reproduces(self, claim: Claim) -> bool:
        """Whether propagation alone leads from the reason to the deduction."""
        return _suppose(self._replay, self._denial(claim)) == CONFLICT

    def can_afford(self, rule: str, reproduced: bool) -> bool:
        """Claims that were not reproduced are the likelier faults, and have an account of their own."""
        self._spent[rule, reproduced] -= PER_CLAIM
        return self._spent[rule, reproduced] < ALLOWANCE

    def counterexample(self, claim: Claim, reproduced: bool) -> Solution | None:
        """Wrong code agrees with itself, so the search is also made without the suspect."""
        denial = self._denial(claim)
        for muted in self._suspects(claim, reproduced):
            self._spent[claim.rule, reproduced] += self._cost
            kernel = self._fresh(muted)
            for narrowing in self._narrowings(claim):
                outcome = _search(kernel, [*denial, *narrowing])
                if outcome != SOLVED and not narrowing:
                    break
                if outcome != SOLVED:
                    continue
                solution = self._built.solution(kernel.store.bound)
                with blaming("that defines a constraint"):
                    is_valid = not self._built.problem.model.violations(solution)
                if is_valid and (not muted or self._convicts(solution, denial)):
                    return solution
        return None

    def _convicts(self, solution: Solution, denial: list[int]) -> bool:
        """The suspect may define variables of its own, or drop dominated schedules. Neither is a fault."""
        if _search(self._replay, [*self._built.literals(solution), *denial], 0) == SOLVED:
            return True
        built, kernel = self._exhaustive
        return _search(kernel, built.literals(solution)) in (REFUTED, EXHAUSTED)

    def _denial(self, claim: Claim) -> list[int]:
        return [int(self._store.presence[view_of(claim.literal)]), negation(claim.literal), *claim.reason]

    def _narrowings(self, claim: Claim) -> Iterator[list[int]]:
        """Any value that the deduction removed, then the last one, then others at random.

        A conflict removes all that its reason leaves, so there some of the suspect's variables are moved at random.
        """
        view, last = view_of(claim.literal), value_of(claim.literal) - 1
        first = max(
            [int(self._store.bound[view]), *(value_of(premise) for premise in claim.reason if view_of(premise) == view)]
        )
        yield []
        if first < last:
            for value in (last, *self._random.sample(range(first, last), min(last - first, VALUES))):
                yield [at_least(view, value), negation(at_least(view, value + 1))]

        terms = sorted({view_of(term) & ~1 for term in self._propagators[claim.propagator].scope.tolist()} - {0})
        for turn in range(VALUES // 2 if terms and first >= last else 0):
            moved = self._random.sample(terms, min(len(terms), 1 + turn % 3))
            yield [self._moved(term, claim.reason, 1 << turn // 2) for term in moved]

    def _moved(self, view: int, reason: tuple[int, ...], reach: int) -> int:
        """A lower bound within `reach` of the one that the reason leaves."""
        low, minus_high = (
            max([int(self._store.bound[side]), *(value_of(premise) for premise in reason if view_of(premise) == side)])
            for side in (view, view ^ 1)
        )
        return at_least(view, min(low + self._random.randint(1, reach), -minus_high))

    def _suspects(self, claim: Claim, reproduced: bool) -> Iterator[set[int]]:
        """Nobody, then those of the rule that share the deduction's variable, then all of the rule."""
        if not reproduced:
            yield set()
        everyone, variable = self._propagators, view_of(claim.literal) | 1
        rule = {
            k for k, propagator in enumerate(everyone) if plugin_of(propagator) == plugin_of(everyone[claim.propagator])
        }
        near = {claim.propagator} | {k for k in rule if variable in (everyone[k].scope & VIEW_MASK | 1)}
        yield near
        if near != rule:
            yield rule

    def _fresh(self, muted: Collection[int]) -> Kernel:
        propagators = [_Mute(own) if k in muted else own for k, own in enumerate(self._propagators)]
        return fresh_kernel(self._built, self._store, propagators)

    @cached_property
    def _replay(self) -> Kernel:
        return self._fresh(())

    @cached_property
    def _exhaustive(self) -> tuple[Built, Kernel]:
        """Its rules must keep every solution."""
        built = build(self._built.problem.view, self._built.selection, optimizing=False)
        return built, kernels(built, 1)[0]


def _suppose(kernel: Kernel, literals: list[int]) -> int:
    """Like `Kernel.suppose`, but gives up where bounds creep at the root."""
    kernel.back_to(0)
    state = kernel.fixpoint()
    return kernel.suppose(literals) if state == STABLE else state


def _search(kernel: Kernel, literals: list[int], conflicts: int = CONFLICTS) -> int:
    kernel.search.assumptions.assign(literals)
    return kernel.run(conflicts)
