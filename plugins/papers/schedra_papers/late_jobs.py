"""Baptiste, C.4.2: the number of late jobs."""

from functools import partial
from itertools import product

from schedra.plugin import Findings, Lab
from schedra_papers.trials import GENERATED, Instance, Trials, findings, means, only

MACHINE = "disjunctive.pairs", "disjunctive.edge-finding"
OVERLOAD = (
    "overloaded.relaxed-bound", "overloaded.late-detection", "overloaded.on-time-detection", "overloaded.dominance",
)  # fmt: skip
METHODS = {
    "Baptiste": only("late-jobs", *MACHINE, *OVERLOAD),
    "plain search": only("late-jobs", *MACHINE, conflict_limit=100_000),
}
PUBLISHED = {
    80: [(100.0, 14), (95.0, 1631)],
    100: [(97.5, 35), (88.1, 4353)],
    120: [(98.1, 17), (82.5, 2467)],
    140: [(93.1, 5), (80.6, 4557)],
}
DURATIONS, MARGINS, LOADS = ((1, 100), (25, 75)), (50, 200, 350, 500), (0.5, 1.1, 2.0)
HEADINGS = [
    "jobs", "method", "paper, % solved", "paper, backtracks", "rerun, % solved", "rerun, backtracks", "rerun, seconds",
]  # fmt: skip
STAND_IN = (
    "The paper's second method is that of Dauzère-Pérès and Sevaux, which Schedra lacks. The same branching without "
    "the rules for late jobs stands in for it."
)


def c16(lab: Lab) -> Findings:
    by_size = {jobs: Trials(lab, _instances(lab, jobs), METHODS) for jobs in lab.sample(list(PUBLISHED))}
    rows = [
        [
            jobs,
            label,
            *published,
            100 * trials.solved(label) / len(runs),
            *means([run for run in runs if run.is_solved]),
        ]
        for jobs, trials in by_size.items()
        for (label, runs), published in zip(trials.runs.items(), [*PUBLISHED[jobs], (None, None)], strict=True)
    ]
    notes = [GENERATED, STAND_IN, "A rerun's means are over the instances that it solved."]
    return findings(HEADINGS, rows, notes, *by_size.values())


def _instances(lab: Lab, jobs: int) -> list[Instance]:
    make = partial(lab.generate, "late-jobs", jobs=jobs)
    return [
        Instance(
            f"{jobs} jobs, seed {seed}",
            partial(make, min_duration=least, max_duration=most, margin=margin, load=load, seed=seed),
        )
        for seed, ((least, most), margin, load) in enumerate(product(DURATIONS, MARGINS, LOADS))
    ]
