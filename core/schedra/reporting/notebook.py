"""How a result draws itself in a notebook."""

from __future__ import annotations

from typing import TYPE_CHECKING

from schedra.registry import Registry

if TYPE_CHECKING:
    from schedra.solving.result import Result


def drawing(result: Result) -> str | None:
    """The report `svg`, which has no script, style sheet or id, so it shows in any viewer and cannot clash."""
    report = Registry.load(()).reports.get("svg")
    if report is None:
        return None
    picture = report.render(result)
    text = picture if isinstance(picture, str) else picture.decode()
    return f'<div style="max-height:640px;overflow:auto">{text}</div>'
