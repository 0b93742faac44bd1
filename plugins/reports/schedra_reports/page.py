"""The HTML report: one file, with its style and script inside."""

import json
from collections.abc import Sequence
from importlib.resources import files
from string import Template

from schedra import Result
from schedra.reporting import Overview
from schedra_reports.page_data import page_data
from schedra_reports.text import escaped, facts, title, why_empty

SCRIPTS = "time.js", "scale.js", "chart.js", "controls.js"


def render(result: Result) -> str:
    overview = Overview.of(result)
    figures = "".join(
        f"<div><dt>{escaped(label)}</dt><dd>{escaped(value)}</dd></div>" for label, value in facts(result, overview)
    )
    return Template(_asset("page.html")).substitute(
        title=escaped(title(overview)),
        style=_asset("page.css"),
        status=result.status,
        figures=figures,
        notes=_notes(overview),
        chart=_chart(overview) if any(task.present for task in overview.tasks) else _card("", why_empty(result)),
        cards=_load(overview) + _search(result, overview) + _trouble(overview),
        table=_table(overview),
    )


def _asset(name: str) -> str:
    return (files("schedra_reports") / "assets" / name).read_text(encoding="utf-8")


def _chart(overview: Overview) -> str:
    """With no `<` in the data, nothing in it can end its element or begin a comment."""
    data = json.dumps(page_data(overview), separators=(",", ":"))
    for char in "<>&":
        data = data.replace(char, f"\\u{ord(char):04x}")
    return Template(_asset("chart.html")).substitute(data=data, script="\n".join(map(_asset, SCRIPTS)))


def _card(heading: str, body: str) -> str:
    return f'<section class="card panel">{f"<h2>{heading}</h2>" * bool(heading)}{body}</section>'


def _list(heading: str, items: Sequence[str]) -> str:
    return _card(heading, f'<ul tabindex="0" aria-label="{heading}">{"".join(items)}</ul>') if items else ""


def _notes(overview: Overview) -> str:
    items = "".join(f"<li>{escaped(remark)}</li>" for remark in overview.legend.remarks)
    return _card("Notes", f'<ul class="notes" tabindex="0" aria-label="Notes">{items}</ul>') if items else ""


def _load(overview: Overview) -> str:
    items = [
        f"<li><span>{escaped(resource.name)}</span>"
        f'<i class="meter"><i style="width:{resource.utilisation:.1%}"></i></i>'
        f"<b>{resource.utilisation:.0%}</b></li>"
        for resource in sorted(overview.resources, key=lambda view: -view.utilisation)
    ]
    return _list("Resource load", items)


def _trouble(overview: Overview) -> str:
    show = overview.legend.clock.show_span
    late = sorted((task for task in overview.tasks if task.lateness), key=lambda task: -task.lateness)
    delays = [f'<li><span>{escaped(task.name)}</span><b class="late">+{show(task.lateness)}</b></li>' for task in late]
    absent = [f"<li><span>{escaped(task.name)}</span></li>" for task in overview.tasks if not task.present]
    return _list("Late", delays) + _list("Left out", absent)


def _search(result: Result, overview: Overview) -> str:
    stats = result.stats
    seconds = max([stats.get("solve_seconds", 0.0), *(point[0] for point in overview.progress)])
    effort = f'<p class="note">{seconds:.2f} s · {stats.get("conflicts", 0):,} conflicts</p>'
    best = [(second, value) for second, value, _ in overview.progress if value is not None]
    bound = [(second, value) for second, _, value in overview.progress if value is not None]
    if not best:
        return _card("Search progress", effort)
    # Bounds from before the first schedule can be far off, and would flatten the rest.
    bound = [point for point in bound if point[0] >= best[0][0]]
    low, high = min(value for _, value in best + bound), max(value for _, value in best + bound)
    first = best[0][0]

    def line(name: str, points: list[tuple[float, int]]) -> str:
        """In percent of the frame. The last value runs on a little, so that it shows."""
        places = [(95 * (x - first) / (seconds - first or 1), 100 * (high - y) / (high - low or 1)) for x, y in points]
        steps = "".join(f"H{x:.2f}V{y:.2f}" for x, y in places[1:])
        return f'<path class="{name}" d="M{places[0][0]:.2f} {places[0][1]:.2f}{steps}H100"/>' if places else ""

    show = overview.legend.show_objective
    picture = (
        f'<p class="note">{show(high)}</p><svg viewBox="0 0 100 100" preserveAspectRatio="none" role="img" '
        'aria-label="The best objective and its bound, from the first schedule on">'
        f'<path class="grid" d="M0 0H100M0 100H100"/>{line("bound", bound)}{line("best", best)}</svg>'
        f'<div class="foot note"><p>{show(low) * (low < high)}</p><p>first schedule at {first:.2f} s</p></div>'
    )
    key = '<p class="key"><span><i class="best"></i>best schedule</span><span><i class="bound"></i>bound</span></p>'
    return _card("Search progress", f'{picture}<div class="foot">{key}{effort}</div>')


def _table(overview: Overview) -> str:
    """The schedule as text, for screen readers and for copying."""
    show, rows = overview.legend.clock.show_moment, []
    for task in overview.tasks:
        times = (show(task.start), show(task.end)) if task.present else ("", "")
        cells = task.name, *times, task.resources, task.job or ""
        rows.append(f"<tr>{''.join(f'<td>{escaped(cell)}</td>' for cell in cells)}</tr>")
    header = "".join(f'<th scope="col">{name}</th>' for name in ("Task", "Start", "End", "Resources", "Job"))
    table = f"<table><thead><tr>{header}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
    return f'<details class="card panel"><summary>All tasks as a table</summary>{table}</details>' if rows else ""
