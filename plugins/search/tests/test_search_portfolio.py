"""Time goes to what works."""

from types import SimpleNamespace

from schedra.plugin import Proposer
from schedra_search.portfolio import Account, Portfolio


def run(steps, turns=3000, proof_outlook=0):
    """The work that each step gets. A step is given the worker."""
    worker = SimpleNamespace(work=0, finds=0, best=None)
    worker.spend = lambda work: setattr(worker, "work", worker.work + work)
    accounts = [Account(lambda step=step: step(worker), lambda weight=weight: weight) for step, weight in steps]
    portfolio = Portfolio(worker, accounts, lambda: proof_outlook)
    for _ in range(turns):
        portfolio.take_turn()
    return [account.effort.work for account in accounts]


def succeed(worker):
    worker.finds += 1
    return 50_000


def test_work_follows_the_weights_whatever_the_slices():
    small, large = run([(lambda worker: succeed(worker) // 10, 1), (succeed, 3)])
    assert 2.7 < large / small < 3.3


def test_success_earns_more_than_failure():
    failing, succeeding = run([(lambda worker: 50_000, 1), (succeed, 1)])
    assert 0 < 3 * failing < succeeding


def test_success_earns_less_while_a_proof_is_in_reach():
    steps = [(lambda worker: 50_000, 1), (succeed, 1)]
    assert run(steps, proof_outlook=1)[1] < run(steps, proof_outlook=0)[1]


def test_what_waits_saves_up_nothing_and_what_is_done_is_dropped():
    calls = []
    steps = [(succeed, 1), (lambda worker: succeed(worker) if worker.work > 10**8 else 0, 1), (calls.append, 1)]
    early, late, _ = run(steps, 5000)
    assert abs(early - 10**8 - late) < 10**6
    assert len(calls) == 1


def test_a_turn_without_work_does_not_starve_the_only_activity_that_has_any():
    slices = iter([1000, 0])
    waiting, working = run([(lambda worker: next(slices, 1000), 1), (lambda worker: 0, 1)], 20)[::-1]
    assert waiting == 0
    assert working > 5000


def test_the_work_limit_draws_nearer_while_all_wait():
    seen = []
    run([(lambda worker: seen.append(worker.work) or 0, 1)], 3)
    assert seen[0] < seen[1] < seen[2]


def test_a_relative_share_falls_while_another_gains_faster():
    def shares(own_gain):
        worker = SimpleNamespace(work=0, finds=0, best=0)
        worker.spend = lambda work: setattr(worker, "work", worker.work + work)

        def gaining(gain):
            worker.best -= gain
            return succeed(worker) if gain else 50_000

        own = Account(lambda: gaining(own_gain), lambda: 4, fades=False, is_relative=True, least_favour=0.1)
        other = Account(lambda: gaining(1), lambda: 1)
        portfolio = Portfolio(worker, [own, other], lambda: 0)
        for _ in range(3000):
            portfolio.take_turn()
        return own.effort.work / other.effort.work

    assert 3.6 < shares(2) < 4.4
    assert 0.3 < shares(0) < 0.5


def test_a_search_whose_proposals_are_refused_rests_after_its_patience():
    worker = SimpleNamespace(work=1000, best=7, propose=lambda literals, repair: False, spend=lambda work: None)
    proposer, resting = Proposer(worker, 5, patience=3), []
    proposer.propose([])
    for _ in range(3):
        proposer.is_due(10, False)
        resting.append(proposer.is_resting)
    assert resting == [False, False, True]
