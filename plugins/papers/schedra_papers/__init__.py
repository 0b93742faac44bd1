"""The papers family: the experiments of the papers that Schedra implements. It knows rules only by their names."""

from collections.abc import Callable, Iterable
from importlib import import_module

from schedra.plugin import Experiment, Findings, Lab, hookimpl

EXPERIMENTS = {
    "laborie-scaling": ("scaling.run", "Laborie 1999, 2.3.5: the time of one change to a modal graph, by its size."),
    "laborie-trolley": ("sequences.trolley", "Laborie 1999, 3.2.5: transitions along precedences, on a trolley."),
    "laborie-light-sequence": ("sequences.light", "Laborie 1999, figure 3.2: the graph alone as a sequence."),
    "laborie-figure-3.4": ("sequences.shops", "Laborie 1999, figure 3.4: a sequence with and without the graph."),
    "baptiste-c3": ("preemption.c3", "Baptiste 1998, table C-3: preemptive job shops, by flows."),
    "baptiste-c4": ("preemption.c4", "Baptiste 1998, table C-4: preemptive job shops, by edge finding."),
    "baptiste-c5": ("projects.c5", "Baptiste 1998, table C-5: decomposition, on Patterson's projects."),
    "baptiste-c6": ("projects.c6", "Baptiste 1998, table C-6: decomposition, on j30 of resource strength 0.2."),
    "baptiste-c7": ("projects.c7", "Baptiste 1998, table C-7: decomposition, on j30 of resource strength 0.7."),
    "baptiste-c8": ("projects.c8", "Baptiste 1998, table C-8: decomposition, on all of j30."),
    "baptiste-c9": ("projects.c9", "Baptiste 1998, table C-9: decomposition, on the BL projects."),
    "baptiste-c11": ("projects.c11", "Baptiste 1998, table C-11: energy rules, on highly disjunctive projects."),
    "baptiste-c12": ("projects.c12", "Baptiste 1998, table C-12: energy rules, on Patterson's projects."),
    "baptiste-c13": ("projects.c13", "Baptiste 1998, table C-13: energy rules, on j30."),
    "baptiste-c14": ("projects.c14", "Baptiste 1998, table C-14: energy rules, on the BL projects."),
    "baptiste-c16": ("late_jobs.c16", "Baptiste 1998, table C-16: the number of late jobs on one machine."),
}


def _deferred(target: str) -> Callable[[Lab], Findings]:
    module, function = target.split(".")
    return lambda lab: getattr(import_module(f"{__name__}.{module}"), function)(lab)


@hookimpl
def schedra_experiments() -> Iterable[Experiment]:
    return [Experiment(name, summary, _deferred(target)) for name, (target, summary) in EXPERIMENTS.items()]
