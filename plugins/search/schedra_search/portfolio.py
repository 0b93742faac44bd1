"""Gives a worker's time to what is working."""

from collections.abc import Callable
from math import sqrt

from attrs import Factory, define

from schedra.plugin import Worker

PATIENCE = 1_000_000
"""An activity that never brought a schedule has half of its share after three times this work."""
BONUS = 6
"""Where a proof is out of reach, one that has brought a schedule gets so many times its weight on top, which fades
faster."""
FORGETTING = 3
"""Gains fade as this power of all the work so far."""
LEAST_WORK = 300  # what a turn counts for, however little it did


@define
class Effort:
    work: int = 0
    fruitful_work: int = 0
    """All that had been done at the last success."""


@define
class Account:
    step: Callable[[], int | None]
    """Does one slice. Returns the work that the worker has not counted, or None if it has no more to give."""
    weight: Callable[[], float]
    fades: bool = True
    is_relative: bool = False
    """Whether its weight is a multiple of all the others' shares. That falls if another gains faster."""
    is_whole: bool = False
    """Whether its weight is a multiple of all the shares, the relative ones too. Such accounts split the highest."""
    least_favour: float = 1
    """How far it can fall."""
    credit: float = 0
    effort: Effort = Factory(Effort)
    gain: float = 0
    """By how much it has improved the objective, and in the next how much work it has done. Both fade with time."""
    recent_work: float = 0
    is_waiting: bool = False
    """Whether it had nothing to do in its last turn. It is asked again after any other has worked, or all wait."""

    @property
    def rate(self) -> float:
        return self.gain / (self.recent_work + PATIENCE)

    def share(self, bonus: float) -> float:
        promise = (self.effort.fruitful_work + PATIENCE) / (self.effort.work + PATIENCE) if self.fades else 1
        is_proven = self.fades and self.effort.fruitful_work > 0
        return self.weight() * (sqrt(promise) + bonus * promise * is_proven)


class Portfolio:
    """Runs whichever activity is furthest behind its share. A share fades as it goes without a better schedule."""

    def __init__(self, worker: Worker, accounts: list[Account], proof_outlook: Callable[[], float]) -> None:
        """`proof_outlook` says how likely a proof seems, from 0 to 1."""
        self._worker, self._accounts, self._proof_outlook = worker, accounts, proof_outlook

    def take_turn(self) -> None:
        if all(
            account.is_waiting for account in self._accounts
        ):  # as when news cuts a search off before its first step
            self._worker.spend(LEAST_WORK)
            for account in self._accounts:
                account.is_waiting = False
        self.run(
            max((account for account in self._accounts if not account.is_waiting), key=lambda account: account.credit)
        )

    def run(self, account: Account) -> None:
        worker = self._worker
        before, finds, best = worker.work, worker.finds, worker.best
        uncounted = account.step()
        if uncounted is None:
            self._accounts = [kept for kept in self._accounts if kept is not account]
            return
        worker.spend(uncounted)
        work = worker.work - before
        account.effort.work, account.is_waiting = account.effort.work + work, work == 0
        if worker.finds > finds:
            account.effort.fruitful_work = account.effort.work
            account.gain += 0 if best is None or worker.best is None else best - worker.best
        if work:
            self._pay(account, work + LEAST_WORK)

    def _pay(self, payer: Account, work: int) -> None:
        bonus = BONUS * (1 - self._proof_outlook()) ** 2
        shares = [0 if account.is_waiting else account.share(bonus) for account in self._accounts]
        kept, fastest = (
            (1 - work / (self._worker.work + work)) ** FORGETTING,
            max(account.rate for account in self._accounts),
        )
        wholes = [share * account.is_whole for account, share in zip(self._accounts, shares, strict=True)]
        shares = [share - whole for share, whole in zip(shares, wholes, strict=True)]
        others = sum(share for account, share in zip(self._accounts, shares, strict=True) if not account.is_relative)
        for place, account in enumerate(self._accounts):
            if account.is_relative and others:
                shares[place] *= others * (max(account.rate / fastest, account.least_favour) if fastest else 1)
            account.gain, account.recent_work = (
                account.gain * kept,
                account.recent_work * kept + work * (account is payer),
            )
        if any(wholes):
            unit = (sum(shares) or 1) * max(wholes) / sum(wholes)
            shares = [share + unit * whole for share, whole in zip(shares, wholes, strict=True)]
        payer.credit, total = payer.credit - work, sum(shares) or 1
        for account, share in zip(self._accounts, shares, strict=True):
            account.credit, account.is_waiting = account.credit + work * share / total, False
