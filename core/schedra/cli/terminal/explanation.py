"""Why a table has no schedule."""

from attrs import evolve

from schedra.cli.terminal.interrupts import interruptible
from schedra.cli.terminal.streams import emit, printable, say
from schedra.explaining.inquiry import explain
from schedra.model import Model
from schedra.solving.options import Options

DEFAULT_SECONDS = 30.0


def print_explanation(model: Model, options: Options, as_json: bool) -> None:
    """For a model that is proved infeasible. Beside JSON, the text goes to standard error."""
    seconds = DEFAULT_SECONDS if options.time_limit is None else options.time_limit
    with interruptible():
        lines = explain(model, evolve(options, time_limit=seconds), refuted=True).lines()
    if as_json:
        for line in lines:
            say(line)
    else:
        emit("".join(f"{printable(line)}\n" for line in ["", *lines]))
