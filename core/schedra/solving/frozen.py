"""Intervals that must keep their hinted place."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from attrs import evolve

from schedra.analysis.view import ScheduleView
from schedra.errors import InputError
from schedra.language import Constraint, IntervalVar, Model
from schedra.language.functions import end_of, presence_of, start_of
from schedra.language.model import variant
from schedra.language.values import brief, is_sequence
from schedra.solving.hints import Hint, own_variable


def with_frozen(model: Model, hint: Hint, freeze: Any) -> Model:
    """The model with constraints that say so. The user's own is left as it is."""
    if not is_sequence(freeze) and not isinstance(freeze, IntervalVar | str | None):
        raise InputError(f"freeze must be a list of intervals, not {brief(freeze)}")
    keys = [freeze] if isinstance(freeze, IntervalVar | str) else [] if freeze is None else list(freeze)
    if not keys:
        return model
    view = ScheduleView(model)
    options, spanning = {group.head: group.members for group in view.alternatives}, {span.head for span in view.spans}
    names, notes = {interval.name: interval for interval in model.intervals}, {}
    for interval in dict.fromkeys(own_variable(model, key, names, "freeze") for key in keys):
        if not isinstance(interval, IntervalVar) or interval not in hint.places:
            raise InputError(f"{interval.name} cannot be frozen, since the hint gives it no place")
        for constraint, words in _pins(model, interval, hint, options.get(interval, ()), interval in spanning):
            notes[constraint] = f"frozen: {interval.name} {words}"
    return extended(model, notes)


def extended(model: Model, notes: Mapping[Any, str]) -> Model:
    """With more constraints, each with what it says."""
    twin = variant(model)
    twin.add(notes.keys())
    twin.legend = evolve(model.legend, notes=dict([*model.legend.notes.items(), *notes.items()]))
    return twin


def _pins(
    model: Model, interval: IntervalVar, hint: Hint, members: Iterable[IntervalVar], is_span: bool
) -> Iterator[tuple[Constraint, str]]:
    """The end is kept only where the solver could choose it, so frozen work may still turn out to take longer."""
    place, show = hint.places[interval], model.legend.clock.show_moment
    if place is None:
        yield ~presence_of(interval), "is left out"
        return
    if interval.optional:
        yield presence_of(interval), "is scheduled"
    yield start_of(interval) == place.start, f"starts at {show(place.start)}"
    options = [option for option in members if hint.places.get(option)]
    if len(options) == 1:
        yield presence_of(options[0]), f"runs as {options[0].name}"
    sizes = [task.size for task in (interval, *options)]
    work = sum(end - start for start, end in place.parts or ())
    is_free = all(low < high for low, high in sizes) or (interval.preemptive and (work, work) in sizes)
    if place.end is not None and is_free and not is_span:
        yield end_of(interval) == place.end, f"ends at {show(place.end)}"
