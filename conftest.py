import copy
from pathlib import Path

import pytest

import schedra as sd
from schedra import InputError
from schedra.files.recognition import read_model
from schedra.registry.plugins import Registry

SAMPLES = Path(__file__).parent / "plugins/formats/tests/samples"


class Files:
    """Reads text as a file whose name tells nothing."""

    def __init__(self, folder):
        self.path = folder / "input"
        self.registry = Registry.load()

    def sample(self, name):
        return (SAMPLES / name).read_text()

    def read(self, content, format=None):
        self.path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_model(self.path, self.registry, format)

    def digest(self, content, format=None):
        """The format, the size of each interval, the constraints and the objective."""
        model, name = self.read(content, format)
        assert not model.objective.maximize
        sizes = {
            interval.name: interval.size[0] if interval.size[0] == interval.size[1] else interval.size
            for interval in model.intervals
        }
        assert all(interval.open_ended for interval in model.intervals if interval.name != "A0")
        return name, sizes, list(map(repr, model.constraints)), repr(model.objective.expression)

    def optimum(self, content):
        """None if there is no schedule."""
        result = self.read(content)[0].solve(workers=1)
        assert result.status in ("optimal", "infeasible")
        return result.objective

    def refusal(self, content, format=None):
        """The message, after the file's name."""
        with pytest.raises(InputError) as caught:
            self.read(content, format)
        assert str(caught.value).startswith(str(self.path))
        return str(caught.value).removeprefix(str(self.path))[2:]


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


@pytest.fixture(params=sorted(path.name for path in SAMPLES.iterdir()))
def sample(request):
    return (SAMPLES / request.param).read_text()


@pytest.fixture(params=["alone", "among 200 others"])
def unrelated_tasks(request, monkeypatch):
    """Runs a test twice. The second time, `propagate` also gets 200 tasks that have nothing to do with the model."""
    propagate = sd.Model.propagate

    def crowded(model, **options):
        whole = copy.copy(model)
        vars(whole).update({name: copy.copy(value) for name, value in vars(model).items()})
        others = [whole.interval_var(size=1 + index % 7) for index in range(200)]
        whole.add(sd.end_before_start(a, b) for a, b in zip(others[::2], others[1::2], strict=True))
        return propagate(whole, **options)

    if request.param != "alone":
        monkeypatch.setattr(sd.Model, "propagate", crowded)


class Solved:
    def __init__(self, model):
        self.model, self.legend, self.result = model, model.legend, model.solve(workers=1)
        assert self.result.status in ("optimal", "infeasible")
        self.objective = self.legend.show_objective(self.result.objective) if self.result.solution else None

    def __getitem__(self, name):
        value = next(self.result[interval] for interval in self.model.intervals if interval.name == name)
        return tuple(map(self.legend.clock.show_moment, (value.start, value.end))) if value.present else None


@pytest.fixture
def solved(tmp_path):
    def solve(tasks, sheets=None, **options):
        for name, text in {"tasks": tasks, **(sheets or {})}.items():
            (tmp_path / f"{name}.csv").write_text(text, "utf-8")
        return Solved(sd.read(tmp_path, **options))

    return solve
