"""The SVG report. It has no script, style sheet or id, so that any number of them can share a page."""

from collections.abc import Iterator
from fractions import Fraction
from unicodedata import east_asian_width

from schedra import Result
from schedra.reporting import Overview, TaskView, marks
from schedra_reports.layout import PALETTE, Bar, Kind, Row, by_job, by_resource, colours
from schedra_reports.text import escaped, facts, legible, title, why_empty

WIDTH, RIGHT, TOP, PAD, LETTER = 1000, 976, 88, 4, 6.4
INK, FAINT, LINE, CLOSED, SETUP, LATE = "#1c2533", "#66738a", "#e3e7ee", "#eef0f4", "#b4bcc9", "#d92d3a"
KEY = (("setup", SETUP, "none"), ("closed", CLOSED, LINE), ("late", "#fff", LATE), ("critical path", INK, "none"))


def render(result: Result) -> str:
    overview = Overview.of(result)
    summary = "  ·  ".join(f"{label} {value}" for label, value in facts(result, overview))
    body = [
        _text(20, 30, _fitted(title(overview), 560), f'font-size="17" font-weight="600" fill="{INK}"'),
        _text(20, 50, summary, f'fill="{FAINT}"'),
    ]
    if any(task.present for task in overview.tasks):
        chart = Chart(overview)
        body, height = [*body, *chart.elements()], chart.bottom + 20
    else:
        body, height = [*body, _text(20, 80, why_empty(result), f'font-size="13" fill="{INK}"')], 100
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" '
        'style="max-width:100%;height:auto" role="img" font-family="system-ui, Helvetica, Arial, sans-serif" '
        f'font-size="11">\n<title>{escaped(title(overview))}</title>\n'
        f'<rect width="{WIDTH}" height="{height}" rx="8" fill="#fff"/>\n' + "\n".join(body) + "\n</svg>\n"
    )


class Chart:
    def __init__(self, overview: Overview) -> None:
        self.overview, self.colours = overview, colours(overview)
        self.rows = by_resource(overview) or by_job(overview)
        self.left = 32 + min(170.0, max(_width(row.name) for row in self.rows))
        self.bottom = TOP + sum(map(_height, self.rows))

    def x(self, time: int | Fraction) -> float:
        first, last = self.overview.extent
        return self.left + (RIGHT - self.left) * max(0.0, float(time - first)) / max(1, last - first)

    def elements(self) -> Iterator[str]:
        yield from self._key()
        for time, label in marks(self.overview.legend.clock, *self.overview.extent, 10):
            yield _rect(self.x(time), TOP - 4, 1, self.bottom - TOP + 4, f'fill="{LINE}"')
            yield _text(self.x(time), TOP - 9, label, f'fill="{FAINT}" text-anchor="middle"')
        top = TOP
        for row in self.rows:
            yield from self._row(row, top)
            top += _height(row)

    def _key(self) -> Iterator[str]:
        tasks, left = self.overview.tasks, float(RIGHT)
        closed = any(resource.closed for resource in self.overview.resources)
        used = any(task.setup for task in tasks), closed, any(task.lateness for task in tasks), True
        for (label, fill, stroke), is_used in reversed(list(zip(KEY, used, strict=True))):
            if is_used:
                left -= _width(label) + 28
                height = 3 if fill == INK else 10
                yield _rect(left, 31 - height, 14, height, f'fill="{fill}" stroke="{stroke}"')
                yield _text(left + 19, 30, label, f'fill="{FAINT}"')

    def _row(self, row: Row, top: int) -> Iterator[str]:
        for start, end in row.resource.closed if row.resource else ():
            if (width := self.x(end) - self.x(start)) >= 0.5:
                yield _rect(self.x(start), top, width, _height(row), f'fill="{CLOSED}"')
        yield _rect(20, top, RIGHT - 20, 1, f'fill="{LINE}"')
        yield _text(20, top + 19, _fitted(row.name, self.left - 30), f'fill="{INK}"')
        for index, lane in enumerate(row.lanes):
            for bar in lane:
                yield self._bar(bar, top + PAD + 1 + index * _pitch(row), _pitch(row) - 2)

    def _bar(self, bar: Bar, top: int, height: int) -> str:
        task, left = bar.task, self.x(bar.start)
        width, colour = self.x(bar.end) - left, PALETTE[self.colours[task]]
        if bar.kind == Kind.PAUSE:
            return _rect(left, top + height / 2 - 1, width, 2, f'fill="{colour}"')
        if bar.kind == Kind.SETUP:
            return _rect(left, top + height / 4, width, height / 2, f'fill="{SETUP}"')
        width = max(1.0, width - 1)
        outline = f' stroke="{LATE}" stroke-width="1.5"' * bool(task.lateness)
        shapes = _rect(left, top, width, height, f'rx="2" fill="{colour}"{outline}')
        if task.critical:
            shapes += _rect(left, top + height - 2.5, width, 2.5, f'fill="{INK}"')
        if height >= 12 and width >= min(30, _width(task.name) + 6):
            shapes += _text(left + 4, top + height / 2 + 3.5, _fitted(task.name, width - 6), f'fill="{INK}"')
        return f"<g><title>{escaped(self._details(task))}</title>{shapes}</g>"

    def _details(self, task: TaskView) -> str:
        clock = self.overview.legend.clock
        lines = [task.name, f"{clock.show_moment(task.start)} to {clock.show_moment(task.end)}", task.resources]
        lines += [f"job {task.job}"] * bool(task.job) + [f"late by {clock.show_span(task.lateness)}"] * bool(
            task.lateness
        )
        return "\n".join(filter(None, [*lines, *(f"{key}: {cell}" for key, cell in task.extras.items() if cell)]))


def _pitch(row: Row) -> int:
    return 22 if len(row.lanes) <= 3 else 16 if len(row.lanes) <= 24 else 6


def _height(row: Row) -> int:
    return len(row.lanes) * _pitch(row) + 2 * PAD


def _width(text: str) -> float:
    return LETTER * sum(1.8 if east_asian_width(char) in "WF" else 1.2 if char.isupper() else 1 for char in text)


def _fitted(text: str, room: float) -> str:
    text = legible(text)
    if _width(text) <= room:
        return text
    text = text[: int(room / LETTER)]
    while text and _width(text) + LETTER > room:
        text = text[:-1]
    return f"{text}…"


def _rect(left: float, top: float, width: float, height: float, look: str) -> str:
    return f'<rect x="{left:.1f}" y="{top:.1f}" width="{width:.1f}" height="{height:.1f}" {look}/>'


def _text(left: float, baseline: float, text: str, look: str) -> str:
    return f'<text x="{left:.1f}" y="{baseline:.1f}" {look}>{escaped(text)}</text>'
