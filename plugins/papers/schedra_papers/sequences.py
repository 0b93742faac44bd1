"""Laborie 1999, chapter 3: what the modal graph does for a state resource and for a sequence."""

from functools import partial
from itertools import pairwise
from math import isqrt
from random import Random

import schedra as sd
from schedra.plugin import Findings, Lab
from schedra_papers.trials import DEFAULT, GENERATED, Instance, Trials, findings, from_file, means, only

GRAPH, SEQUENCE, PAIRS = "modal-graph.closure", "setups.double-graph", "disjunctive.pairs"
SHOPS = [
    *(f"abz{number}" for number in range(5, 10)), "ft06", "ft10", "ft20",
    *(f"orb{number:02}" for number in range(1, 11)), *(f"la{number:02}" for number in range(1, 31)),
]  # fmt: skip
ARRIVAL, STOCK, HANDLING = 0, 4, 20


def trolley(lab: Lab) -> Findings:
    plain = PAIRS, "state.timetable"
    methods = {"precedences": only("chronological", *plain), "graph": only("chronological", *plain, GRAPH)}
    trials = Trials(lab, [Instance(f"seed {seed}", partial(trolley_plant, 6, seed)) for seed in range(10)], methods)
    published = {"precedences": (32899, 51.6), "graph": (9001, 10.17), DEFAULT: (None, None)}
    rows = [[label, *published[label], trials.solved(label), *means(trials.common(label))] for label in trials.runs]
    headings = ["method", "paper, fails", "paper, seconds", "rerun, solved", "rerun, backtracks", "rerun, seconds"]
    return findings(headings, rows, [GENERATED, "The means are over the plants that all solved."], trials)


def trolley_plant(jobs: int, seed: int) -> sd.Model:
    """A trolley takes each job from the arrivals to two of three machines, and then to the stock."""
    rng, model, ends = Random(seed), sd.Model(), []
    spots = [(rng.randint(0, 60), rng.randint(0, 60)) for _ in range(STOCK + 1)]
    position = model.state_function([[abs(x - u) + abs(y - v) for u, v in spots] for x, y in spots])
    machines: dict[int, list[sd.IntervalVar]] = {}
    for _ in range(jobs):
        steps = []
        for origin, target in pairwise([ARRIVAL, *rng.sample(range(1, STOCK), 2), STOCK]):
            for place in (origin, target):
                steps.append(model.interval_var(size=HANDLING))
                model.add(sd.always_equal(position, steps[-1], place))
            if target != STOCK:
                steps.append(model.interval_var(size=rng.randint(30, 120)))
                machines.setdefault(target, []).append(steps[-1])
        model.add(sd.end_before_start(a, b) for a, b in pairwise(steps))
        ends.append(sd.end_of(steps[-1]))
    model.add(map(sd.no_overlap, machines.values()))
    model.minimize(sd.max_of(ends))
    return model


def light(lab: Lab) -> Findings:
    methods = {"sequence": only("chronological", PAIRS, SEQUENCE, GRAPH), "graph": only("chronological", GRAPH)}
    trials = Trials(lab, [Instance(str(root**2), partial(chains, root**2)) for root in (5, 8, 11, 14, 17)], methods)
    rows = [
        [int(instance.name), *(run.seconds if run.is_solved else None for run in runs)]
        for instance, *runs in zip(trials.instances, *trials.runs.values(), strict=True)
    ]
    headings = ["activities", "sequence, seconds", "graph alone, seconds", "default, seconds"]
    return findings(headings, rows, ["The paper has only curves, in which the graph alone is much quicker."], trials)


def chains(count: int) -> sd.Model:
    """One machine with √n runs of √n activities, each right after the one before."""
    model, rng = sd.Model(), Random(count)
    tasks = [model.interval_var(size=rng.randint(1, 10)) for _ in range(count)]
    sequence = model.sequence_var(tasks)
    model.add(sd.no_overlap(sequence))
    model.add(sd.previous(sequence, tasks[k - 1], tasks[k]) for k in range(count) if k % isqrt(count))
    return model


def shops(lab: Lab) -> Findings:
    ranking = partial(only, "edge-finding", PAIRS, SEQUENCE, conflict_limit=2000)
    instances = [from_file(lab, lab.path(f"jobshop/{name}.txt")) for name in SHOPS]
    trials = Trials(lab, instances, {"sequence": ranking(), "sequence and graph": ranking(GRAPH)})
    seconds = {label: sum(run.seconds for run in runs) for label, runs in trials.runs.items()}
    rows = [
        [label, published, seconds[label] / seconds["sequence"], trials.solved(label), *means(runs)]
        for (label, runs), published in zip(trials.runs.items(), (1.0, 0.6, None), strict=True)
    ]
    headings = [
        "method",
        "paper, time ratio",
        "rerun, time ratio",
        "rerun, solved",
        "rerun, backtracks",
        "rerun, seconds",
    ]
    return findings(headings, rows, ["The paper's methods stop at 2,000 backtracks."], trials)
