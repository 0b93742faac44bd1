"""Baptiste, C.3.3: projects with cumulative resources."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from random import Random

import schedra as sd
from schedra.plugin import Findings, Lab
from schedra_papers.trials import GENERATED, Instance, Method, Trials, findings, from_file, means, only

ALWAYS = (
    "cumulative.timetable", "cumulative.cliques", "cumulative.dominance", "disjunctive.pairs",
    "disjunctive.edge-finding",
)  # fmt: skip
ELASTIC, SPLIT = "cumulative.fully-elastic", "cumulative.decomposition"
DECOMPOSING = {
    label: only("postpone", *ALWAYS, *rules, conflict_limit=4000)
    for label, rules in {
        "NO": (),
        "NO, decomposed": (SPLIT,),
        "FE": (ELASTIC,),
        "FE, decomposed": (ELASTIC, SPLIT),
    }.items()
}
ENERGIES = {"NO": (), "FE": (ELASTIC,), "PE": ("cumulative.partially-elastic",), "LSRS": ("cumulative.left-shift",)}
ADJUSTING = {label: only("edge-finding-postpone", *ALWAYS, *rules) for label, rules in ENERGIES.items()}
STRENGTHS = 0.2, 0.5, 0.7, 1.0  # of j30's classes, in turn
HEADINGS = ["method", "paper, solved", "paper, backtracks", "rerun, solved", "rerun, backtracks", "rerun, seconds"]


def c5(lab: Lab) -> Findings:
    return _table(lab, _files(lab, "patterson"), DECOMPOSING, (110, 110, 110, 110), (77, 71, 63, 58))


def c6(lab: Lab) -> Findings:
    return _table(lab, _j30(lab, 0.2), DECOMPOSING, (51, 64, 51, 64), (369, 253, 366, 251))


def c7(lab: Lab) -> Findings:
    return _table(lab, _j30(lab, 0.7), DECOMPOSING, (119, 119, 119, 119), (101, 101, 100, 100))


def c8(lab: Lab) -> Findings:
    return _table(lab, _files(lab, "j30"), DECOMPOSING, (388, 402, 389, 403), (121, 105, 119, 104))


def c9(lab: Lab) -> Findings:
    return _table(lab, _files(lab, "bl"), DECOMPOSING, (4, 4, 28, 28), (1241, 1241, 407, 407))


def c11(lab: Lab) -> Findings:
    projects = [
        Instance(f"{size} activities, seed {seed}", partial(disjunctive_project, size, seed))
        for size in (25, 49)
        for seed in range(48)
    ]
    return _table(lab, projects, ADJUSTING, (80, 78, 76, 73), (244, 244, 244, 243), GENERATED)


def c12(lab: Lab) -> Findings:
    return _table(lab, _files(lab, "patterson"), ADJUSTING, (110, 110, 110, 110), (143, 139, 128, 111))


def c13(lab: Lab) -> Findings:
    return _table(lab, _files(lab, "j30"), ADJUSTING, (465, 461, 453, 451), (1181, 1101, 909, 794))


def c14(lab: Lab) -> Findings:
    return _table(lab, _files(lab, "bl"), ADJUSTING, (31, 39, 40, 40), (84632, 4839, 2177, 1868))


def disjunctive_project(size: int, seed: int) -> sd.Model:
    """Like those of Alvarez-Valdés and Tamarit: six resources, and about 82% of the pairs cannot overlap."""
    rng, model = Random(f"{size} {seed}"), sd.Model()
    tasks = [model.interval_var(size=rng.randint(1, 12)) for _ in range(size)]
    for index in range(3, size):
        nearby = tasks[max(index - size // 4, 0) : index]
        model.add(sd.end_before_start(earlier, tasks[index]) for earlier in rng.sample(nearby, rng.randint(1, 2)))
    most = rng.randint(12, 15)
    model.add(sum(sd.pulse(task, rng.randint(0, most)) for task in tasks) <= 18 for _ in range(6))
    model.minimize(sd.max_of(map(sd.end_of, tasks)))
    return model


def _files(lab: Lab, folder: str) -> list[Instance]:
    paths = sorted(lab.path(f"rcpsp/{folder}").iterdir())
    return [from_file(lab, path) for path in paths if path.suffix in (".sm", ".rcp")]


def _j30(lab: Lab, strength: float) -> list[Instance]:
    classes = ((project, re.match(r"j30(\d+)_", project.name)) for project in _files(lab, "j30"))
    return [project for project, found in classes if found and STRENGTHS[(int(found[1]) - 1) % 4] == strength]


def _table(
    lab: Lab,
    projects: Sequence[Instance],
    methods: Mapping[str, Method],
    solved: Sequence[int],
    backtracks: Sequence[int],
    *notes: str,
) -> Findings:
    trials, published = (
        Trials(lab, projects, methods),
        dict(zip(methods, zip(solved, backtracks, strict=True), strict=True)),
    )
    rows = [
        [label, *published.get(label, (None, None)), trials.solved(label), *means(trials.common(label))]
        for label in trials.runs
    ]
    common = f"The means are over the {len(trials.common('NO'))} of {len(trials.instances)} projects that all solved."
    limit = ["The paper's methods stop at 4,000 backtracks."] * (methods is DECOMPOSING)
    return findings(HEADINGS, rows, [*notes, common, *limit], trials)
