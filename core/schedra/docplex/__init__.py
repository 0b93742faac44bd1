"""Runs docplex's CP Optimizer programs on Schedra. It needs the extra `schedra[docplex]`, and no engine of IBM's."""

from schedra.errors import SchedraError

__all__ = ["use"]

AGENT = "schedra.docplex.agent.Agent"


def use() -> None:
    """From now on Schedra solves every `CpoModel`, also where a program asks for the agent `local` or `lib`."""
    try:
        from docplex.cp import config
        from docplex.cp.utils import Context
    except ImportError as error:
        raise SchedraError(f"the bridge needs docplex: pip install 'schedra[docplex]' ({error})") from error

    solver = config.context.solver
    solver.agent, solver.schedra = "schedra", Context()
    for name in ("schedra", "local", "lib"):
        if isinstance(agent := solver.get(name), Context):
            agent.class_name = AGENT
