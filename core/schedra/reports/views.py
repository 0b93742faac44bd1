"""Tasks and resources as they lie in one schedule. All times are ticks."""

from collections.abc import Mapping, Sequence

from attrs import define, field

from schedra.language import IntervalVar, StepFunction

Window = tuple[int, int]


@define(eq=False)
class TaskView:
    interval: IntervalVar
    chosen: IntervalVar
    """The option that stands for it, or the interval itself."""
    present: bool
    start: int = 0
    end: int = 0
    duration: int = 0
    """The work that it does, without its breaks."""
    parts: list[Window] = field(factory=list)
    """When it works: its pieces, or what the breaks leave of it."""
    resources: str = ""
    """As in `saw + 2 crew`."""
    setup: int = 0
    """The longest setup before it, over its machines."""
    job: str | None = None
    due: int | None = None
    critical: bool = False
    extras: Mapping[str, str] = field(factory=dict)
    family: str = ""
    """Its setup type."""
    calendars: Sequence[StepFunction] = ()
    """It does not work where one of these is 0."""
    after: "tuple[TaskView, int] | None" = field(default=None, repr=False)
    """The predecessor that holds it back the longest, and the start which that allows."""

    @property
    def name(self) -> str:
        return self.interval.name

    @property
    def lateness(self) -> int:
        return max(0, self.end - self.due) if self.present and self.due is not None else 0

    @property
    def held(self) -> list[Window]:
        """When it holds its resources. Only a preemptive task lets go of them between its parts."""
        return self.parts if self.interval.preemptive else [(self.start, self.end)]


@define(eq=False)
class Use:
    task: TaskView
    amount: int = 1
    setup: int = 0
    """The time that the machine needs before this task."""


@define(eq=False)
class ResourceView:
    name: str
    is_machine: bool
    capacity: StepFunction
    uses: list[Use]
    """In order of start."""
    load: StepFunction
    """How much of it is at work."""
    closed: list[Window] = field(factory=list)
    """Its breaks within the schedule."""
    utilisation: float = 0.0
    """The share of its open capacity that the schedule uses."""
    group: str = ""
    """What it has in common with others, such as `LATHE` or `People`."""
    is_helper: bool = False
    """Whether a table names it only after another resource, as it does an operator."""
