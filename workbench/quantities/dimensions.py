"""Physical dimensions. The radian has none."""

import math
from dataclasses import dataclass

_SYMBOLS = ("kg", "m", "s", "A", "K")


@dataclass(frozen=True)
class Dimension:
    powers: tuple[float, ...] = (0,) * len(_SYMBOLS)

    def __mul__(self, other: "Dimension") -> "Dimension":
        return Dimension(tuple(round(a + b, 9) for a, b in zip(self.powers, other.powers, strict=True)))

    def __truediv__(self, other: "Dimension") -> "Dimension":
        return self * other**-1

    def __pow__(self, exponent: float) -> "Dimension":
        powers = (power * exponent for power in self.powers)
        return Dimension(tuple(round(p, 9) if math.isfinite(p) else 0 for p in powers))

    def __str__(self) -> str:
        def product(sign: int) -> list[str]:
            terms = [(symbol, sign * power) for symbol, power in zip(_SYMBOLS, self.powers, strict=True)]
            return [symbol if power == 1 else f"{symbol}^{power:g}" for symbol, power in terms if power > 0]

        return "/".join(["*".join(product(1)) or "1", *product(-1)])


NONE = Dimension()
MASS, LENGTH, TIME, CURRENT, TEMPERATURE = (Dimension(tuple(int(a == b) for b in _SYMBOLS)) for a in _SYMBOLS)
