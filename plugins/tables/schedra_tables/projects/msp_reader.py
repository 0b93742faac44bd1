"""MS Project's XML as a project."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from xml.etree.ElementTree import Element

from schedra_tables.projects.msp_calendars import read_calendars
from schedra_tables.projects.msp_document import Fields
from schedra_tables.projects.project import Activity, Calendar, Dependency, Project, Resource, Unreadable
from schedra_tables.sheets.mistakes import some

MAX_LINKS = 1_000_000
"""Summaries multiply them."""
LINK_TYPES = {"0": ("end", "end"), "1": ("end", "start"), "2": ("start", "end"), "3": ("start", "start")}
_BOUNDS = {
    "2": ("start", "=="),
    "3": ("end", "=="),
    "4": ("start", ">="),
    "5": ("start", "<="),
    "6": ("end", ">="),
    "7": ("end", "<="),
}
_ELAPSED, _PERCENT = (4, 6, 8, 10, 12, 20), (19, 20)
"""Formats of a span. Each has a twin for estimates, which is 32 more."""
_WORK = "1"


class MspFile:
    project: Project
    activities: dict[str, Activity]
    """By UID, as are the next two."""
    tasks: dict[str, Fields]
    """Summaries too."""
    leaves: dict[str, list[Activity]]
    """What stands under each summary."""

    def __init__(self, root: Element) -> None:
        self.root, self._remarks = Fields(root, "the project"), list[str]()
        self._calendars = read_calendars(self.root, self._remarks)
        self._standard = self._calendars.get(self.root["CalendarUID"], Calendar("Standard"))
        self.tasks = {task["UID"]: task for task in self._listed()}
        above = self._outline()
        self.leaves = {summary["UID"]: [] for chain in above.values() for summary in chain}
        needs = self._needs()
        self.activities = {
            uid: self._activity(task, above[uid], uid in needs)
            for uid, task in self.tasks.items()
            if uid not in self.leaves and not task.is_set("Summary")
        }
        for uid, activity in self.activities.items():
            for summary in above[uid]:
                self.leaves[summary["UID"]].append(activity)
        count = 0
        for uid, activity in self.activities.items():
            activity.needs = needs.get(uid, {})
            for task in (*above[uid], self.tasks[uid]):
                activity.links += self._links(task, activity)
            if (count := count + len(activity.links)) > MAX_LINKS:
                raise Unreadable(f"the links of its summaries pass the limit of {MAX_LINKS:,}")
        self._remark(needs.keys() & self.leaves.keys())
        starts = (task.moment("Start") for task in self.tasks.values())
        if not (start := self.root.moment("StartDate") or min(filter(None, starts), default=None)):
            raise Unreadable("the project has no StartDate")
        title, now = self.root["Title"], self.root.moment("StatusDate")
        self.project = Project(title, start, now, list(self.activities.values()), self._remarks)

    def _listed(self) -> Iterator[Fields]:
        for task in self.root.each("Tasks/Task"):
            task.place = f"task {task['ID'] or task['UID']}"
            if not task.is_set("IsNull") and task["Active"] not in ("0", "false"):
                yield task

    def _outline(self) -> dict[str, list[Fields]]:
        """For each task, the summaries that it stands under."""
        above, chain = {}, list[Fields]()
        for uid, task in self.tasks.items():
            while chain and (
                not task["OutlineLevel"] or chain[-1].number("OutlineLevel") >= task.number("OutlineLevel")
            ):
                chain.pop()
            above[uid] = chain.copy()
            chain += [task] * bool(task["OutlineLevel"])
        return above

    def _needs(self) -> dict[str, dict[Resource, Fraction]]:
        """By task. Materials and costs set no limit."""
        resources = {}
        for fields in self.root.each("Resources/Resource"):
            fields.place = f"the resource {fields['Name']!r}"
            if fields["Type"] in ("", _WORK) and not (fields.is_set("IsNull") or fields.is_set("IsCostResource")):
                calendar = self._calendars.get(fields["CalendarUID"], self._standard)
                units = abs(round(fields.number("MaxUnits"), 2)) if fields["MaxUnits"] else 1
                resources[fields["UID"]] = Resource(fields["Name"], Fraction(units), calendar)
                if len(list(fields.each("AvailabilityPeriods/AvailabilityPeriod"))) > 1:
                    self._remarks.append(f"Of {fields.place}, MaxUnits counts throughout, and not its periods.")
        needs = defaultdict[str, dict[Resource, Fraction]](dict)
        for fields in self.root.each("Assignments/Assignment"):
            fields.place = f"assignment {fields['UID']}"
            share = round(fields.number("Units"), 2) if fields["Units"] else Fraction(1)
            if (resource := resources.get(fields["ResourceUID"])) and fields["ResourceUID"] != "0" and share > 0:
                needs[fields["TaskUID"]][resource] = share
        return dict(needs)

    def _activity(self, task: Fields, summaries: list[Fields], has_resources: bool) -> Activity:
        own, is_elapsed = self._calendars.get(task["CalendarUID"]), task.number("DurationFormat") % 32 in _ELAPSED
        working = None if is_elapsed else own or self._standard
        row = int(task.number("ID") or task.number("UID"))
        activity = Activity(row, task["Name"], task.seconds("Duration"), own if has_resources else working)
        for fields in (*summaries, task):
            if (bound := _BOUNDS.get(fields["ConstraintType"])) and (moment := fields.moment("ConstraintDate")):
                activity.bound(*bound, moment, working)
            activity.due = min(filter(None, (activity.due, fields.moment("Deadline"))), default=None)
        if (task.is_set("Manual") or task.is_set("ExternalTask")) and (start := task.moment("Start")):
            activity.bound("start", ">=", start, working)
        activity.actual_start, activity.actual_finish = task.moment("ActualStart"), task.moment("ActualFinish")
        activity.remaining = task.seconds("RemainingDuration") if task["RemainingDuration"] else None
        activity.extras["phase"] = " / ".join(summary["Name"] for summary in summaries if summary["UID"] != "0")
        return activity

    def _links(self, task: Fields, later: Activity) -> Iterator[Dependency]:
        """A summary ends when all of its tasks have."""
        for link in task.each("PredecessorLink"):
            uid, (first, second) = link["PredecessorUID"], LINK_TYPES.get(link["Type"], LINK_TYPES["1"])
            if uid in self.leaves and first == "start" and len(self.leaves[uid]) > 1:
                raise Unreadable(f"{task.place} has a link from the start of a summary: link to its first task instead")
            kind, lag = link.number("LagFormat") % 32, link.number("LinkLag")
            calendar = None if kind in _ELAPSED else self._calendars.get(task["CalendarUID"], self._standard)
            seconds = (
                lag * self.tasks[uid].seconds("Duration") / 100 if kind in _PERCENT and uid in self.tasks else 6 * lag
            )
            for earlier in self.leaves.get(uid, [self.activities[uid]] if uid in self.activities else []):
                yield Dependency(earlier, first, second, round(seconds), calendar)

    def _remark(self, staffed: set[str]) -> None:
        late = [self.activities[uid].name for uid in self.activities if self.tasks[uid]["ConstraintType"] == "1"]
        free = [task["Name"] for task in self.tasks.values() if task.is_set("IgnoreResourceCalendar")]
        for names, remark in (
            (late, "'As late as possible' is not read"),
            (free, "The calendars of their resources count too"),
            ([self.tasks[uid]["Name"] for uid in sorted(staffed)], "The resources of a summary are not read"),
        ):
            self._remarks += [f"{remark}: {some(names)}."] if names else []
