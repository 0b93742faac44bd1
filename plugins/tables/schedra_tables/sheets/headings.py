"""The sheets and columns that a plan may have, and how their headings are found."""

import csv
import re
from collections.abc import Mapping, Sequence
from unicodedata import normalize

from attrs import frozen

MAX_TITLES = 100
SEPARATORS = ",;\t|"
UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86400),
}
"""In seconds."""

MOMENTS = ("release", "due", "deadline", "fixed start")

_TIMED = ("duration", "time", "processing", "setup time", "lag", "remaining", "fixed", "earliest", "latest", *MOMENTS)
_UNIT = re.compile(rf"(?:\b|_)(?:in )?({'|'.join(UNITS)})[.)\]\s]*$")


def key_of(heading: str) -> str:
    """Without letter case, spaces, punctuation, or the unit of a time."""
    text = normalize("NFKC", heading[:100]).casefold()
    return re.sub(r"[\W_]", "", _UNIT.sub("", text) if unit_of(heading) else text)


def unit_of(heading: str) -> int | None:
    """The seconds in the unit of a heading such as `Duration (min)`."""
    text = normalize("NFKC", heading[:100]).casefold().strip()
    match = _UNIT.search(text) if text.startswith(_TIMED) else None
    return UNITS[match[1]] if match else None


@frozen(eq=False)
class Layout:
    """A kind of sheet. Each column has its other spellings, of which the first that occurs counts."""

    names: tuple[str, ...]
    columns: Mapping[str, str]
    required: tuple[str, ...]

    def places(self, keys: Sequence[str]) -> dict[str, int]:
        places = {}
        for column, aliases in self.columns.items():
            for key in (column.replace(" ", ""), *aliases.split()):
                if key in keys:
                    places[column] = keys.index(key)
                    break
        return places


_RESOURCE = "resources machine machines"
TASKS = Layout(
    ("tasks", "task", "plan", "activities", "operations"),
    {
        "task": "tasks taskname taskid activity operation name activityid",
        "duration": "durations processingtime durationperalternative originalduration",
        "duration per alternative": "durations durationsperalternative alternativedurations",
        "resources": "resource machine machines resourcenames",
        "after": "predecessors predecessor dependson",
        "job": "jobs jobid jobname",
        "release": "releasedate releasetime earlieststart notbefore",
        "due": "duedate duetime",
        "deadline": "deadlines latestend latestfinish",
        "weight": "weights",
        "optional": "",
        "preemptive": "preemptable preemptible interruptible",
        "unbroken": "nobreaks nopause",
        "setup type": "setupfamily setupgroup setup",
        "fixed start": "fixed startat muststart pinnedstart",
    },
    ("task", "duration"),
)
CAPACITIES = Layout(
    ("capacities", "capacity", "resources"),
    {"resource": f"{_RESOURCE} name", "capacity": "capacities amount count units quantity qty"},
    ("resource",),
)
SHIFTS = Layout(
    ("shifts", "shift", "calendar", "calendars", "shiftsandholidays"),
    {
        "resource": _RESOURCE,
        "days": "day weekdays weekday workdays workingdays date",
        "from": "start begin starttime",
        "to": "end until finish endtime",
        "every": "repeat period",
        "capacity": "",
    },
    ("from", "to"),
)
HOLIDAYS = Layout(
    ("holidays", "holiday", "closures", "downtime"),
    {
        "resource": _RESOURCE,
        "date": "dates day",
        "from": "start startdate starttime firstday begin date dates day holiday",
        "to": "end enddate endtime lastday until finish",
    },
    ("from",),
)
SETUPS = Layout(
    ("setups", "setup", "setuptimes", "changeovers"),
    {"resource": _RESOURCE, "from": "fromtype", "to": "totype", "duration": "time setuptime setup"},
    ("from", "to", "duration"),
)
SETTINGS = Layout(("settings", "options"), {"setting": "name key option", "value": ""}, ("setting", "value"))
_MEMBERS = {"group": "groups skill skills", "resource": f"{_RESOURCE} member members person operator worker name"}
GROUPINGS = Layout(("groups", "machinegroups"), _MEMBERS, ()), Layout(("skills",), _MEMBERS, ())
LAYOUTS = (TASKS, CAPACITIES, SHIFTS, HOLIDAYS, SETUPS, SETTINGS, *GROUPINGS)

FURTHER = {
    "resources": "resources resource machine machines resourcenames",
    "work center": "workcenter workcenters workcentre workcentres workstation workstations",
    "helper": "operator operators worker workers tool tools equipment",
    "after": "predecessors predecessor dependson dependencies dependency prerequisites",
    "successors": "successors successor",
    "link type": "linktype dependencytype relationship relationshiptype relationtype",
    "lag": "lag lags timelag lagtime",
    "id": "id",
    "outline level": "outlinelevel",
    "link details": "predecessordetails",
    "finish": "finish finishdate",
    "order": "order orderid ordernumber orderno workorder",
    "setup time": "setuptime setupduration",
    "quantity": "quantity qty pieces",
    "actual start": "actualstart started",
    "actual finish": "actualfinish actualend finished",
    "actual resources": "actualresources actualresource actualmachine",
    "remaining": "remaining remainingduration remainingtime",
    "status": "status activitystatus",
    "complete": "complete percentcomplete percentdone",
    "from": "from start startdate validfrom availablefrom",
    "to": "to until end enddate validto validuntil availableto availableuntil",
}
"""The keys of columns that are read where their cells fit the meaning, and are the user's own otherwise."""


def text_header(text: str, layout: Layout) -> tuple[str, list[str]]:
    """The separator, and the keys of the line near the top, that name the most columns."""
    lines = [line[:20_000] for line in text[:200_000].split("\n", MAX_TITLES + 1)[: MAX_TITLES + 1]]
    best, most = (max(SEPARATORS[:3], key=text[:20_000].count), list[str]()), 0
    for line in filter(re.compile("[A-Za-z]{2}").search, lines):
        for separator in [separator for separator in SEPARATORS if separator in line]:
            keys = list(map(key_of, next(csv.reader([line], delimiter=separator, skipinitialspace=True))))
            if (found := len(layout.places(keys))) > most:
                best, most = (separator, keys), found
    return best
