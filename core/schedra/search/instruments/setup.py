"""The kernels of a solve, with what `profile` and `verify` add. Without them, nothing is added or imported."""

from collections.abc import Callable

from schedra.building.built import Built
from schedra.search.kernel import Kernel, kernels


def instrumented(
    built: Built, count: int, verify: bool, is_profiled: bool, is_over: Callable[[], bool]
) -> list[Kernel]:
    verifier = None
    if verify:
        from schedra.search.instruments.verifier import Verifier

        verifier = Verifier(built, is_over)
    made = kernels(built, count)
    for kernel in made:
        if is_profiled:
            from schedra.search.instruments.profiler import profile

            profile(kernel)
        if verifier:
            verifier.watch(kernel)
    return made
