"""Bounds on weighted completion times and tardiness, from mean busy times."""

from math import ceil, floor
from typing import NamedTuple

import numpy as np

from schedra.model import LIMIT
from schedra.plugin import END, START, CostFunction, Floats, Ints, Problem, at_least, floats, ints, native
from schedra_costs.reading.domains import Domains
from schedra_costs.reading.links import in_order
from schedra_costs.reading.modes import NONE
from schedra_costs.reading.resources import Resource
from schedra_costs.reading.workload import Workload
from schedra_costs.rules.limited import CostRule

MARGIN = 1e-11
"""Of the size of what is added up in floating point. It is far above the rounding errors of so few terms."""


class Account(NamedTuple):
    """The part of a cost that rises with one time."""

    operation: int
    point: int
    term: int
    ramps: list[tuple[int, int, int]]


@native
class Completion(CostRule):
    """The tasks that cannot start before some time cost at least what they would if the resource did them one after
    another at its full capacity, by falling weight per energy (Smith 1956; Queyranne 1993; Eastman, Even and Isaacs
    1964). A task whose tardiness that order would understate is left out. The dual prices bound the ends. O(n²).
    """

    floor: int
    """The cost is at least this, plus the accounts."""
    term: Ints
    """By account, as are the next four."""
    first_ramp: Ints
    due_time: Ints
    due: Floats
    """What it costs at its lower bound, which is that time."""
    covered: Floats
    """The share of it that the chosen members stand for."""
    ramps: Ints
    """Slope, start and end."""
    start: Ints
    """By member, in Smith's order, as are the next nine."""
    end: Ints
    account: Ints
    share: Floats
    weight: Floats
    offset: Floats
    """Its share of its account is at least its weight times its end, plus this."""
    half: Floats
    """Half of its least length."""
    time: Floats
    """Its energy over the capacity."""
    is_chosen: Ints
    busy_until: Floats
    release: int
    size: float

    def __init__(
        self, problem: Problem, limit: int, floor: int, accounts: list[Account], members: Floats, terms: Ints
    ) -> None:
        """`members` has rows of account, share, weight, offset, half and time; `terms`, of start and end."""
        self.floor, self.term = floor, np.array([account.term for account in accounts], np.int64)
        self.first_ramp = 3 * np.cumsum([0, *(len(account.ramps) for account in accounts)])
        self.ramps = np.array([ramp for account in accounts for ramp in account.ramps], np.int64).ravel()
        order = np.argsort(-members[:, 2] / members[:, 5], kind="stable")
        self.account, (self.start, self.end) = members[order, 0].astype(np.int64), terms[order].T.copy()
        self.share, self.weight, self.offset, self.half, self.time = members[order, 1:].T.copy()
        self.due, self.covered, self.due_time = floats(len(accounts)), floats(len(accounts)), ints(len(accounts))
        self.is_chosen, self.busy_until = ints(len(order)), floats(len(order))
        super().__init__(problem, limit, [*self.term.tolist(), *self.start.tolist()])

    def reason_on(self) -> bool:
        store, total, best, best_release = self.store, 0.0, 0.0, 0
        for account in range(len(self.term)):
            time = self.due_time[account] = store.lower(self.term[account])
            self.due[account] = 0.0
            for ramp in range(self.first_ramp[account], self.first_ramp[account + 1], 3):
                reach = min(time, self.ramps[ramp + 2]) - self.ramps[ramp + 1]
                self.due[account] += float(self.ramps[ramp]) * max(reach, 0)
            total += self.due[account]
        for member in range(len(self.start)):
            release = store.lower(self.start[member])
            if store.is_open(self.start[member]) and (release != best_release or best == 0.0):
                gain = self.choose(release)
                if gain > best:
                    best, best_release = gain, release
        self.spend(len(self.start) * len(self.start) // 8)
        if best == 0.0:
            return True
        self.choose(best_release)
        least = self.floor + total + best - MARGIN * (self.size + total + abs(self.floor))
        return self.bound_cost(int(min(ceil(least), LIMIT + 1))) and self.bound_ends(store.upper(self.limit) - least)

    def choose(self, release: int) -> float:
        """Choose among the members that start from `release` on. Returns what they add to the accounts."""
        self.release, self.size = release, 0.0
        now, later_weight, gain = float(release), 0.0, 0.0
        for member in range(len(self.start)):
            self.is_chosen[member] = self.store.lower(self.start[member]) >= release
            now += self.time[member] * self.is_chosen[member]
            self.busy_until[member] = now
        for member in range(len(self.start) - 1, -1, -1):
            if self.is_chosen[member]:
                self.is_chosen[member] = self.excess(member) + self.time[member] * later_weight > 0
                later_weight += self.weight[member] * self.is_chosen[member]
        now = float(release)
        for member in range(len(self.start)):
            if self.is_chosen[member]:
                now += self.time[member]
                self.busy_until[member] = now
                gain += self.excess(member)
                self.size += self.weight[member] * (abs(now) + abs(release) + self.half[member]) + abs(
                    self.offset[member]
                )
        return gain

    def excess(self, member: int) -> float:
        end = self.busy_until[member] - self.time[member] / 2 + self.half[member]
        return self.weight[member] * end + self.offset[member] - self.share[member] * self.due[self.account[member]]

    def bound_ends(self, slack: float) -> bool:
        """Past its place, a member pays its weight, less what the members that it passes gain."""
        for member in range(len(self.start)):
            if self.is_chosen[member]:
                now, left, rate = self.busy_until[member], slack, self.weight[member]
                for other in range(member + 1, len(self.start)):
                    if self.is_chosen[other]:
                        price = max(
                            self.weight[member] * self.time[other] - self.weight[other] * self.time[member], 0.0
                        )
                        if price > left:
                            rate = price / self.time[other]
                            break
                        now, left = now + self.time[other], left - price
                latest = now + left / rate + self.half[member]
                if latest < LIMIT and not self.bound_time(self.end[member], floor(latest + 1e-3)):
                    return False
        return True

    def write_reason(self) -> None:
        memo = self.store.memo
        for account in range(len(self.term)):
            self.covered[account] = 0.0
        for member in range(len(self.start)):
            if self.is_chosen[member]:
                self.covered[self.account[member]] += self.share[member]
                memo.push(at_least(self.start[member], self.release))
        for account in range(len(self.term)):
            if self.due[account] > 0 and self.covered[account] < 1:
                time = self.ramps[self.first_ramp[account + 1] - 1]
                memo.push(at_least(self.term[account], min(self.due_time[account], time)))


def post_completion(problem: Problem, cost: CostFunction, limit: int) -> None:
    domains = Domains.of(problem)
    workload = Workload(problem.view, cost, domains, is_coarse=False)
    accounts, ramps = _accounts(workload), workload.ramps
    falls = np.bincount(
        ramps.modes(), np.minimum(ramps.slope, 0) * (ramps.high - ramps.low).astype(float), len(ramps.price)
    )
    if len(accounts) < 2 or falls.sum() < -LIMIT:
        return
    floor = workload.constant + int(workload.least_by_operation(ramps.price + falls.astype(np.int64)).sum())
    account_of, tails = _leads(workload, accounts)
    for resource in dict.fromkeys([*workload.pools, *workload.resources]):
        operations, energy = _sure_users(workload, resource)
        operations, energy = operations[account_of[operations] != NONE], energy[account_of[operations] != NONE]
        own = account_of[operations]
        if len(np.unique(own)) > 1 and resource.most:
            share = energy / np.bincount(own, energy)[own]
            slope, since, _ = np.array([accounts[account].ramps[-1] for account in own], float).T
            half = workload.least_by_operation(workload.shortest)[operations] / 2
            weight = share * slope
            members = np.column_stack(
                [own, share, weight, weight * (tails[operations] - since), half, energy / resource.most]
            )
            terms = domains.terms[[START, END]][:, workload.modes.head[operations]].T
            problem.add(Completion(problem, limit, floor, accounts, members, terms))


def _accounts(workload: Workload) -> list[Account]:
    domains, modes, accounts = workload.domains, workload.modes, []
    for (task, point), curve in workload.charges.curves.items():
        is_followed = point == END or (point == START and not workload.is_span[task])
        if is_followed and domains.is_present[task] and not workload.view.tasks.is_preemptive[task]:
            window = int(domains.low[point, task]), int(domains.high[point, task])
            if modes.head[modes.operation[task]] == task and (ramps := [r for r in curve.ramps(*window) if r[0] > 0]):
                accounts.append(Account(int(modes.operation[task]), point, int(domains.terms[point, task]), ramps))
    return accounts


def _leads(workload: Workload, accounts: list[Account]) -> tuple[Ints, Ints]:
    """By operation: an account that rises for good and that it delays, and the least time from its end to that."""
    count, domains = workload.modes.count, workload.domains
    shortest, longest = (workload.least_by_operation(x).tolist() for x in (workload.shortest, -workload.longest))
    account_of, tails = [NONE] * count, [0] * count
    for number, (operation, point, _, ramps) in enumerate(accounts):
        if ramps[-1][2] >= domains.high[point, workload.modes.head[operation]]:
            account_of[operation], tails[operation] = number, longest[operation] * (point == START)
    is_own = [account != NONE for account in account_of]
    for source, point, target, lag in in_order(count, workload.links[workload.links[:, 3] >= 0])[::-1].tolist():
        tail = tails[target] + shortest[target] + lag + longest[source] * (point == START)
        is_better = account_of[source] == NONE or (account_of[source] == account_of[target] and tail > tails[source])
        if account_of[target] != NONE and not is_own[source] and is_better:
            account_of[source], tails[source] = account_of[target], tail
    return np.array(account_of), np.array(tails)


def _sure_users(workload: Workload, resource: Resource) -> tuple[Ints, Floats]:
    """The operations that use it in all of their modes, and their least energies."""
    energy, modes = floats(len(workload.shortest)), workload.modes
    energy[resource.modes] = resource.amounts * workload.shortest[resource.modes].astype(float)
    least = np.minimum.reduceat(energy, modes.first[:-1])
    operations = np.flatnonzero((least > 0) & ~workload.view.tasks.is_preemptive[modes.head])
    return operations, least[operations]
