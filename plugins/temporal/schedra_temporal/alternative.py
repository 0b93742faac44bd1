"""The alternative constraint."""

from collections.abc import Iterable

import numpy as np

from schedra.plugin import (
    INFINITY,
    Choice,
    Cost,
    Ints,
    Propagator,
    at_least,
    at_most,
    bound_in,
    minus,
    native,
    negation,
)

LONGER, SHORTER, SIDES = 4, 5, 6  # the sides of a task are its start, end and length, each followed by minus itself
HULL, EXCLUDED, MISFIT, INHERIT, KINDS = range(5)  # a note is KINDS * (SIDES * option + side) + its kind


@native
class Alternative(Propagator):
    """Each bound of the head is at least the loosest such bound among the options that may be present.

    An option is absent once another is present, and can only have a length that the head can. O(options).
    """

    head: Ints  # per side
    options: Ints  # per option and side
    presence: Ints  # per option

    cost = Cost.CONSTANT

    def __init__(self, choice: Choice) -> None:
        sides = [[side for term in task[:3] for side in (term, minus(term))] for task in (choice.head, *choice.options)]
        self.head, self.options = np.array(sides[0]), np.array(sides[1:]).ravel()
        self.presence = np.array([option.presence for option in choice.options])

    def watched(self) -> Iterable[int]:
        return [*self.head.tolist(), *self.options.tolist(), *self.presence.tolist()]

    def wakers(self) -> Iterable[int]:
        presences = self.presence.tolist()
        return [*self.head[LONGER:].tolist(), *self.options.tolist(), *presences, *map(negation, presences)]

    def propagate(self) -> bool:
        store, first_side = self.store, 0
        for option in range(len(self.presence)):
            if store.holds(self.presence[option]):
                if not self.exclude_all_but(option):
                    return False
                first_side = LONGER  # the arcs see to the start and the end
        for option in range(len(self.presence)):
            for side in range(LONGER, SIDES):
                place, least = SIDES * option + side, store.lower(self.head[side])
                if least > store.upper(self.options[place]):
                    if not self.deduce(negation(self.presence[option]), KINDS * place + MISFIT):
                        return False
                else:
                    self.raise_lower(self.options[place], least, KINDS * place + INHERIT)
        for side in range(first_side, SIDES):
            loosest = INFINITY
            for option in range(len(self.presence)):
                if not store.refuted(self.presence[option]):
                    loosest = min(loosest, store.lower(self.options[SIDES * option + side]))
            if loosest < INFINITY:  # with no option left, a clause makes the head absent
                self.raise_lower(self.head[side], loosest, KINDS * side + HULL)
        return not store.failed

    def exclude_all_but(self, chosen: int) -> bool:
        for option in range(len(self.presence)):
            if option != chosen and not self.deduce(negation(self.presence[option]), KINDS * SIDES * chosen + EXCLUDED):
                return False
        return True

    def explain(self, literal: int, note: int, event: int) -> None:
        store, kind, place = self.store, note % KINDS, note // KINDS
        side = place % SIDES
        if kind == EXCLUDED:
            store.because(self.presence[place // SIDES])
        elif kind == INHERIT:
            store.because(at_least(self.head[side], bound_in(literal, self.options[place])))
        elif kind == MISFIT:
            most = store.upper_at(self.options[place], event)
            store.because(at_most(self.options[place], most))
            store.because(at_least(self.head[side], most + 1))
        else:
            for option in range(len(self.presence)):
                bound = at_least(self.options[SIDES * option + side], bound_in(literal, self.head[side]))
                store.because(bound if store.held_at(bound, event) else negation(self.presence[option]))
