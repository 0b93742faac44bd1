"""The plugin contract: eight hooks, and what each offers.

A plugin is a module or an object with `@hookimpl` functions. Each hook takes no argument and returns an iterable.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pluggy
from attrs import field, frozen

from schedra.language import Constraint, Expression, Model
from schedra.registry.experiments import Findings, Lab

Problem = Any
Worker = Any
Scout = Any
Source = Any
Result = Any
"""What offers are handed. The classes are in the layers above, and `schedra.plugin` exports them."""

hookspec = pluggy.HookspecMarker("schedra")
hookimpl = pluggy.HookimplMarker("schedra")


@frozen
class Rule:
    """A way of reasoning that users switch on and off by its `name`, which is `family.rule`.

    `post(problem, constraint)` is called for each constraint of the type `constraint`, and adds propagators to the
    problem. With `constraint=Model` it is called once, with the model. For a plugin's class of expressions it is called
    with each, and ties `problem.term(expression)` to the terms of the operands.
    """

    name: str
    summary: str
    constraint: type | tuple[type, ...]
    post: Callable[[Problem, Any], None]
    enforces: bool = field(default=False, kw_only=True)
    """Whether it rejects every violation of its constraint, so that it can run alone."""
    pays: Callable[[Problem, Any], bool | None] = field(default=lambda problem, constraint: True, kw_only=True)
    """Whether it should run on this constraint when the user has not said. None if it has nothing to do there."""
    unasked: str = field(default="", kw_only=True)
    """Where it `pays`, such as "on machines of up to 200 tasks". The statistics quote this if it does not."""
    batch: bool = field(default=False, kw_only=True)
    """If set, `post` is called once with the list of all its constraints, after the rules that are not batched."""
    on_request: type | tuple[type, ...] = field(default=(), kw_only=True)
    """Types among `constraint` that other families serve: it is never their fallback, nor offered suggested ones."""
    suffices: type | tuple[type, ...] = field(default=(), kw_only=True)
    """Types that it enforces if it is enabled, and all rules that `enforce` them are disabled. See `is_alone`."""
    by_name: bool = field(default=False, kw_only=True)
    """Whether only its own name enables it, and neither its family's nor a glob."""
    inference: Mapping[str, str] = field(factory=dict, kw_only=True, hash=False)
    """For kinds of constraint, the inference level from which it runs, such as `{"no_overlap": "medium"}`."""


@frozen
class Reformulation:
    """Solves each constraint of the class `constraint` in another form. Unlike a rule, it cannot be switched off.

    `prepare(view, constraint, optimizing)` returns a `Reformulator`, before any variable is made. Only if `optimizing`
    may that drop schedules for others that are as good.
    """

    name: str
    summary: str
    constraint: type[Constraint]
    prepare: Callable[[Any, Any, bool], Any]


@frozen
class Strategy:
    """A way of searching. `prepare(worker)` makes its branchers, and returns the function for the worker's thread.

    The strategy with the highest `priority` runs unless the user names one.
    """

    name: str
    summary: str
    prepare: Callable[[Worker], Callable[[], None]]
    priority: int = field(default=0, kw_only=True)
    scouts: bool = field(default=False, kw_only=True)
    """Whether tactics may search on the view before its workers exist, and post schedules beside theirs."""


@frozen
class Tactic:
    """A part of the default search that suits some models, such as a local search.

    `prepare(worker)` returns a function that does one short slice of work. That returns its work, in units of about one
    deduction, or None if it has no more to give. If it does not suit `worker.problem.view`, `prepare` raises `Unsuited`
    with the reason for the statistics, or returns None.
    Each tactic has one turn before any search, and then gets time in proportion to its success.
    """

    name: str
    summary: str
    prepare: Callable[[Worker], Callable[[], int | None] | None]
    scout: Callable[[Scout], Callable[[], int | None] | None] | None = field(default=None, kw_only=True)
    """Like `prepare`, for slices that need only the view. They run before the kernel is built, and meanwhile."""
    bounds: bool = field(default=False, kw_only=True)
    """Whether its success is a higher bound, not a better schedule. Its time then follows the gap that it closes."""
    by_name: bool = field(default=False, kw_only=True)
    """Whether it runs only if the user enables it by its own name."""


