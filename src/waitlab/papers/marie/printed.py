"""Marie's closed forms as the text prints them, for φ ≠ 1. The model itself does not use them."""

from decimal import Decimal
from typing import TypeVar

Number = TypeVar("Number", float, Decimal)


def closed_forms(rho: Number, k: int) -> tuple[Number, Number, Number, Number]:
    """π0 (equation 11), E[N] (section 3.2), λE[T_A] (equation 22) and λE[T_P] (equation 23)."""
    phi = 1 / (2 * rho)
    d0 = phi * ((1 - phi) + (1 + 2 * phi) * (1 - phi ** (k - 1)))
    bracket = (k - 1) * (1 - phi) - phi**2 * (1 - phi ** (k - 1))
    d1 = (1 - rho) * (phi * (1 - phi) ** 2 + (1 + 2 * phi) * bracket) + (1 - phi) ** 2 * (k + rho * (k - 1))
    alone = (1 - rho) * (1 + 2 * phi) * (k * (k + 1) // 2 - k / (1 - phi) + phi * (1 - phi**k) / (1 - phi) ** 2)
    helped = (1 - phi) * ((1 + rho) * (k * (k - 1) // 2) + (k + rho * (k - 1)) / (1 - rho))
    return (
        (1 - rho) * (1 - phi) * d0 / d1,
        (1 - phi) / d1 * (alone + helped),
        phi / (1 + 2 * phi) + bracket / (1 - phi) ** 2,
        (1 + (k - 1) * (1 + rho)) / ((1 - rho) * (1 + 2 * phi)),
    )


def cost(rho: Decimal, k: int, call: Decimal, helper: Decimal, waiting: Decimal) -> Decimal:
    """Equation 26 with μ = 1, in as many digits as the decimal context has."""
    _, customers, back, front = closed_forms(rho, k)
    return (call * 2 * rho + helper * front) / (back + front) + waiting * (customers - 2 * rho)
