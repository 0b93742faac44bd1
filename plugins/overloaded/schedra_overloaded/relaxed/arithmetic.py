"""Fractions whose numerators would not fit 64 bits. Every operand is at most 2^39."""

from schedra.plugin import Native, native

BITS = 21
LOW = (1 << BITS) - 1


def is_less(a: int, b: int, c: int, d: int) -> bool:
    """Whether `a / b < c / d`, exactly."""
    return a * (d >> BITS) - c * (b >> BITS) + (a * (d & LOW) - c * (b & LOW) >> BITS) < 0


@native
class ShareSum(Native):
    """A sum of shares of weights that total at most 2^38. Each share is rounded down to a multiple of 2^-21."""

    units: int
    inexact: int  # how many shares were rounded

    def reset(self, units: int, inexact: int) -> None:
        self.units, self.inexact = units, inexact

    def add(self, weight: int, part: int, whole: int, sign: int) -> None:
        """Add `weight * part / whole`, where `part <= whole`. With a `sign` of -1, take back that same share."""
        high = weight * (part >> BITS)
        low = (high % whole << BITS) + weight * (part & LOW)
        fraction = low % whole << BITS
        self.units += sign * (((high // whole << BITS) + low // whole << BITS) + fraction // whole)
        if fraction % whole:
            self.inexact += sign

    def ceiling(self) -> int:
        """Never more than the exact sum, rounded up."""
        return self.units + min(self.inexact, 1) + LOW >> BITS
