"""MS Project's XML as a tree."""

import re
from collections.abc import Iterator
from datetime import datetime
from fractions import Fraction
from xml.etree.ElementTree import Element, ParseError, fromstring

from schedra_tables.projects.project import Unreadable, moment_of, number_of

NAMESPACE = "http://schemas.microsoft.com/project"
_SPAN = re.compile(r"-?P(?:([0-9]{1,6})D)?(?:T(?:([0-9.]{1,12})H)?(?:([0-9.]{1,12})M)?(?:([0-9.]{1,12})S)?)?")


def parsed(text: str) -> Element:
    """Its tags are without their namespace."""
    if "<!DOCTYPE" in text:
        raise Unreadable("it has a DOCTYPE, which MS Project's files do not")
    try:
        root = fromstring(re.sub(r"\A\s*<\?xml[^>]*>", "", text))
    except ParseError as error:
        raise Unreadable(f"the XML is damaged: {error}") from None
    for element in root.iter():
        element.tag = element.tag.removeprefix(f"{{{NAMESPACE}}}").removeprefix(f"{{{NAMESPACE}/}}")
    return root


class Fields:
    """The children of one element. `place` is what messages call it."""

    def __init__(self, element: Element, place: str) -> None:
        self.element, self.place = element, place
        self._texts = {child.tag: (child.text or "").strip() for child in element}

    def __getitem__(self, tag: str) -> str:
        return self._texts.get(tag, "")

    def each(self, path: str) -> Iterator["Fields"]:
        return (Fields(child, self.place) for child in self.element.iterfind(path))

    def is_set(self, tag: str) -> bool:
        return self[tag] in ("1", "true")

    def number(self, tag: str) -> Fraction:
        return number_of(self[tag], f"{tag} of {self.place}")

    def moment(self, tag: str) -> datetime | None:
        return moment_of(self[tag], f"{tag} of {self.place}")

    def seconds(self, tag: str) -> int:
        if not (span := _SPAN.fullmatch(self[tag] or "P")):
            raise Unreadable(f"{tag} of {self.place} is {self[tag][:40]!r}, which is not a span such as PT8H0M0S")
        parts = (number_of(part, f"{tag} of {self.place}") for part in span.groups(""))
        return round(sum(part * unit for part, unit in zip(parts, (86400, 3600, 60, 1), strict=True)))
