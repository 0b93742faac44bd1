"""The arguments and flags that several commands share."""

from typing import Annotated

from typer import Argument, Option

File = Annotated[str, Argument(metavar="FILE", help="A table, or any format that `schedra plugins` lists.")]
Format = Annotated[
    str | None,
    Option("--format", metavar="NAME", help="The file format. By default it is recognised from the content."),
]
Preemptive = Annotated[bool, Option("--preemptive", help="Work may be interrupted, and resumed later.")]
Objective = Annotated[
    str | None,
    Option(metavar="NAME", help="For a table: makespan, tardiness, late-jobs or changeovers, or several by priority."),
]
Timezone = Annotated[str | None, Option(metavar="ZONE", help="That of a table's dates, such as Europe/Berlin.")]
Start = Annotated[str | None, Option(metavar="TIME", help="When a table's plan begins.")]
TimeUnit = Annotated[str | None, Option(metavar="UNIT", help="What a table's plain numbers count: s, min, h or d.")]
DateOrder = Annotated[str | None, Option(metavar="ORDER", help="How to read 03/04/2027: dmy or mdy.")]
DecimalMark = Annotated[str | None, Option(metavar="MARK", help="A table's decimal mark: point or comma.")]
Now = Annotated[str | None, Option(metavar="TIME", help="Read a table's progress. Nothing open starts earlier.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The file's code page, such as cp1250.")]
TimeLimit = Annotated[float | None, Option(metavar="S", help="Stop after so many seconds, not counting compilation.")]
Workers = Annotated[int | None, Option(metavar="N", help="Search threads. By default, one for each core.")]
Seed = Annotated[int | None, Option(metavar="N", help="The seed of random choices. By default 0.")]
StrategyName = Annotated[str | None, Option(metavar="NAME", help="The search strategy.")]
Enable = Annotated[list[str] | None, Option(metavar="X", help="Switch on a family, propagator or glob. Repeatable.")]
Disable = Annotated[list[str] | None, Option(metavar="X", help="Switch one off, before --enable applies. Repeatable.")]
Inference = Annotated[
    list[str] | None,
    Option(metavar="LEVEL", help="basic, medium or extended, or for one kind, as no_overlap=medium. Repeatable."),
]
Plugins = Annotated[
    list[str] | None, Option("--plugin", "-p", metavar="MODULE_OR_FILE", help="Load a plugin. Repeatable.")
]
ConflictLimit = Annotated[int | None, Option(metavar="N", help="Stop after so many conflicts.")]
SolutionLimit = Annotated[int | None, Option(metavar="N", help="Stop after so many schedules.")]
WorkLimit = Annotated[int | None, Option(metavar="N", help="Stop after so much work. A core does millions a second.")]
Deterministic = Annotated[bool, Option("--deterministic", help="The same result in every run that no clock ends.")]
Cluster = Annotated[str | None, Option(metavar="ADDRESS", help="Search on the workers of this Dask scheduler.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
