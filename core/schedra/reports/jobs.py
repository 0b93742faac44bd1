"""The jobs of a model that does not name them."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from schedra.analysis.view import ScheduleView
from schedra.language import IntervalVar


def inferred_jobs(view: ScheduleView, tasks: Sequence[IntervalVar]) -> dict[IntervalVar, str]:
    """A job is a span, or tasks whose names agree up to their last dot, or a chain of precedences."""
    stems = {task: task.name.rpartition(".")[0] for task in tasks}
    counts = Counter(stems.values())
    jobs = _chains(view) | {interval: stem for interval, stem in stems.items() if stem and counts[stem] > 1}
    for span in view.spans:
        jobs |= dict.fromkeys((span.head, *span.members), span.head.name)
    return jobs


def _chains(view: ScheduleView) -> dict[IntervalVar, str]:
    """Each is named after its ends. One that forks or joins is no chain."""
    later, earlier = defaultdict[IntervalVar, set[IntervalVar]](set), defaultdict[IntervalVar, set[IntervalVar]](set)
    for lag in view.lags.constraints:
        if (lag.first_point, lag.second_point) == ("end", "start"):
            later[lag.first].add(lag.second)
            earlier[lag.second].add(lag.first)
    jobs: dict[IntervalVar, str] = {}
    for head in [interval for interval in later if interval not in earlier]:
        chain = [head]
        while len(later[chain[-1]]) == 1 and len(earlier[chain[-1]]) <= 1:
            chain += later[chain[-1]]
        if not later[chain[-1]] and len(earlier[chain[-1]]) == 1:
            jobs |= dict.fromkeys(chain, f"{head.name} to {chain[-1].name}")
    return jobs
