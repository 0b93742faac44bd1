"""The half of a maximum that says it is reached."""

from collections.abc import Iterable

import numpy as np

from schedra.plugin import (
    INFINITY,
    TRUE,
    Ints,
    Maximum,
    Problem,
    Propagator,
    at_least,
    at_most,
    bound_in,
    minus,
    native,
    negation,
)

LOWER_RESULT, CHOOSE, RAISE_OPTION, KINDS = 0, 1, 2, 3  # a note is KINDS * option + its kind


@native
class Support(Propagator):
    """Some option with a true guard is at least `result`.

    So `result` is at most the highest option left, and if only one can reach it, that one must. O(n).
    """

    result: int
    presence: int
    guards: Ints
    terms: Ints
    to_raise: Ints  # per option: the presence of the result, unless that of the option's term implies it

    def __init__(self, problem: Problem, maximum: Maximum) -> None:
        self.result, self.guards, self.terms = maximum.result, np.array(maximum.guards), np.array(maximum.terms)
        presence = self.presence = problem.store.declared_presence(maximum.result)
        implied = [problem.implies(problem.store.declared_presence(term), presence) for term in maximum.terms]
        self.to_raise = np.where(implied, TRUE, presence)

    def watched(self) -> Iterable[int]:
        return [self.result, *self.guards.tolist(), *self.terms.tolist()]

    def wakers(self) -> Iterable[int]:
        return [self.result, self.presence, *map(negation, self.guards.tolist()), *map(minus, self.terms.tolist())]

    def propagate(self) -> bool:
        store, needed = self.store, self.store.lower(self.result)
        highest, able, only = -INFINITY, 0, 0
        for option in range(len(self.terms)):
            if not store.refuted(self.guards[option]):
                highest = max(highest, store.upper(self.terms[option]))
                if store.upper(self.terms[option]) >= needed:
                    able, only = able + 1, option
        if not self.lower_upper(self.result, highest, LOWER_RESULT):
            return False
        if able != 1:
            return True
        if store.holds(self.presence) and not self.deduce(self.guards[only], KINDS * only + CHOOSE):
            return False
        if store.holds(self.to_raise[only]):
            return self.raise_lower(self.terms[only], needed, KINDS * only + RAISE_OPTION)
        return True

    def explain(self, literal: int, note: int, event: int) -> None:
        store, only, kind = self.store, note // KINDS, note % KINDS
        if kind == LOWER_RESULT:
            self.because_others_fall_short(-1, 1 - bound_in(literal, minus(self.result)), event)
            return
        needed = bound_in(literal, self.terms[only]) if kind == RAISE_OPTION else -INFINITY
        for option in range(len(self.terms)):
            if option != only and not store.held_at(negation(self.guards[option]), event):
                needed = max(needed, store.upper_at(self.terms[option], event) + 1)
        self.because_others_fall_short(only, needed, event)
        store.because(at_least(self.result, needed))
        store.because(self.presence if kind == CHOOSE else self.to_raise[only])

    def because_others_fall_short(self, only: int, needed: int, event: int) -> None:
        for option in range(len(self.terms)):
            if option != only:
                short = at_most(self.terms[option], needed - 1)
                self.store.because(short if self.store.held_at(short, event) else negation(self.guards[option]))
