"""Steers the heat of a walk by how often it goes uphill, so that no unit of time or cost matters."""

from schedra_search.plant.reading.plant import Plant

SETTLING, RISE = 0.25, 1.02
"""After this share of a round, the heat rises by no more than that factor in a step."""
FEWEST = 3
"""Counts below this say little."""


class Thermostat:
    def __init__(self, plant: Plant, first: float) -> None:
        """The `first` heat is in what a delay by a typical length typically costs."""
        unit = 1 / plant.tariff.scale[0]
        self.heat, self._least, self._most = (
            first * plant.typical_length * unit,
            1e-4 * unit,
            1e4 * plant.typical_length * unit,
        )
        self._first, self._last = 1.0, 1.0

    def begin(self, first: float, last: float) -> None:
        """The shares of the tries that should go uphill at the start and at the end of a round."""
        self._first, self._last = max(first, 2 * last), last

    def steer(self, tries: int, uphill: int, progress: float) -> None:
        wanted = self._first * (self._last / self._first) ** progress * tries
        factor = min(max(((wanted + FEWEST) / (uphill + FEWEST)) ** 0.2, 0.75), 1.3 if progress < SETTLING else RISE)
        self.heat = min(max(self.heat * factor, self._least), self._most)
