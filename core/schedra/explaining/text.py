"""An explanation in the user's names."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

from schedra.explaining.bounds import Bound, Variable
from schedra.explaining.relaxations import is_built_in, is_resource, narrowed, users_of, variables_of
from schedra.language import Capacity, Clock, Comparison, Constraint, IntervalVar, Legend, SequencedNoOverlap
from schedra.language.values import brief

WIDTH, MOST_NAMES, MOST_VARIABLES = 200, 12, 40
MOST_LINES, MOST_UNPROVED_LINES = 200, 10
PHRASES = {
    "start": ("starts at {}", "starts at {} or later", "starts by {}"),
    "end": ("ends at {}", "ends at {} or later", "ends by {}"),
    "length": ("lasts {}", "lasts at least {}", "lasts at most {}"),
    "size": ("takes {}", "takes at least {}", "takes at most {}"),
    "value": ("is {}", "is at least {}", "is at most {}"),
}


def lines(explanation: Any) -> list[str]:
    stop = "the search was interrupted" if explanation.interrupted else "the time ran out"
    if explanation.status == "feasible":
        return ["There is no conflict: the model is feasible, and has a schedule."]
    if explanation.status == "unknown":
        return [f"Undecided: {stop} before a schedule or a conflict was found, so there is no minimal set to show."]
    legend, tasks = explanation.legend, set(explanation.tasks)
    most = MOST_LINES if explanation.minimal else MOST_UNPROVED_LINES
    rules = [_constraint(constraint, tasks, legend) for constraint in explanation.constraints[:most]]
    rules += _more(len(explanation.constraints) - most)
    rules += [f"{brief(condition, WIDTH)}, which the objective needs" for condition in explanation.implied]
    groups = [list(own) for _, own in groupby(explanation.bounds, lambda bound: id(bound.variable))]
    if len(groups) > (shown := min(most, MOST_VARIABLES)):  # dates say more than durations
        groups.sort(key=lambda own: not any(bound.part in ("start", "end") for bound in own))
    limits = [_own_bounds(own, legend) for own in groups[:shown]] + _more(len(groups) - shown)
    if rules:
        text = ["No schedule exists, because these cannot all hold:", *_indented(rules)]
        text += ["given that:", *_indented(limits)] if limits else []
    else:
        text = ["No schedule exists, because these bounds cannot all hold:", *_indented(limits)]
    if not explanation.minimal:
        text.append(f"The conflict is proved, but the set may not be minimal: {stop}.")
    return text


def _indented(entries: Iterable[str]) -> list[str]:
    return [f"  {entry}" for entry in dict.fromkeys(entries)]


def _more(count: int) -> list[str]:
    return [f"and {count:,} more"] if count > 0 else []


def _constraint(constraint: Constraint, tasks: set[IntervalVar], legend: Legend) -> str:
    note = legend.notes.get(constraint) if legend.notes else None
    if not (is_resource(constraint) or is_built_in(constraint)):
        own = [variable for variable in variables_of(constraint) if isinstance(variable, IntervalVar)]
        names = [interval.name for interval in own if interval in tasks]
        return (note or brief(constraint, WIDTH)) + (f", for {_some(names)}" if 0 < len(names) < len(own) else "")
    if not is_resource(constraint):
        if isinstance(constraint, Comparison) and not note and len(repr(constraint)) > WIDTH:
            return f"{brief(constraint.left, WIDTH // 2)} {constraint.relation} {brief(constraint.right, WIDTH // 2)}"
        return note or brief(constraint, WIDTH)
    users = users_of(constraint)
    involved = [interval for interval in users if interval in tasks]
    if note:
        return f"{note}; {_needs(constraint, involved, legend)}" if involved else note
    whole = repr(constraint)
    if len(involved) in (0, len(users)):
        return _shortened(whole)
    if len(whole) <= WIDTH // 2 or isinstance(constraint, SequencedNoOverlap):
        return f"{_shortened(whole)}, for {_some([interval.name for interval in involved])}"
    part = repr(narrowed(constraint, tasks))
    return f"{_shortened(part)}, with {len(users) - len(involved):,} more that play no part"


def _needs(resource: Constraint, users: list[IntervalVar], legend: Legend) -> str:
    """An option, `task@resources`, goes by the name of its task."""
    names = {
        interval: interval.name if interval in legend.rows else interval.name.rpartition("@")[0] or interval.name
        for interval in users
    }
    if isinstance(resource, Capacity):
        pulses = [pulse for pulse in resource.pulses if pulse.interval in names]
        return _some([f"{names[pulse.interval]} needs {pulse.least_height}" for pulse in pulses])
    return f"it is needed by {_some(list(names.values()))}"


def _shortened(text: str) -> str:
    """The end stays, since it holds a machine's name or a capacity."""
    return text if len(text) <= WIDTH else f"{text[: WIDTH - 45]} … {text[-40:]}"


def _some(words: list[str]) -> str:
    distinct = list(dict.fromkeys(words))
    others = len(distinct) - MOST_NAMES
    return _listed([*distinct[:MOST_NAMES], f"{others:,} more"] if others > 0 else distinct)


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _own_bounds(bounds: list[Bound], legend: Legend) -> str:
    variable: Variable = bounds[0].variable
    if isinstance(variable, IntervalVar) and variable in legend.notes:
        return legend.notes[variable]
    bounds = [bound for bound in bounds if bound.part != "presence"] or bounds  # it goes without saying beside others
    phrases = [_phrase(list(sides), legend.clock) for _, sides in groupby(bounds, lambda bound: bound.part)]
    row = legend.rows.get(variable) if isinstance(variable, IntervalVar) else None
    return f"{f'{row.place}: ' if row else ''}{variable.name} {_listed(phrases)}"


def _phrase(sides: list[Bound], clock: Clock) -> str:
    """For one or both sides of a range."""
    part = sides[0].part
    if part == "presence":
        return "is not optional"
    show = clock.show_moment if part in ("start", "end") else str if part == "value" else clock.show_span
    exactly, least, most = PHRASES[part]
    if len(sides) == 2 and sides[0].value == sides[1].value:
        return exactly.format(show(sides[0].value))
    return ", ".join((least if bound.side == "min" else most).format(show(bound.value)) for bound in sides)
