"""The changes of all graphs on the current branch, in their order."""

from schedra.plugin import Native, Stack, Store, native

SUCCESSOR, NOT_NEXT, CONTRIBUTION = 0, 1, 2
ENTRY = 3  # the kind, and two vertices


@native
class Journal(Native):
    """Vertices are numbered through all the graphs. Nothing is written unless somebody listens."""

    store: Store
    is_kept: bool
    vertices: int
    entries: Stack
    size: int  # the cell that says how much of `entries` holds

    def __init__(self, store: Store) -> None:
        self.store, self.entries, self.size = store, Stack(), store.new_cells(1)

    def write(self, kind: int, v: int, w: int) -> None:
        if self.is_kept:
            self.entries.size = self.store.cell(self.size)
            for field in (kind, v, w):
                self.entries.push(field)
            self.store.set_cell(self.size, self.entries.size)
