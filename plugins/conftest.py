from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def alone(request, monkeypatch):
    """A family's tests load no other plugin than these. Tests of several families together are in `tests/families`."""
    family = request.path.relative_to(Path(__file__).parent).parts[0]
    monkeypatch.setenv("SCHEDRA_PLUGINS", f"{family},temporal,arithmetic,search")
