"""Time for the tactics that plugins offer."""

from collections.abc import Callable

from attrs import define

from schedra.plugin import Worker

PATIENCE = 1_000_000  # work


@define
class _Account:
    step: Callable[[], int | None]
    credit: float = 0
    work: int = 0
    fruitful_work: int = 0
    """All that it had done at its last success."""


class Tactics:
    """Each tactic earns work as the main search works: less, the longer it has gone without a better schedule."""

    def __init__(self, worker: Worker, eagerness: float) -> None:
        self._worker, self._eagerness = worker, eagerness
        self._accounts = [_Account(step) for step in worker.tactics()] if eagerness else []

    def open(self) -> None:
        """Give each its first turn."""
        for account in self._accounts[:]:
            if self._worker.active:
                self._run(account)

    def earn(self, work: int) -> None:
        for account in self._accounts:
            promise = (account.fruitful_work + PATIENCE) / (account.work + PATIENCE)
            account.credit += work * self._eagerness * promise

    def take_turn(self) -> bool:
        """Run one slice of a tactic that is in credit, if there is one."""
        account = max(self._accounts, key=lambda one: one.credit, default=None)
        if account is None or account.credit <= 0:
            return False
        self._run(account)
        return True

    def _run(self, account: _Account) -> None:
        worker = self._worker
        deductions, finds = worker.work, worker.finds
        work = account.step()
        if work is None:
            self._accounts = [one for one in self._accounts if one is not account]
            return
        work = max(work + worker.work - deductions, 1)
        account.credit, account.work = account.credit - work, account.work + work
        if worker.finds > finds:
            account.fruitful_work = account.work
