"""The HTML report: one file, with its style and script inside."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from string import Template

from schedra import Result
from schedra.reporting import Overview, bottleneck
from schedra_reports.page_data import page_data
from schedra_reports.sheets import latest_first
from schedra_reports.text import conflict, escaped, facts, has_orders, length, title, why_empty

MOST_PLAIN_ROWS = 2000
"""Of each table for a reader without JavaScript."""
_IMPORT = re.compile(r'^import [^;]* from "\./(\w+\.js)";\n', re.MULTILINE)


def render(result: Result) -> str:
    overview = Overview.of(result)
    figures = facts(result, overview) + [("bottleneck", view.name) for view in filter(None, [bottleneck(overview)])]
    has_plan = any(task.present for task in overview.tasks)
    return Template(_asset("page.html")).substitute(
        title=escaped(title(overview)),
        style=_asset("page.css") + _asset("paper.css") * has_plan,
        status=result.status,
        figures="".join(f"<div><dt>{escaped(label)}</dt><dd>{escaped(text)}</dd></div>" for label, text in figures),
        plan=_asset("plan.html") if has_plan else _why(result),
        cards=_notes(overview) + _left_out(overview) + (_search(result, overview) if has_plan else ""),
        script=_script(overview) if has_plan else "",
    )


def _asset(name: str) -> str:
    return (files("schedra_reports") / "assets" / name).read_text(encoding="utf-8")


def _script(overview: Overview) -> str:
    """With no `<` in the data, nothing in it can end its element or begin a comment."""
    data = json.dumps(page_data(overview), separators=(",", ":"))
    for char in "<>&":
        data = data.replace(char, f"\\u{ord(char):04x}")
    code = "".join(_modules("main.js", set()))
    return (
        f'<noscript>{_plain_tables(overview)}</noscript>\n<script id="data" type="application/json">{data}</script>\n'
        f'<script>\n"use strict";\n{code}</script>'
    )


def _modules(name: str, seen: set[str]) -> Iterator[str]:
    """Each after those that it imports. They share one scope, so no two may define the same name."""
    if name not in seen:
        seen.add(name)
        text = _asset(f"script/{name}")
        for needed in _IMPORT.findall(text):
            yield from _modules(needed, seen)
        yield re.sub("^export ", "", _IMPORT.sub("", text), flags=re.MULTILINE)


def _card(heading: str, body: str) -> str:
    return f'<section class="card panel"><h2>{heading}</h2>{body}</section>'


def _list(heading: str, lines: Iterable[str]) -> str:
    items = "".join(f'<li dir="auto">{escaped(line)}</li>' for line in lines)
    return _card(heading, f'<ul tabindex="0" aria-label="{heading}">{items}</ul>') if items else ""


def _notes(overview: Overview) -> str:
    return _list("Notes", overview.legend.remarks)


def _left_out(overview: Overview) -> str:
    return _list("Left out", (task.name for task in overview.tasks if not task.present))


def _why(result: Result) -> str:
    return _card(why_empty(result), "".join(f'<p class="why">{escaped(line)}</p>' for line in conflict(result)))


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


def _plain_tables(overview: Overview) -> str:
    clock = overview.legend.clock

    def shown(*ticks: int | None) -> list[str]:
        return ["" if tick is None else clock.show_moment(tick) for tick in ticks]

    orders = [
        [
            order.name,
            *shown(order.finish, order.due),
            "left out" if order.finish is None else length(clock, order.lateness),
        ]
        for order in latest_first(overview)[: MOST_PLAIN_ROWS * has_orders(overview)]
    ]
    tasks = [
        [task.name, *shown(*((task.start, task.end) if task.present else (None, None))), task.resources]
        for task in overview.tasks[:MOST_PLAIN_ROWS]
    ]
    cut = f" Each table has its first {MOST_PLAIN_ROWS:,} rows." * (len(overview.tasks) > MOST_PLAIN_ROWS)
    body = _table(["Order", "Finish", "Due", "Late by"], orders) + _table(["Task", "Start", "End", "Resources"], tasks)
    return _card(f"The chart needs JavaScript.{cut}", body)


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    header = "".join(f'<th scope="col">{name}</th>' for name in headings)
    body = "".join(f"<tr>{''.join(f'<td>{escaped(cell)}</td>' for cell in row)}</tr>" for row in rows)
    return f"<table><thead><tr>{header}</tr></thead><tbody>{body}</tbody></table>" if rows else ""
