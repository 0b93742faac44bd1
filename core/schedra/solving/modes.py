"""Sums over the options of alternatives, such as the cost of modes."""

from schedra.model import LIMIT, Alternative, Cases, Constant, Expression, IntervalVar, Measure, Model, Not, Presence

Form = dict[Expression, int]


class Modes:
    """Gathers the terms on one alternative into one expression, which is never less than its cheapest open option."""

    def __init__(self, model: Model) -> None:
        alternatives = [one for one in model.constraints if isinstance(one, Alternative)]
        self._alternative_of = {option: one for one in alternatives for option in one.members}
        self._gathered: dict[tuple[Alternative, tuple[int, ...]], Cases] = {}

    def gather(self, form: Form) -> tuple[Form, int]:
        """An equal form, with a constant to add. Two terms are left alone, since they come to clauses or an arc."""
        if len(form) <= 2 or not self._alternative_of:
            return form, 0
        kept, offset, weights = Form(), 0, dict[Alternative, dict[IntervalVar, int]]()
        for node, factor in form.items():
            values = _by_presence(node)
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


def _by_presence(node: Expression) -> tuple[IntervalVar, int, int] | None:
    """If an interval's presence alone settles `node`: the interval, and the value if present and if absent."""
    if isinstance(node, Presence):
        return node.interval, 1, 0
    if isinstance(node, Measure) and node.part in ("length", "size") and node.interval.intensity is None:
        shortest, longest = node.interval.sizes() if node.part == "size" else node.interval.windows()[2]
        return (node.interval, shortest, node.absent_value) if shortest == longest else None
    return None
