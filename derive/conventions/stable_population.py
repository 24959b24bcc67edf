"""The stable population of one sex. Its growth rate is the root of Lotka's equation."""

from derive.conventions.convention import Convention, Quantity
from derive.conventions.life_table import LIFE_TABLE

STABLE_POPULATION = Convention(
    "stable population",
    (
        Quantity(("r",), "intrinsic|growth|growing|increase"),
        Quantity(("b",), "birth rate"),
        Quantity(("d",), "death rate"),
        Quantity(("m(x)", "m_x"), "fertility|maternity|daughters"),
        Quantity((r"\phi(x)", r"\varphi(x)"), "net maternity"),
        Quantity(("c(x)",), "age (structure|distribution|composition)|proportion"),
        Quantity(("v(x)",), "reproductive value"),
        Quantity(("R_0", "NRR"), "net reproduct"),
        Quantity(("T",), "generation"),
    ),
    (
        r"\phi(x) = \ell(x) m(x)",
        r"\int_0^\infty \exp(-r u) \phi(u) du = 1",
        r"b = 1 / \int_0^\infty \exp(-r u) \ell(u) du",
        r"d = b - r",
        r"c(x) = b \exp(-r x) \ell(x)",
        r"v(x) = \exp(r x) / \ell(x) \cdot \int_x^\infty \exp(-r u) \phi(u) du",
        r"R_0 = \int_0^\infty \phi(u) du",
        r"T = \ln(R_0) / r",
    ),
    extends=LIFE_TABLE,
)
