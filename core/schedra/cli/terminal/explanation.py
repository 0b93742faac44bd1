"""Why a table has no schedule."""

from attrs import evolve

from schedra.cli.terminal.interrupts import interruptible
from schedra.cli.terminal.streams import emit, printable, say
from schedra.explaining.inquiry import explain
from schedra.model import Model
from schedra.solving.options import Options

DEFAULT_SECONDS = 30.0


def explanation_of(model: Model, options: Options) -> list[str]:
    """For a model that is proved infeasible."""
    seconds = DEFAULT_SECONDS if options.time_limit is None else options.time_limit
    with interruptible():
        return explain(model, evolve(options, time_limit=seconds), refuted=True).lines()


def print_explanation(lines: list[str], as_json: bool) -> None:
    """Beside JSON, the text goes to standard error."""
    if as_json:
        for line in lines:
            say(line)
    else:
        emit("".join(f"{printable(line)}\n" for line in ["", *lines]))
