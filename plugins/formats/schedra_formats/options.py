"""Work that can be done in one of several ways: on one of some machines, or in one of some modes."""

from collections.abc import Mapping

import schedra as sd


def interval_with_options(
    model: sd.Model,
    name: str,
    durations: Mapping[str, int],
    start: tuple[int, int] | None = None,
    *,
    preemptive: bool = False,
) -> tuple[sd.IntervalVar, list[sd.IntervalVar]]:
    """The interval `name`, and one named `name@label` for each label in `durations`. A lone option is the head."""
    sizes = min(durations.values()), max(durations.values())
    head = model.interval_var(start=start, size=sizes, preemptive=preemptive, name=name)
    if len(durations) == 1:
        return head, [head]
    options = [
        model.interval_var(start=start, size=duration, optional=True, preemptive=preemptive, name=f"{name}@{label}")
        for label, duration in durations.items()
    ]
    model.add(sd.alternative(head, options))
    return head, options
