"""`--hint`, `--previous`, `--freeze-before` and `--not-before`."""

from math import ceil
from pathlib import Path
from typing import Any

from attrs import evolve, frozen

from schedra.dates import DateError, ticks_of
from schedra.errors import InputError, quoted
from schedra.files.hint_file import read_hint
from schedra.language import LIMIT, Clock, Model
from schedra.language.functions import start_of
from schedra.replanning.past import as_planned_until
from schedra.replanning.places import tasks_of
from schedra.solving.frozen import extended, with_frozen
from schedra.solving.hints import Hint


@frozen
class Replanning:
    hint: Path | None = None
    freeze_before: str | None = None
    not_before: str | None = None
    previous: Path | None = None
    stability: float | None = None

    def applied(self, model: Model, encoding: str | None = None) -> tuple[Any, Hint]:
        """The model with what is frozen, and the hint."""
        if self.previous and self.hint:
            raise InputError("--previous takes the place of --hint: give one of them")
        if self.previous:
            model, plan = evolve(self, hint=self.previous, previous=None, stability=None).applied(model, encoding)
            return model if model.legend.now is None else as_planned_until(model, plan, model.legend.now), plan
        if self.stability is not None:
            raise InputError("--stability needs --previous, which says where the tasks were")
        if self.hint is None and self.freeze_before is not None:
            raise InputError("--freeze-before needs --hint, which says where the tasks were")
        if self.hint is None and self.not_before is None:
            return model, Hint.of(model, model.advice.hint)
        clock = model.legend.clock
        limit = -LIMIT if self.freeze_before is None else _flag(clock, self.freeze_before, "--freeze-before")
        hint, remarks = Hint({}, {}), list[str]()
        if self.hint:
            hint = read_hint(self.hint, model, frozen_before=limit, encoding=encoding, remarks=remarks)
        if remarks:
            model.legend = evolve(model.legend, remarks=(*model.legend.remarks, *remarks))
        tasks = list(tasks_of(model))
        past = dict.fromkeys(task for task in tasks if (place := hint.places.get(task)) and place.start < limit)
        model = with_frozen(model, hint, list(past))
        if self.not_before is not None:
            now = _flag(clock, self.not_before, "--not-before")
            said = f"cannot start before {clock.show_moment(now)}"
            model = extended(
                model,
                {start_of(task, now) >= now: f"--not-before: {task.name} {said}" for task in tasks if task not in past},
            )
        return model, hint


def _flag(clock: Clock, text: str, flag: str) -> int:
    try:
        ticks = ceil(ticks_of(clock, text))
    except DateError as cause:
        raise InputError(f"{flag}: {cause}") from None
    except ValueError as wanted:
        raise InputError(f"{flag} must be {wanted}, not {quoted(text)}") from None
    if abs(ticks) > LIMIT:
        raise InputError(f"{flag} {quoted(text)} is past the limit of times")
    return ticks
