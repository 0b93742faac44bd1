"""What an earlier plan says has begun."""

from schedra.language import Model
from schedra.language.functions import start_of
from schedra.replanning.places import tasks_of
from schedra.solving.frozen import extended, with_frozen
from schedra.solving.hints import Hint


def as_planned_until(model: Model, previous: Hint, now: int) -> Model:
    """What was to start before `now` did, and the rest starts then or later. A start that the model fixes stays."""
    tasks = [task for task in tasks_of(model) if task.start[0] < min(now, task.start[1])]
    begun = dict.fromkeys(
        task for task in tasks if (at := previous.places.get(task)) and task.start[0] <= at.start < now
    )
    said = f"cannot start before {model.legend.clock.show_moment(now)}"
    waiting = {start_of(task, now) >= now: f"now: {task.name} {said}" for task in tasks if task not in begun}
    return extended(with_frozen(model, previous, list(begun)), waiting)
