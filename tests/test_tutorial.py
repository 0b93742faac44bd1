"""The code in the plugin author's tutorial works."""

import re
from pathlib import Path

import pytest

import schedra as sd
from schedra.plugin import Rule, hookimpl

TUTORIAL = Path(__file__).parents[1] / "docs" / "writing-a-plugin.md"


@pytest.fixture
def tutorial(either_mode):
    """Runs the blocks as one program, each at its own line of the page, and returns its names."""
    text, names = TUTORIAL.read_text(encoding="utf-8"), {"__name__": __name__}
    for block in re.finditer(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        exec(compile("\n" * text.count("\n", 0, block.start(1)) + block[1], TUTORIAL, "exec"), names)
    return names


def test_the_blocks_run_and_the_last_one_counts_late_tasks(tutorial):
    def post(problem, model):
        problem.add(tutorial["FewLate"](problem.store, [problem.task(interval) for interval in model.intervals], 2, 2))

    class Plugin:
        @hookimpl
        def schedra_propagators(self):
            return [Rule("late.few", "At most two tasks end after 2.", sd.Model, post)]

    model = sd.Model()
    model.interval_var(size=1, start=5)
    for optional in (False, True, True):
        model.interval_var(size=1, end=(0, 4), optional=optional)

    def ends(**choice):
        return {tuple(found[interval].end or 0 for interval in model.intervals) for found in model.solutions(**choice)}

    assert ends(plugins=[Plugin]) == {each for each in ends() if sum(end > 2 for end in each) <= 2}
