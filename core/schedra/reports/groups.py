"""Which resources are of a kind."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from schedra.analysis.view import ScheduleView
from schedra.language import Capacity, IntervalVar, NoOverlap
from schedra.reports.views import ResourceView

HELPERS = "People"


def note_groups(view: ScheduleView, resources: Sequence[ResourceView]) -> None:
    """Machines are of a kind if their names differ only in a last number or letter, or if a row chooses among them."""
    legend = view.model.legend
    if not legend.rows or not legend.resources:
        return
    options = {group.head: group.members for group in view.alternatives}
    pairs = list(_leading(view, resources, options))
    leading, machines = dict(pairs), {resource for _, resource in pairs}
    kinds = {resource: _stem(resource.name) for resource in resources if resource in machines}
    for members in options.values():
        if len(joined := {kinds[leading[member]] for member in members if member in leading}) > 1:
            kinds = {resource: min(joined) if kind in joined else kind for resource, kind in kinds.items()}
    groups = defaultdict[str, list[ResourceView]](list)
    for resource in resources:
        if resource in kinds:
            groups[kinds[resource]].append(resource)
        else:
            resource.group, resource.is_helper = HELPERS, True
    for group in (group for group in groups.values() if len(group) > 1):
        stems = list(dict.fromkeys(_stem(resource.name) for resource in group))
        name = " / ".join(stems[:3]) + " and others" * (len(stems) > 3)
        for resource in group:
            resource.group = name


def _stem(name: str) -> str:
    return re.sub(r"(?:[\s#_.-]*[0-9]+|[\s#_-][A-Za-z])$", "", name[:200]) or name


def _leading(
    view: ScheduleView, resources: Sequence[ResourceView], options: Mapping[IntervalVar, Sequence[IntervalVar]]
) -> Iterator[tuple[IntervalVar, ResourceView]]:
    """The first resource that each row, or each of its alternatives, names."""
    legend = view.model.legend
    needs = {interval: row.resources for interval, row in legend.rows.items()}
    needs |= {member: member.name[len(head.name) + 1 :] for head in options for member in options[head]}
    for resource, described in zip(resources, legend.resources, strict=True):
        first, limit = re.compile(rf"(?:[0-9]+ )?{re.escape(resource.name)}(?: \+ |$)"), described.constraint
        users = limit.intervals if isinstance(limit, NoOverlap) else ()
        users = tuple(pulse.interval for pulse in limit.pulses) if isinstance(limit, Capacity) else users
        yield from (
            (user, resource) for user in users if user in needs and (not needs[user] or first.match(needs[user]))
        )
