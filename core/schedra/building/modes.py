"""Sums over the options of alternatives, such as the cost of modes."""

from schedra.analysis.costs import by_presence
from schedra.analysis.view import ScheduleView
from schedra.language import LIMIT, Alternative, Cases, Constant, Expression, IntervalVar, Not, Presence

Form = dict[Expression, int]


class Modes:
    """Gathers the terms on one alternative into one expression, which is never less than its cheapest open option."""

    def __init__(self, view: ScheduleView) -> None:
        self._alternative_of = {
            option: alternative for alternative in view.alternatives for option in alternative.members
        }
        self._gathered: dict[tuple[Alternative, tuple[int, ...]], Cases] = {}

    def gather(self, form: Form) -> tuple[Form, int]:
        """An equal form, with a constant to add. Two terms are left alone, since they come to clauses or an arc."""
        if len(form) <= 2 or not self._alternative_of:
            return form, 0
        kept, offset, weights = Form(), 0, dict[Alternative, dict[IntervalVar, int]]()
        for node, factor in form.items():
            values = by_presence(node)
            if values is None or values[0] not in self._alternative_of:
                kept[node] = factor
                continue
            option, if_present, if_absent = values
            of_options = weights.setdefault(self._alternative_of[option], {})
            of_options[option] = of_options.get(option, 0) + factor * (if_present - if_absent)
            offset += factor * if_absent
        if any(abs(weight) > LIMIT for of_options in weights.values() for weight in of_options.values()):
            return form, 0
        for alternative, of_options in weights.items():
            kept[self._cases(alternative, tuple(of_options.get(option, 0) for option in alternative.members))] = 1
        return kept, offset

    def _cases(self, alternative: Alternative, weights: tuple[int, ...]) -> Cases:
        if (alternative, weights) not in self._gathered:
            skipped = [Not(Presence(alternative.head))] * alternative.head.optional
            conditions = (*map(Presence, alternative.members), *skipped)
            self._gathered[alternative, weights] = Cases(
                conditions, tuple(map(Constant, (*weights, 0)[: len(conditions)]))
            )
        return self._gathered[alternative, weights]
