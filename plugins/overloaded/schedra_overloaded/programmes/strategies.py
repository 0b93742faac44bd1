"""The programmes as ways to search."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice, takewhile
from math import gcd

from schedra import ModelError
from schedra.plugin import Unsuited, Worker, entry
from schedra_overloaded.programmes.equal_sizes import EqualSizes, EqualSizesPreemptive
from schedra_overloaded.programmes.preemptive import Preemptive
from schedra_overloaded.programmes.table import TooLarge
from schedra_overloaded.programmes.whole import WholeModel

FINER = 16
MOST_STEPS_UNASKED = 5 * 10**9
NAMES = {False: "equal-sizes", True: "equal-sizes-preemptive"}


def prepare_preemptive(worker: Worker) -> Callable[[], int | None] | None:
    model = WholeModel.of(worker) if worker.index == min(1, worker.count - 1) else None
    if model is None or model.preemptive != {True}:
        raise Unsuited("the model is not one overloaded machine with preemption")
    entry(Preemptive([]), "advance")  # compiled now, off the clock
    return partial(_turn, worker, _ever_finer(model), 4)


def _turn(worker: Worker, slices: Iterator[int], count: int) -> int | None:
    """So many slices count as one, since a programme has little to show until it ends in a proof."""
    return max(takewhile(lambda _: worker.active, islice(slices, count)), default=None)


def _ever_finer(model: WholeModel) -> Iterator[int]:
    """Rounded weights give a schedule and a bound early, and also where the true ones take too much."""
    weights = sorted(job.weight for job in model.jobs) or [1]
    units = [gcd(*weights)]
    while units[-1] * FINER * 4 <= weights[len(weights) // 2]:
        units.append(units[-1] * FINER)
    for unit in reversed(units):
        programme = Preemptive([job._replace(weight=job.weight // unit) for job in model.jobs])
        yield from model.slices(programme, unit)
        if programme.is_full:
            return


def offer_equal_sizes(worker: Worker) -> Callable[[], int | None] | None:
    """Only without preemption: with it, the general programme is faster."""
    model = WholeModel.of(worker) if worker.index == 0 else None
    if model is None or model.preemptive != {False} or len(model.sizes) > 1 or not model.jobs:
        raise Unsuited("the model is not one overloaded machine with jobs of one size")
    try:
        programme = EqualSizes(model.jobs)
    except TooLarge:
        raise Unsuited("its table would be too large") from None
    if programme.steps() > MOST_STEPS_UNASKED:
        raise Unsuited("it would take too many steps")
    entry(programme, "advance")  # compiled now, off the clock
    return partial(_turn, worker, model.slices(programme), 50)


def prepare_equal_sizes(worker: Worker, preemptive: bool) -> Callable[[], None]:
    if worker.index > 0:
        return lambda: None
    model = _fitting_model(worker, preemptive)
    try:
        programme = (EqualSizesPreemptive if preemptive else EqualSizes)(model.jobs) if model.jobs else Preemptive([])
    except TooLarge:
        raise _too_large(preemptive) from None
    entry(programme, "advance")  # compiled now, off the clock

    def run() -> None:
        for _ in model.slices(programme):
            if not worker.active:
                return
        if programme.is_full:
            raise _too_large(preemptive)

    return run


def _too_large(preemptive: bool) -> ModelError:
    return ModelError(
        f"the strategy {NAMES[preemptive]} would pass its limit on memory, because the windows of these intervals "
        "hold too many possible start times: use the default strategy"
    )


def _fitting_model(worker: Worker, preemptive: bool) -> WholeModel:
    model = WholeModel.of(worker)
    if model is None:
        need = (
            "a model that is one no_overlap and nothing else, over intervals that have only a window and a fixed size, "
            "with the weight of the absent ones (two at least) as its objective"
        )
    elif model.preemptive - {preemptive}:
        need = f"{'all intervals' if preemptive else 'no interval'} to be preemptive"
        need += f"; {NAMES[not preemptive]} is for such a model" if len(model.preemptive) == 1 else ""
    elif len(model.sizes) > 1:
        need = f"intervals of one size, but these have sizes from {min(model.sizes)} to {max(model.sizes)}"
    else:
        return model
    raise ModelError(f"the strategy {NAMES[preemptive]} needs {need}")
