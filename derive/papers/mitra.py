"""Mitra's approximation, on which both Yadava papers rest."""

from derive.claims import Replace
from derive.model import R0, fertile, m, p, r, sigma2, x
from derive.terms import exp, ln

twice_discounted = fertile(exp(-2 * r * x) * p(x) * m(x))
normal_value = exp(r**2 * sigma2) / R0
mitra = Replace(
    "Mitra's K, exact for a normal net maternity function",
    twice_discounted,
    normal_value,
    exact_with=(sigma2, ln(R0 * twice_discounted) / r**2),
)
