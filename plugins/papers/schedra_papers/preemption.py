"""Baptiste, C.2.3: the ten job shops of Applegate and Cook, with preemption."""

from collections.abc import Mapping
from functools import partial

import schedra as sd
from schedra.plugin import Findings, Lab
from schedra_papers.trials import DEFAULT, Cell, Instance, Run, Trials, findings, only

OPTIMA = {
    "ft10": 900, "abz5": 1203, "abz6": 924, "la19": 812, "la20": 871, "orb01": 1035, "orb02": 864, "orb03": 973,
    "orb04": 980, "orb05": 849,
}  # fmt: skip
BY_FLOWS = {"ft10": 254801, "abz6": 17578, "la19": 39286, "la20": 5494, "orb02": 56863, "orb05": 16457}
BY_EDGE_FINDING = {
    "ft10": 140903, "abz5": 1192553, "abz6": 17699, "la19": 34637, "la20": 2779, "orb01": 347647, "orb02": 53127,
    "orb03": 6804127, "orb04": 97654, "orb05": 10380,
}  # fmt: skip
HEADINGS = [
    "shop", "paper, optimum", "paper, backtracks", "rerun, makespan", "rerun, backtracks", "rerun, seconds",
    "default, makespan", "default, backtracks", "default, seconds",
]  # fmt: skip


def c3(lab: Lab) -> Findings:
    return _shops(lab, "preemptive.flow-bounds", BY_FLOWS)


def c4(lab: Lab) -> Findings:
    return _shops(lab, "preemptive.edge-finding", BY_EDGE_FINDING)


def _shops(lab: Lab, rule: str, published: Mapping[str, int]) -> Findings:
    shops = [
        Instance(name, partial(sd.read, lab.path(f"jobshop/{name}.txt"), preemptive=True), optimum)
        for name, optimum in OPTIMA.items()
    ]
    trials = Trials(lab, shops, {rule: only("preemptive-chronological", rule)})
    rows = [
        [shop.name, shop.optimum, published.get(shop.name), *_cells(rerun), *_cells(default)]
        for shop, rerun, default in zip(trials.instances, trials.runs[rule], trials.runs[DEFAULT], strict=True)
    ]
    return findings(HEADINGS, rows, ["The paper left open the shops for which it has no backtracks."], trials)


def _cells(run: Run) -> list[Cell]:
    return [run.objective if run.is_solved else f"{run.bound} to {run.objective}", run.backtracks, run.seconds]
