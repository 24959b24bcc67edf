"""Section 3.2.2, equations (3.43)–(3.48): a flat schedule, solved a step at a time."""

from typing import Any

from derive.claims import Correction, Definition, Result
from derive.model import x
from derive.papers.cerone1979.common import Q, phi, psi
from derive.papers.cerone1979.notation import H, count, over_ages, positive, u
from derive.papers.cerone1979.stating import define
from derive.papers.cerone1979.stepping import NOW, SO_FAR, born, from_stable, gamma, interval, t
from derive.terms import Symbol, Term, apply, between, cases, exp, integral

R = positive("R", "R", "the initial net reproduction rate", 0.8, 3)


class Rectangle:
    """A flat schedule between two ages, scaled by any path."""

    def __init__(self, alpha: Term, beta: Term) -> None:
        self.alpha, self.beta = alpha, beta
        self.A = Symbol("A", definition=R / (beta - alpha))
        self.phi = self.A * H(x - alpha) * H(beta - x)
        self.r, equation = from_stable(psi(t) * self.phi, self.phi)
        self.B = equation.B

    def system(
        self,
        label: str,
        says: str,
        middle: Term,
        last: Term,
        fixed: Term | None = None,
        **more: Any,
    ) -> Result:
        """Three lines: up to α, up to β, and later. `fixed` corrects the middle one."""

        def branches(first: Term, second: Term) -> Term:
            return cases(
                (first, between(0, t, self.alpha)),
                (second, between(self.alpha, t, self.beta)),
                (last, t >= self.beta),
            )

        first = Q * exp(self.r * t)
        return Result(
            label,
            says,
            self.B(t) / (self.A * psi(t)),
            branches(first, middle),
            given=(self.alpha < self.beta,),
            correction=Correction(
                "on a flat schedule the integral of exp(-rx) is 1/A, and not 1",
                "derivation",
                branches(first / self.A, fixed or middle),
            ),
            **more,
        )

    @property
    def middle(self) -> Term:
        """The middle line of (3.46)–(3.48)."""
        return Q / self.r * (1 - exp(self.r * (t - self.beta))) + born(self.B, 0, t - self.alpha)

    @property
    def last(self) -> Term:
        """The last line of (3.47) and (3.48)."""
        return born(self.B, 0, t - self.alpha) - born(self.B, 0, t - self.beta)


first_age = positive("alpha_0", r"\alpha", "the first fertile age", 12, 16)
last_age = positive("beta_0", r"\beta", "the last fertile age", 40, 50)
flat = Rectangle(first_age, last_age)
young = integral(exp(-flat.r * x), x, first_age, t)
later = integral(flat.B(t - x), x, first_age, t)
# The three lines of (3.51), with N = 2, a₁ = A, b₁ = α and b₂ = β.
two_nodes = cases(
    (Q * exp(flat.r * t), t <= first_age),
    (
        Q * exp(flat.r * t) * (1 - flat.A * young) + flat.A * born(flat.B, 0, t - first_age),
        between(first_age, t, last_age),
    ),
    (flat.A * born(flat.B, t - last_age, t - first_age), t >= last_age),
)
by_multiples = Rectangle(first_age, count("K", "beta over alpha", 2, 3) * first_age)
first_step = count("k", "alpha in steps", 3, 4)
by_steps = Rectangle(first_step * gamma, count("K", "beta in steps", 9, 11) * gamma)

CLAIMS = (
    Definition("3.43", "A flat schedule.", phi(x), flat.phi),
    define("3.44", "The unit step.", H(u)),
    Result(
        "3.45",
        "Its renewal equation.",
        flat.B(t),
        flat.A
        * psi(t)
        * (
            Q
            * exp(flat.r * t)
            * over_ages(exp(-flat.r * x) * H(x - first_age) * H(last_age - x), t)
            + integral(flat.B(t - x) * H(x - first_age) * H(last_age - x), x, 0, t)
        ),
        given=(first_age < last_age,),
    ),
    by_age := flat.system(
        "s3.2.2/system",
        "The renewal equation of a flat schedule, in three stretches.",
        Q * exp(flat.r * t) * (1 - young) + later,
        integral(flat.B(t - x), x, first_age, last_age),
        Q * exp(flat.r * t) * (1 / flat.A - young) + later,
    ),
    by_birth := flat.system(
        "3.46",
        "The renewal equation of a flat schedule, by time of birth.",
        flat.middle,
        born(flat.B, t - last_age, t - first_age),
        repeats=by_age,
    ),
    by_multiples.system(
        "3.47",
        "The births on a flat schedule, in steps of length alpha.",
        by_multiples.middle,
        by_multiples.last,
        reading=SO_FAR,
        repeats=by_birth,
    ),
    by_steps.system(
        "3.48",
        "The births on a flat schedule, in steps of any common length.",
        by_steps.middle,
        by_steps.last,
        reading=SO_FAR,
        repeats=by_birth,
    ),
    Result(
        "s3.2.3/rectangle",
        "With two nodes, the histogram's equation (3.51) is the flat schedule's (3.46).",
        two_nodes / flat.A,
        by_birth.printed,
        given=by_birth.given,
        paraphrase=True,
        repeats=by_birth,
        correction=Correction(
            "it is, once (3.46) is corrected", "derivation", by_birth.corrected().printed
        ),
    ),
    Result(
        "3.48/index",
        "The interval in which the integral of the middle line of (3.48) ends.",
        apply("floor", (t - by_steps.alpha) / gamma) + 1,
        interval - 1,
        given=(by_steps.alpha < t, *NOW),
        correction=Correction(
            "it is n - k, as in the last line", "misprint", interval - first_step
        ),
        reading="the subscript of a B under an integral sign names that interval, as in (3.47)",
        paraphrase=True,
    ),
)
