"""The objective, split into a curve for each task and a few peaks."""

from collections import Counter, defaultdict
from itertools import pairwise
from typing import NamedTuple

from schedra.model import range_of
from schedra.plugin import END, CostFunction, ScheduleView, grouped
from schedra_costs.reading.curves import MOST_LINES, Curve, charged
from schedra_costs.reading.domains import LENGTH, Domains

NO_TASK, SIZE = -1, 3
Row = list[int]
"""The task, the point, the slope, the offset and the absent value of a line."""


class Peak(NamedTuple):
    """A curve of the latest of some ends, each plus its tail. It does not fall, and absent tasks do not count."""

    curve: Curve
    tails: dict[int, int]


class Charges:
    """The objective is at least `constant`, plus for each present task its price and its curves, plus the peaks.

    What is left of the transitions' prices beyond their least is not in it.
    """

    constant: int
    prices: Counter[int]
    curves: dict[tuple[int, int], Curve]
    """By task and point, which may also be the length."""
    peaks: list[Peak]

    def __init__(self, view: ScheduleView, cost: CostFunction, domains: Domains) -> None:
        self._view, self._domains = view, domains
        self.constant, self.prices, self.curves, self.peaks = cost.constant, Counter(), defaultdict(Curve), []
        for task, price in cost.absences.items():
            self._if_absent(task, price)
        for factor, term in cost.rest:
            self.constant += min(factor * value for value in range_of(term))
        for transition in cost.transitions:
            self._if_absent(transition.task, transition.if_absent)
            self.prices[transition.task] += min(transition.at_edge, *transition.by_type.values())
        order, first = grouped(cost.lines[:, 0], len(cost.charges))
        rows = cost.lines[order, 1:].tolist()
        for (weight, is_fee, base), (a, b) in zip(cost.charges.tolist(), pairwise(first.tolist()), strict=True):
            self.constant += base
            self._read(rows[a:b], weight, bool(is_fee))
        self.curves = dict(self.curves)

    def _if_absent(self, task: int, price: int) -> None:
        if not self._domains.is_present[task]:
            self.constant, self.prices[task] = self.constant + price, self.prices[task] - price

    def _read(self, rows: list[Row], weight: int, is_fee: bool) -> None:
        points = {(task, point) for task, point, *_ in rows if task != NO_TASK}
        lines = [(slope, offset) for _, _, slope, offset, _ in rows]
        rising = [row for row in rows if row[0] != NO_TASK and row[1] == END and row[2] > 0]
        if len(points) == 1 and len(rows) <= MOST_LINES and (own := points.pop())[1] != SIZE:
            if not self._domains.is_absent[own[0]]:
                self.curves[own].add_charge(lines, weight, is_fee)
            self._if_absent(own[0], charged([(0, slope * at + b) for _, _, slope, b, at in rows], weight, is_fee, 0))
        elif weight > 0 and len(rising) > 1:
            slope = Counter(row[2] for row in rising).most_common(1)[0][0]
            base, tails = min(row[3] for row in rising), dict[int, int]()
            for task, _, _, offset, _ in sorted(row for row in rising if row[2] == slope):
                if not self._domains.is_absent[task]:
                    tails[task] = max((offset - base) // slope, tails.get(task, 0))
            self.peaks.append(Peak(Curve(), tails))
            self.peaks[-1].curve.add_charge([(slope, base), (0, self._extreme(rows, 0))], weight, is_fee)
        else:
            self.constant += charged([(0, self._extreme(rows, int(weight < 0)))], weight, is_fee, 0)

    def _extreme(self, rows: list[Row], side: int) -> int:
        """The least (0) or the most (1) that the highest of some lines can be."""
        domains, tasks, heights = self._domains, self._view.tasks, []
        for task, point, slope, offset, absent_value in rows:
            values = [] if task == NO_TASK or domains.is_present[task] else [absent_value]
            if task == NO_TASK:
                values = [0]
            elif not domains.is_absent[task] and point > LENGTH:
                values += int(tasks.size_min[task]), int(tasks.size_max[task])
            elif not domains.is_absent[task]:
                values += int(domains.low[point, task]), int(domains.high[point, task])
            heights.append((min, max)[side](slope * value + offset for value in values))
        return max(heights)
