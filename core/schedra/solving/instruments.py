"""The kernels of a solve, with what `profile` and `verify` add. Without them, nothing is added or imported."""

from collections.abc import Callable

from schedra.solving.kernels import Kernel, kernels
from schedra.solving.options import Options
from schedra.solving.problem import Problem


def instrumented(problem: Problem, count: int, options: Options, is_over: Callable[[], bool]) -> list[Kernel]:
    verifier = None
    if options.verify:
        from schedra.solving.verifying import Verifier

        verifier = Verifier(problem, is_over)
    made = kernels(problem, count)
    for kernel in made:
        if options.profile:
            from schedra.solving.profiling import profile

            profile(kernel)
        if verifier:
            verifier.watch(kernel)
    return made
