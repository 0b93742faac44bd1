"""`python -m schedra.docplex SCRIPT [ARGUMENT...]`, or with `-m MODULE` in place of the script."""

import runpy
import sys
from pathlib import Path

from schedra.docplex import use
from schedra.errors import SchedraError

USAGE = (
    "usage: python -m schedra.docplex SCRIPT [ARGUMENT...]\n       python -m schedra.docplex -m MODULE [ARGUMENT...]"
)


def main(arguments: list[str]) -> int:
    if arguments[:1] in (["-h"], ["--help"]):
        print(f"{USAGE}\n\nRuns a docplex program, with Schedra in place of CP Optimizer.")
        return 0
    is_module = arguments[:1] == ["-m"]
    try:
        if not arguments[is_module:]:
            raise SchedraError(f"name the program to run\n{USAGE}")
        if not (is_module or Path(arguments[0]).exists()):
            raise SchedraError(f"{arguments[0]}: there is no such file")
        use()
    except SchedraError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    sys.argv = arguments[is_module:]
    if is_module:
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    else:
        sys.path[0] = str(Path(sys.argv[0]).resolve().parent)
        runpy.run_path(sys.argv[0], run_name="__main__")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
