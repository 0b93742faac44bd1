"""Seeded random numbers that are the same compiled and interpreted."""

from schedra.kernel.native import Native, native

MODULUS, MULTIPLIER = (1 << 31) - 1, 48271


@native
class Random(Native):
    """Lehmer's generator, whose products fit 64 bits."""

    state: int

    def __init__(self, seed: int) -> None:
        self.state = (seed * 2654435761 + 12345) % (MODULUS - 1) + 1

    def fraction(self) -> float:
        """Strictly between 0 and 1."""
        self.state = self.state * MULTIPLIER % MODULUS
        return self.state / MODULUS

    def below(self, count: int) -> int:
        return int(self.fraction() * count)
