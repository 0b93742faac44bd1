"""The calendar family: intensities, and times at which an interval may not start, end or run."""

from collections.abc import Iterable

from schedra.model import Forbid, Intensity, Model
from schedra.plugin import Rule, hookimpl
from schedra_calendar.forbid import post_forbid
from schedra_calendar.intensity import post_intensity
from schedra_calendar.least_length import post_least_length
from schedra_calendar.working_time import MOST_INTERVALS, post_working_time, working_time_pays


@hookimpl
def schedra_propagators() -> Iterable[Rule]:
    return [
        Rule(
            "calendar.intensity",
            "Keeps the start, end and size of an interval in step with the work that its intensity allows.",
            Intensity,
            post_intensity,
            enforces=True,
            batch=True,
        ),
        Rule(
            "calendar.least-length",
            "Raises a length to the least time that the work takes anywhere in its window, for resources to count.",
            Intensity,
            post_least_length,
            batch=True,
        ),
        Rule(
            "calendar.working-time",
            "Has the rules for machines also reason on the clock of a calendar, which stands still in the breaks.",
            Model,
            post_working_time,
            pays=working_time_pays,
            unasked=f"on up to {MOST_INTERVALS} intervals, under a makespan or no objective",
        ),
        Rule(
            "calendar.forbid",
            "Moves a start, an end or a whole interval to the nearest working stretch that can hold it.",
            Forbid,
            post_forbid,
            enforces=True,
            batch=True,
        ),
    ]
