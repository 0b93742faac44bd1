"""The search family."""

import os
from schedra.plugin import *
from schedra_search.activity import Activity
from schedra_search.earliest import EarliestStart


def prepare(worker):
    def P(k, d):
        v = os.environ.get(k, str(d)).split("/")
        return type(d)(v[worker.index % len(v)])

    greedy = worker.adopt(EarliestStart(worker.problem))
    act = worker.adopt(
        Activity(
            worker.problem, worker.seed, P("DECAY", 0.95), P("BW", 0.0), P("MODE", 0), P("POL", 0), P("ALPHA", 0.05)
        )
    )
    act.rest.store = worker.store
    first, growth = P("R0", 100.0), P("RG", 1.05)

    def run():
        worker.search(greedy, 100)
        gap = first
        while worker.active:
            before = worker.conflicts
            worker.search(act, int(gap))
            if worker.conflicts - before >= int(gap):
                gap *= growth

    return run


@hookimpl
def schedra_strategies():
    return [Strategy("default", "x", prepare)]
