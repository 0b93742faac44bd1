"""How a caller follows a solve."""


class Monitor:
    """Override what you need. `progress` is called on the thread that called `solve`, and `compiling` on any."""

    def compiling(self, name: str) -> None:
        """The class `name` is about to be compiled, because the cache does not have it."""

    def progress(self, seconds: float, objective: int | None, bound: int | None) -> None:
        """Called several times a second during the search."""
