"""Schedra, a constraint-based scheduling solver."""

import os
from collections.abc import Iterable, Mapping

from schedra.api import Model, Result
from schedra.errors import InputError, ModelError, PluginError, SchedraError
from schedra.explaining.explanation import Explanation
from schedra.language import LIMIT, Constraint, IntervalValue, IntervalVar, Solution, StepFunction
from schedra.language.cases import conditional, element
from schedra.language.constraints.calendars import forbid_end, forbid_extent, forbid_start
from schedra.language.constraints.combinations import (
    all_diff,
    allowed_assignments,
    count,
    count_different,
    forbidden_assignments,
    inverse,
    isomorphism,
    lexicographic,
    pack,
    standard_deviation,
)
from schedra.language.constraints.common_orders import same_common_subsequence, same_sequence
from schedra.language.constraints.elastic import elastic
from schedra.language.constraints.groups import alternative, span, synchronize
from schedra.language.constraints.heights import (
    always_in,
    height_at_end,
    height_at_start,
    pulse,
    step_at,
    step_at_end,
    step_at_start,
)
from schedra.language.constraints.machines import no_overlap
from schedra.language.constraints.precedences import (
    end_at_end,
    end_at_start,
    end_before_end,
    end_before_start,
    start_at_end,
    start_at_start,
    start_before_end,
    start_before_start,
)
from schedra.language.constraints.segments import Segment
from schedra.language.constraints.sequences import (
    SequenceVar,
    before,
    first,
    last,
    previous,
    type_of_next,
    type_of_prev,
)
from schedra.language.constraints.states import StateFunction, always_constant, always_equal, always_no_state
from schedra.language.data.weekly import weekly
from schedra.language.functions import end_of, if_then, length_of, max_of, min_of, presence_of, size_of, start_of
from schedra.language.numbers.of_intervals import (
    end_eval,
    end_of_next,
    end_of_prev,
    length_eval,
    length_of_next,
    length_of_prev,
    overlap_length,
    size_eval,
    size_of_next,
    size_of_prev,
    start_eval,
    start_of_next,
    start_of_prev,
)
from schedra.language.numbers.operations import (
    ceil,
    exponent,
    floor,
    int_div,
    log,
    mod,
    power,
    round_of,
    sgn,
    square,
    trunc,
)
from schedra.language.numbers.piecewise import SegmentedFunction, coordinate_piecewise_linear, slope_piecewise_linear
from schedra.solving.result import Status

__all__ = [
    "LIMIT", "Constraint", "Explanation", "InputError", "IntervalValue", "IntervalVar", "Model", "ModelError",
    "PluginError", "Result", "SchedraError", "Segment", "SegmentedFunction", "SequenceVar", "Solution", "StateFunction",
    "Status", "StepFunction", "all_diff", "allowed_assignments", "alternative", "always_constant", "always_equal",
    "always_in", "always_no_state", "before", "ceil", "conditional", "coordinate_piecewise_linear", "count",
    "count_different", "elastic", "element", "end_at_end", "end_at_start", "end_before_end", "end_before_start",
    "end_eval", "end_of", "end_of_next", "end_of_prev", "exponent", "first", "floor", "forbid_end", "forbid_extent",
    "forbid_start", "forbidden_assignments", "height_at_end", "height_at_start", "if_then", "int_div", "inverse",
    "isomorphism", "last", "length_eval", "length_of", "length_of_next", "length_of_prev", "lexicographic", "load",
    "log", "max_of", "min_of", "mod", "no_overlap", "overlap_length", "pack", "power", "presence_of", "previous",
    "pulse", "read", "read_table", "round_of", "same_common_subsequence", "same_sequence", "sgn", "size_eval",
    "size_of", "size_of_next", "size_of_prev", "slope_piecewise_linear", "span", "square", "standard_deviation",
    "start_at_end", "start_at_start", "start_before_end", "start_before_start", "start_eval", "start_of",
    "start_of_next", "start_of_prev", "step_at", "step_at_end", "step_at_start", "synchronize", "trunc", "type_of_next",
    "type_of_prev", "weekly",
]  # fmt: skip


def load(path: str | os.PathLike[str], plugins: Iterable[object] = ()) -> Model:
    """The model that `Model.save` wrote. Nothing that the file names is imported or run.

    `plugins` may bring the saved forms of further constraints. A file that cannot be used raises `InputError`.
    """
    from schedra.files.model_file.reader import read_into
    from schedra.files.source import opened
    from schedra.registry.plugins import Registry

    read_into(opened(path, may_be_workbook=False, is_large=True), model := Model(), Registry.load(plugins))
    return model


def read(
    path: str | os.PathLike[str],
    format: str | None = None,
    plugins: Iterable[object] = (),
    *,
    preemptive: bool = False,
    **options: object,
) -> Model:
    """The model in a file. Its `format` is recognised from the content unless it is named.

    `plugins` may bring further formats. With `preemptive`, all the work may be interrupted. The `options` are those of
    `read_table`, or for a `.cpo` file `advice=True`, which has `solve` follow its parameters and starting point.
    A file that cannot be used, or whose format does not heed what is asked, raises `InputError`.
    """
    from schedra.files.options import ReadOptions
    from schedra.files.recognition import read_model
    from schedra.registry.plugins import Registry

    wishes = ReadOptions(**options)
    return read_model(path, Registry.load(plugins), format, preemptive=bool(preemptive), options=wishes)[0]


def read_table(table: object, *, preemptive: bool = False, **options: object) -> Model:
    """The model of a planner's table: a file, a folder, a data frame of tasks, or a mapping from sheets to frames.

    The `options` are `objective`, `timezone`, `start`, `time_unit`, `date_order`, `decimal`, `now` and `encoding`, as
    on the command line. One `InputError` lists all of the table's mistakes.
    """
    from schedra.files.options import ReadOptions
    from schedra.files.recognition import read_model
    from schedra.files.source import Source
    from schedra.registry.plugins import Registry

    if isinstance(table, str | os.PathLike):
        return read(table, "table", (), preemptive=preemptive, **options)
    frames = table if isinstance(table, Mapping) and table else {"tasks": table}
    source = Source("the table", "", preemptive=bool(preemptive), options=ReadOptions(**options), frames=frames)
    return read_model(source, Registry.load(), "table")[0]
