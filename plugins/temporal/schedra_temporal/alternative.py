"""The alternative constraint."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from schedra.plugin import INFINITY, Choice, Cost, Ints, Problem, at_least, at_most, bound_in, minus, native, negation
from schedra.toolkit import Batch

LONGER, SHORTER, SIDES = 4, 5, 6  # the sides of a task are its start, end and length, each followed by minus itself
HULL, EXCLUDED, MISFIT, INHERIT, KINDS = range(5)  # a note is KINDS * (SIDES * option + side) + its kind


@native
class Alternative(Batch):
    """Each bound of the head is at least the loosest such bound among the options that may be present.

    An option is absent once another is present, and can only have a length that the head can. O(options).
    """

    heads: Ints  # per choice and side
    first_option: Ints  # per choice
    options: Ints  # per option and side
    presence: Ints  # per option
    head: int  # where the sides of the loaded choice begin,
    first: int  # and the range of its options
    stop: int

    cost = Cost.CONSTANT

    def load(self, row: int) -> None:
        self.head, self.first, self.stop = SIDES * row, self.first_option[row], self.first_option[row + 1]

    def enforce(self) -> bool:
        store, first_side = self.store, 0
        for option in range(self.first, self.stop):
            if store.holds(self.presence[option]):
                if not self.exclude_all_but(option):
                    return False
                first_side = LONGER  # the arcs see to the start and the end
        for option in range(self.first, self.stop):
            for side in range(LONGER, SIDES):
                place, least = SIDES * option + side, store.lower(self.heads[self.head + side])
                if least > store.upper(self.options[place]):
                    if not self.deduce(negation(self.presence[option]), KINDS * place + MISFIT):
                        return False
                else:
                    self.raise_lower(self.options[place], least, KINDS * place + INHERIT)
        for side in range(first_side, SIDES):
            loosest = INFINITY
            for option in range(self.first, self.stop):
                if not store.refuted(self.presence[option]):
                    loosest = min(loosest, store.lower(self.options[SIDES * option + side]))
            if loosest < INFINITY:  # with no option left, a clause makes the head absent
                self.raise_lower(self.heads[self.head + side], loosest, KINDS * side + HULL)
        return not store.failed

    def exclude_all_but(self, chosen: int) -> bool:
        for option in range(self.first, self.stop):
            if option != chosen and not self.deduce(negation(self.presence[option]), KINDS * SIDES * chosen + EXCLUDED):
                return False
        return True

    def justify(self, literal: int, note: int, event: int) -> None:
        store, kind, place = self.store, note % KINDS, note // KINDS
        side = place % SIDES
        if kind == EXCLUDED:
            store.because(self.presence[place // SIDES])
        elif kind == INHERIT:
            store.because(at_least(self.heads[self.head + side], bound_in(literal, self.options[place])))
        elif kind == MISFIT:
            most = store.upper_at(self.options[place], event)
            store.because(at_most(self.options[place], most))
            store.because(at_least(self.heads[self.head + side], most + 1))
        else:
            for option in range(self.first, self.stop):
                bound = at_least(self.options[SIDES * option + side], bound_in(literal, self.heads[self.head + side]))
                store.because(bound if store.held_at(bound, event) else negation(self.presence[option]))


def post_alternatives(problem: Problem, choices: Sequence[Choice]) -> None:
    heads = _sides(np.array([choice.head for choice in choices], np.int64))
    tasks: Any = np.array([option for choice in choices for option in choice.options], np.int64).reshape(-1, 4)
    options, presences, counts = _sides(tasks), tasks[:, 3], [len(choice.options) for choice in choices]
    rule, rows = Alternative(), np.arange(len(choices))
    rule.heads, rule.options, rule.presence = heads.ravel(), options.ravel(), presences
    rule.first_option = np.cumsum([0, *counts])
    of_heads, of_options = heads[:, LONGER:], np.column_stack([options, presences, negation(presences)])
    owners = [np.repeat(rows, of_heads.shape[1]), np.repeat(np.repeat(rows, counts), of_options.shape[1])]
    rule.post(problem, len(choices), np.concatenate([of_heads.ravel(), of_options.ravel()]), np.concatenate(owners))


def _sides(tasks: Any) -> Ints:
    return np.column_stack([side for terms in tasks.T[:3] for side in (terms, minus(terms))])
