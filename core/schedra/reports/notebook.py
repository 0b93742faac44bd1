"""How a result draws itself in a notebook."""

from schedra.registry.plugins import Registry
from schedra.solving.result import Result


def drawing(result: Result) -> str | None:
    """The report `svg`, which has no script, style sheet or id, so it shows in any viewer and cannot clash."""
    report = Registry.load(()).reports.get("svg")
    if report is None:
        return None
    picture = report.render(result)
    text = picture if isinstance(picture, str) else picture.decode()
    return f'<div style="max-height:640px;overflow:auto">{text}</div>'
