"""Limits on what the chosen options of alternatives add up to, such as the non-renewable resources of a project."""

import numpy as np
from attrs import frozen

from schedra.kernel.native import Floats, Ints
from schedra.model import Alternative, Comparison, Model, Presence, linear_form

MAX_CELLS, MAX_AMOUNT = 2_000_000, 1 << 32


@frozen(eq=False)
class Budgets:
    alternatives: list[Alternative]
    use: Ints
    """By alternative, option and budget. An alternative with fewer options than others repeats its last."""
    limits: Ints

    @classmethod
    def of(cls, model: Model) -> "Budgets | None":
        """The inequalities of `model` that are about nothing but the options of mandatory alternatives, if any."""
        alternatives = [one for one in model.constraints if isinstance(one, Alternative) and not one.head.optional]
        options = {option for one in alternatives for option in one.members if option.optional}
        rows, limits = [], []
        for constraint in model.constraints if options else ():
            if isinstance(constraint, Comparison) and constraint.relation not in ("==", "!="):
                sign = 1 if "<" in constraint.relation else -1
                form, constant = linear_form([(sign, constraint.left), (-sign, constraint.right)])
                row = {node.interval: factor for node, factor in form.items() if isinstance(node, Presence)}
                if len(row) < len(form) or max(map(abs, (constant, *row.values()))) > MAX_AMOUNT:
                    continue
                constant += sum(row.pop(interval) for interval in list(row) if not interval.optional)
                if len(row) > 2 and options.issuperset(row):
                    rows.append(row)
                    limits.append(-constant - ("=" not in constraint.relation))
        mentioned = {option for row in rows for option in row}
        alternatives = [one for one in alternatives if not mentioned.isdisjoint(one.members)]
        members = [option for one in alternatives for option in one.members]
        width = max((len(one.members) for one in alternatives), default=0)
        if not 0 < len(alternatives) * width * len(rows) <= MAX_CELLS or len(set(members)) < len(members):
            return None
        padded = [(*one.members, *one.members[-1:] * (width - len(one.members))) for one in alternatives]
        use = [[[row.get(option, 0) for row in rows] for option in some] for some in padded]
        return cls(alternatives, np.array(use), np.array(limits))

    def spread(self) -> Floats:
        """For each budget, the difference between the dearest choice and the cheapest, and at least 1."""
        return np.maximum(np.ptp(self.use, axis=1).sum(axis=0), 1.0)

    def cheapest(self, prices: Floats) -> Ints:
        """The option of each alternative that costs least, at these prices for a unit of each budget."""
        return np.argmin(self.use @ prices, axis=1)

    def excess(self, chosen: Ints) -> Ints:
        """By how much the chosen options overspend each budget."""
        return self.use[np.arange(len(chosen)), chosen].sum(axis=0) - self.limits

    def tightest_prices(self) -> Floats:
        """The prices at which the cheapest choice comes closest to spending all there is, or goes furthest past it."""
        spread = self.spread()
        weights = best = np.full(len(spread), 1 / len(spread))
        most = -np.inf
        for step in range(60):
            excess = self.excess(self.cheapest(weights / spread)) / spread
            if excess @ weights > most:
                best, most = weights, excess @ weights
            slope = excess - excess @ weights
            weights = weights * np.exp(0.9**step * slope / (np.abs(slope).max() + 1e-9) / 2)
            weights /= weights.sum()
        return best / spread