@frozen
class Reader:
    """A file format. `read` makes a model of a source, or raises the `InputError` of `source.error`.

    `resembles` judges the content, without building a model: 0 for not at all, 1 for certainly this format, and in
    between for perhaps, or for a damaged file. Two formats that are certain make the user choose. Otherwise the
    formats are tried from the highest number down; where none can read the file, the first one's error is shown.
    """

    name: str
    summary: str
    read: Callable[[Source], Model]
    resembles: Callable[[Source], float]
    preemptive: bool = False
    """Whether `read` heeds `source.preemptive`. If it does not, `--preemptive` is refused for this format."""
    options: tuple[str, ...] = field(default=(), kw_only=True)
    """The names in `source.options` that `read` heeds. The other flags are refused for this format."""
    sheets: bool = field(default=False, kw_only=True)
    """Whether it also reads sources without text: a workbook, the files of a folder, or data frames."""
    template: Callable[[], bytes] | None = field(default=None, kw_only=True)
    """Makes the workbook that `schedra template` writes."""
    templates: Mapping[str, Callable[[], bytes]] = field(factory=dict, kw_only=True, hash=False)
    """Further ones, by their `--kind`."""
    write: Callable[[Any], str] | None = field(default=None, kw_only=True)
    """Makes the text that `schedra convert` writes. Raises `ModelError` for what the format cannot express."""
    suffix: str = field(default="", kw_only=True)
    """That of the files for which `schedra convert` chooses this format, such as `.json`."""
    sign: Callable[[Source], bool] | None = field(default=None, kw_only=True)
    """Whether a text shows a sure sign of this format, even if it is damaged."""
    yields_to: tuple[str, ...] = field(default=(), kw_only=True)
    """The formats whose `sign` rules this one out, where they are installed."""


@frozen
class Report:
    """A way to write a result, chosen by the suffix of the output file, such as `.json`."""

    name: str
    summary: str
    suffix: str
    render: Callable[[Result], str | bytes]


@frozen
class Generator:
    """A maker of problem files for `schedra generate`.

    `write` returns a file's text. Its annotated keyword parameters, which all have defaults, become the options.
    """

    name: str
    summary: str
    write: Callable[..., str]


@frozen
class Experiment:
    """A published experiment, for `schedra bench paper`."""

    name: str
    summary: str
    run: Callable[[Lab], Findings]


@frozen
class SavedForm:
    """Lets model files hold a plugin's class of constraints or expressions, under a `name` such as `family.kind`.

    A dataclass or attrs class needs no more if its fields are numbers, text, None, variables, expressions, levels, step
    functions and tuples of these. For any other, `save` returns a dict of such values, and `load` makes the constraint
    of that dict. A file may be damaged, so the class or `load` must check the values, and raise `ModelError`.
    """

    name: str
    constraint: type[Constraint | Expression]
    save: Callable[[Any], Mapping[str, Any]] | None = field(default=None, kw_only=True)
    load: Callable[[dict[str, Any]], Constraint | Expression] | None = field(default=None, kw_only=True)


@hookspec
def schedra_propagators() -> Iterable[Rule]:
    """Offer rules. Where no enforcing rule pays for a constraint, the first one that is not disabled runs."""
    return ()


@hookspec
def schedra_reformulations() -> Iterable[Reformulation]:
    """Offer what runs before and after the search."""
    return ()


@hookspec
def schedra_strategies() -> Iterable[Strategy | Tactic]:
    """Offer search strategies, and tactics for the default one."""
    return ()


@hookspec
def schedra_readers() -> Iterable[Reader]:
    """Offer file formats."""
    return ()


@hookspec
def schedra_reports() -> Iterable[Report]:
    """Offer ways to write a result."""
    return ()


@hookspec
def schedra_generators() -> Iterable[Generator]:
    """Offer makers of problem files."""
    return ()


@hookspec
def schedra_experiments() -> Iterable[Experiment]:
    """Offer experiments to rerun."""
    return ()


@hookspec
def schedra_constraints() -> Iterable[SavedForm]:
    """Offer the saved forms of the plugin's own constraints and expressions."""
    return ()
