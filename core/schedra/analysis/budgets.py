"""Limits on what the chosen options of alternatives add up to, such as the non-renewable resources of a project."""

import numpy as np
from attrs import frozen

from schedra.analysis.view import ScheduleView
from schedra.kernel.native import Floats, Ints
from schedra.language import Alternative, Model

MAX_CELLS, MAX_AMOUNT = 2_000_000, 1 << 32


@frozen(eq=False)
class Budgets:
    alternatives: list[Alternative]
    use: Ints
    """By alternative, option and budget. An alternative with fewer options than others repeats its last."""
    limits: Ints

    @classmethod
    def of(cls, model: Model | ScheduleView) -> "Budgets | None":
        """The caps of a model, or of its view, that are about nothing but the options of mandatory alternatives."""
        view = model if isinstance(model, ScheduleView) else ScheduleView(model)
        alternatives = [alternative for alternative in view.alternatives if not alternative.head.optional]
        options = {option for alternative in alternatives for option in alternative.members if option.optional}
        rows, limits = [], []
        for cap in view.caps if options else ():
            row = {view.intervals[task]: -price for task, price in cap.absences.items()}
            limit = sum(row.values()) - cap.constant
            if (
                not cap.timed
                and len(row) > 2
                and options.issuperset(row)
                and max(map(abs, (limit, *row.values()))) <= MAX_AMOUNT
            ):
                rows.append(row)
                limits.append(limit)
        mentioned = {option for row in rows for option in row}
        alternatives = [alternative for alternative in alternatives if not mentioned.isdisjoint(alternative.members)]
        members = [option for alternative in alternatives for option in alternative.members]
        width = max((len(alternative.members) for alternative in alternatives), default=0)
        if not 0 < len(alternatives) * width * len(rows) <= MAX_CELLS or len(set(members)) < len(members):
            return None
        padded = [
            (*alternative.members, *alternative.members[-1:] * (width - len(alternative.members)))
            for alternative in alternatives
        ]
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
