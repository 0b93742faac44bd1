"""The kernels of a solve, with what `profile`, `verify` and `trace` add. Without them, nothing is added or imported."""

from collections.abc import Callable, Collection

from schedra.building.built import Built
from schedra.language import Solution
from schedra.search.claims import Claims
from schedra.search.kernel import Kernel, kernels


def instrumented(
    built: Built,
    count: int,
    verify: bool | Solution,
    is_profiled: bool,
    traced: Collection[str],
    is_over: Callable[[], bool],
) -> tuple[list[Kernel], Claims]:
    verifier, claims = None, Claims(built, keeps_literals=bool(verify))
    if isinstance(verify, Solution):
        from schedra.search.instruments import witness

        claims.witness = witness.known_in(built, verify)
    elif verify:
        from schedra.search.instruments.verifier import Verifier

        verifier = Verifier(built, is_over)
    made = kernels(built, count)
    for index, kernel in enumerate(made):
        if is_profiled:
            from schedra.search.instruments.profiler import profile

            profile(kernel)
        if claims.witness and claims.witness.views is not None:
            witness.watch(built, kernel, claims.witness.views)
        if verifier:
            verifier.watch(kernel)
        if traced:
            from schedra.search.instruments.tracer import trace

            trace(built, kernel, traced, f"worker {index + 1}, " * (count > 1))
    return made, claims
