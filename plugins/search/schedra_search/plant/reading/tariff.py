"""The objective, and every limit on a sum, as accounts to which modes, links and times add."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from schedra.plugin import END, START, CostFunction, Floats, Ints, Native, ScheduleView, floats, grouped, ints, native
from schedra_search.plant.reading.modes import NONE, Modes
from schedra_search.plant.reading.resources import Resource

LENGTH, SIZE = 2, 3
NO_FLOOR = -1e300
WIDE = 40  # operations
Line = tuple[int, int, int, float, float, float]
"""An operation, the mode that it needs or `NONE`, the point, the slope, the offset, and the value otherwise."""


@native
class Tariff(Native):
    """Account 0 is minimised, and each of the others must not be positive.

    A charge is its `base` plus its `weight` times the highest of its `floor` and its lines. A *peak*, such as the
    makespan, is cut into a charge for each operation, for what lies above a level that the search sets.
    """

    constant: Floats
    """By account, as is the next."""
    scale: Floats
    """How much time one unit too many is taken to be worth."""
    first_price: Ints
    """By mode."""
    price_account: Ints
    price: Floats
    first_payer: Ints
    """By account: where the operations begin whose modes it prices."""
    payer: Ints

    first_toll: Ints
    """By use of a machine: the tolls that depend on the type of a neighbour."""
    toll_account: Ints
    toll_is_forward: Ints
    toll_row: Ints
    tolls: Floats

    account: Ints
    """By charge, as are the next six."""
    weight: Floats
    base: Floats
    floor: Floats
    is_fee: Ints
    peak: Ints
    first_line: Ints
    operation: Ints
    mode: Ints
    point: Ints
    slope: Floats
    offset: Floats
    otherwise: Floats
    first_charge: Ints
    """By operation: where those of its `charges` begin that its times or its mode can change."""
    charges: Ints

    peak_account: Ints
    peak_weight: Floats
    peak_floor: Floats
    peak_is_alone: Ints
    """Whether nothing else adds to its account."""
    has_costs: bool
    is_regular: bool
    """Whether to be later never pays."""

    def __init__(self, view: ScheduleView, modes: Modes, resources: list[Resource], use_of: Ints) -> None:
        """`use_of` numbers the resources' modes, taken one resource after another."""
        self._view, self._modes = view, modes
        self._constants, self._prices = list[float](), list[tuple[int, int, float]]()
        self._tolls, self._rows = list[tuple[int, int, bool, int]](), dict[tuple[float, ...], int]()
        self._charges, self._lines = list[tuple[float, ...]](), list[list[Line]]()
        self._peaks, self._filled = list[tuple[float, ...]](), 0
        self._resources, self._fees = (resources, use_of), floats(modes.count)
        for cost in (view.costs[0] if view.costs else None, *view.caps):
            self._constants.append(0.0)
            if cost is not None and (len(self._constants) == 1 or not (cost.rest or self._times_setups(cost))):
                self._read_cost(cost)
        self._read_logic()
        self._pack(len(use_of) + len(resources))

    def _times_setups(self, cost: CostFunction) -> bool:
        """The changeovers see to that."""
        return any(task in self._modes.setups for task in cost.lines[:, 1].tolist()) if self._modes.setups else False

    def _add_row(self, constant: float, factors: Iterable[tuple[int, float]]) -> None:
        """A sum of presences of tasks."""
        self._prices += [(len(self._constants), task, factor) for task, factor in factors]
        self._constants.append(constant)

    def _read_logic(self) -> None:
        is_optional = self._view.tasks.is_optional
        for clause in self._view.clauses:
            self._add_row(1 - sum(not truth for _, truth in clause), [(k, -1 if truth else 1) for k, truth in clause])
        for head, members, is_choice in self._modes.covers:
            if is_choice or is_optional[members].all():
                self._add_row(0, [(head, 1), *((member, -1) for member in members)])
            for some in [members] if is_choice else [[member] for member in members if is_optional[head]]:
                self._add_row(0, [(head, -1), *((member, 1) for member in some)])
        closers = np.flatnonzero(self._modes.is_cover & is_optional).tolist()
        for head, sign in ((head, sign) for head in closers for sign in (1, -1)):
            self._add_row(0, [(head, sign), (~head, -sign)])

    def _read_cost(self, cost: CostFunction) -> None:
        account, absences = len(self._constants) - 1, defaultdict[int, float](float, cost.absences)
        self._constants[account] = float(cost.constant)
        for price in cost.transitions:
            absences[price.task] += price.if_absent * self._view.intervals[price.task].optional
        self._constants[account] += sum(absences.values())
        self._prices += [(account, task, -float(price)) for task, price in absences.items() if price]
        if cost.transitions:
            self._read_tolls(account, cost)
        lines, floors = [list[Line]() for _ in cost.charges], [NO_FLOOR] * len(cost.charges)
        for charge, task, point, slope, offset, absent in cost.lines.tolist():
            if task == NONE:
                floors[charge] = max(floors[charge], offset)
            else:
                lines[charge] += self._lines_of(task, point, float(slope), float(offset), float(absent))
        widths = [len({line[0] for line in own}) for own in lines]
        for charge, (weight, is_fee, base) in enumerate(cost.charges.tolist()):
            own, floor, width = lines[charge], floors[charge], widths[charge]
            if account == 0 and charge in self._modes.gates:
                self._constants[account] += base
                self._fees[self._modes.opener[self._modes.gates[charge][0]]] = weight
            elif weight > 0 and not is_fee and (width > WIDE or (width > 1 and sum(w > 1 for w in widths) == 1)):
                self._constants[account] += base
                self._add_peak(account, weight, floor, own, len(widths) == 1 and not absences)
            elif len(own) == 1 and floor == NO_FLOOR and not is_fee and own[0][2] >= LENGTH and self._covers(own[0]):
                closer, mode, _, slope, offset, otherwise = own[0]
                self._add((account, weight, base, floor, 0, NONE), [(closer, mode, END, slope, offset, otherwise)])
                self._add((account, weight, 0, floor, 0, NONE), [(self._covers(own[0])[0], mode, START, -slope, 0, 0)])
            else:
                self._add((account, weight, base, floor, is_fee, NONE), own)

    def _covers(self, line: Line) -> list[int]:
        """The operation that opens what this line's closes, if any."""
        modes = self._modes
        if line[0] < modes.count - modes.is_cover.sum():
            return []
        return modes.opener[modes.closer == line[0]].tolist()

    def _lines_of(self, task: int, point: int, slope: float, offset: float, absent: float) -> list[Line]:
        modes = self._modes
        operation = int(modes.opener[task] if point == START else modes.closer[task])
        if point == SIZE and self._view.tasks.intensity[task] == NONE and not self._view.tasks.is_preemptive[task]:
            point = LENGTH
        own = [NONE] if modes.is_head[task] else modes.of(np.array([task]))[1].tolist()
        return [(operation, mode, point, slope, offset, slope * absent + offset) for mode in own]

    def _add(self, charge: tuple[float, ...], lines: list[Line]) -> None:
        self._charges.append(charge)
        self._lines.append(lines)

    def _add_peak(self, account: int, weight: float, floor: float, lines: list[Line], is_alone: bool) -> None:
        by_operation = defaultdict(list)
        for line in lines:
            by_operation[line[0]].append(line)
        for own in by_operation.values():
            self._add((account, weight, 0, NO_FLOOR, 0, len(self._peaks)), own)
        self._peaks.append((account, weight, floor, is_alone))

    def _read_tolls(self, account: int, cost: CostFunction) -> None:
        resources, use_of = self._resources
        uses, kinds, first = defaultdict(list), dict[object, list[int]](), 0
        for resource in resources:
            if resource.machine is not None and resource.machine.sequencing is not None:
                sequence = resource.machine.sequencing.sequence
                kinds[sequence] = np.unique(resource.types).tolist()
                for task, use in zip(resource.tasks.tolist(), use_of[first:].tolist(), strict=False):
                    uses[sequence, task].append(use)
            first += len(resource.modes)
        for price in cost.transitions:
            row = (*map(price.by_type.__getitem__, kinds.get(price.sequence, ())), price.at_edge)
            if row not in self._rows:
                self._rows[row], self._filled = self._filled, self._filled + len(row)
            self._tolls += [(use, account, price.forward, self._rows[row]) for use in uses[price.sequence, price.task]]

    def _pack(self, uses: int) -> None:
        modes, self.constant = self._modes, np.array(self._constants)
        account, task = (np.array([price[k] for price in self._prices], np.int64) for k in (0, 1))
        rows, priced = modes.of(modes.stand_in[np.where(task < 0, ~task, task)])
        priced = np.where(task[rows] < 0, modes.first[modes.closer[np.maximum(~task[rows], 0)]], priced)
        early = np.flatnonzero(modes.is_early)
        account, priced = np.append(account[rows], ints(len(early))), np.append(priced, early)
        price = np.append(np.array([p[2] for p in self._prices])[rows], self._fees[modes.owner[early]])
        order, self.first_price = grouped(priced, len(modes.owner))
        self.price_account, self.price = account[order], price[order]
        payers = np.unique(np.column_stack([account, modes.owner[priced]]), axis=0)
        self.payer, self.first_payer = payers[:, 1], grouped(payers[:, 0], len(self.constant))[1]

        use, *tolls = np.array(self._tolls, np.int64).reshape(-1, 4).T
        order, self.first_toll = grouped(use, uses)
        self.toll_account, self.toll_is_forward, self.toll_row = (column[order] for column in tolls)
        self.tolls = np.concatenate([floats(0), *(np.array(row, float) for row in self._rows)])

        charges = np.array(self._charges, float).reshape(-1, 6).T
        self.account, self.weight, self.base, self.floor, self.is_fee, self.peak = charges
        self.first_line = np.cumsum([0, *map(len, self._lines)])
        lines = np.array([line for own in self._lines for line in own], float).reshape(-1, 6).T
        self.operation, self.mode, self.point, self.slope, self.offset, self.otherwise = lines
        charge = np.repeat(np.arange(len(self.account)), np.diff(self.first_line))
        pairs = np.unique(self.operation * max(len(self.account), 1) + charge)
        owner, self.charges = np.divmod(pairs, max(len(self.account), 1))
        self.first_charge = grouped(owner, modes.count)[1]
        peaks = np.array(self._peaks, float).reshape(-1, 4).T
        self.peak_account, self.peak_weight, self.peak_floor, self.peak_is_alone = peaks
        self.is_regular = not ((self.slope * self.weight[charge] < 0) & (self.point < LENGTH)).any()
        self.has_costs = 0 in self.account or 0 in self.price_account or 0 in self.toll_account
        self.scale = self._scales(charge, max(float(modes.size[modes.is_present].mean()), 1))
        del self._prices, self._tolls, self._rows, self._charges, self._lines, self._view, self._resources, self._fees

    def _scales(self, charge: Ints, length: float) -> Floats:
        """A typical item of an account is taken to be worth a typical operation's length."""
        per_line = np.where(self.is_fee[charge], 1, np.abs(self.slope) * length) * np.abs(self.weight[charge])
        per_toll = ints(len(self.toll_row), 1) * np.abs(self.tolls).sum() / max(len(self.tolls), 1)
        accounts = np.concatenate([self.price_account, self.account[charge], self.toll_account])
        sizes = np.concatenate([np.abs(self.price), per_line, per_toll])
        counts, sums = (np.bincount(accounts, weights, len(self.constant)) for weights in (None, sizes))
        return length * np.maximum(counts, 1) / np.where(sums > 0, sums, length)
