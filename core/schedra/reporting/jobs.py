"""The jobs of a model that does not name them."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from schedra.model import IntervalVar, Model, Precedence, Span


def inferred_jobs(model: Model, tasks: Sequence[IntervalVar]) -> dict[IntervalVar, str]:
    """A job is a span, or tasks whose names agree up to their last dot, or a chain of precedences."""
    stems = {one: one.name.rpartition(".")[0] for one in tasks}
    counts = Counter(stems.values())
    jobs = _chains(model) | {one: stem for one, stem in stems.items() if stem and counts[stem] > 1}
    for span in model.constraints:
        if isinstance(span, Span):
            jobs |= dict.fromkeys((span.head, *span.members), span.head.name)
    return jobs


def _chains(model: Model) -> dict[IntervalVar, str]:
    """Each is named after its ends. One that forks or joins is no chain."""
    later, earlier = defaultdict[IntervalVar, set[IntervalVar]](set), defaultdict[IntervalVar, set[IntervalVar]](set)
    for one in model.constraints:
        if isinstance(one, Precedence) and (one.first_point, one.second_point) == ("end", "start"):
            later[one.first].add(one.second)
            earlier[one.second].add(one.first)
    jobs: dict[IntervalVar, str] = {}
    for head in [one for one in later if one not in earlier]:
        chain = [head]
        while len(later[chain[-1]]) == 1 and len(earlier[chain[-1]]) <= 1:
            chain += later[chain[-1]]
        if not later[chain[-1]] and len(earlier[chain[-1]]) == 1:
            jobs |= dict.fromkeys(chain, f"{head.name} to {chain[-1].name}")
    return jobs
