"""Sections 3.2.2–3.4, equations (3.43)–(3.69): schedules in pieces, solved a step at a time."""

from dataclasses import replace

from derive.claims import Correction, Definition, Result
from derive.model import delta, x
from derive.papers.cerone1979 import foundations
from derive.papers.cerone1979.letters import (
    ONE,
    Q1,
    ZERO,
    H,
    Q,
    count,
    define,
    k,
    m,
    meaning_of,
    n,
    of_time,
    over_ages,
    phi,
    phi1,
    positive,
    psi,
    renewal,
    root,
    sin,
    star,
    u,
    xi,
    zeta,
)
from derive.renewal import Renewal
from derive.tables import Cell, Table
from derive.terms import (
    Function,
    Operand,
    Symbol,
    Term,
    apply,
    between,
    cases,
    exp,
    integral,
    lift,
    number,
    substitute,
    summation,
)

SO_FAR = "a numbered B under an integral sign is all the births so far, not that one piece extended"
t = positive("t", "t", "years since the change began", 1, 100)
gamma = positive("gamma", r"\gamma", "the step that the nodes are multiples of", 3, 4.5)
R = positive("R", "R", "the initial net reproduction rate", 0.8, 3)


def born(B: Function, lower: Operand, upper: Term) -> Term:
    return integral(B(u), u, lower, upper)


def from_stable(kernel: Term, schedule: Term) -> tuple[Symbol, Renewal]:
    r = root("r", "r", "the initial growth rate", schedule)
    return r, renewal(kernel, Q * exp(r * t))


def block(lower: Term, upper: Term) -> Term:
    return H(x - lower) * H(upper - x)


class Rectangle:
    """A flat schedule between two ages, scaled by any path."""

    def __init__(self, alpha: Term, beta: Term) -> None:
        self.alpha, self.beta = alpha, beta
        self.A = Symbol("A", definition=R / (beta - alpha))
        self.phi = self.A * H(x - alpha) * H(beta - x)
        self.r, equation = from_stable(psi(t) * self.phi, self.phi)
        self.B = equation.B

    def system(
        self, label: str, says: str, middle: Term, last: Term, fixed: Term | None = None
    ) -> Result:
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
                "the characteristic equation makes the integral of exp(-rx) 1/A, not 1",
                "derivation",
                branches(first / self.A, fixed or middle),
            ),
        )

    def stepped(self, label: str, says: str, last: Term | None = None) -> Result:
        middle = Q / self.r * (1 - exp(self.r * (t - self.beta))) + born(self.B, 0, t - self.alpha)
        split = born(self.B, 0, t - self.alpha) - born(self.B, 0, t - self.beta)
        return self.system(label, says, middle, last or split)


first_age = positive("alpha_0", r"\alpha", "the first fertile age", 12, 16)
last_age = positive("beta_0", r"\beta", "the last fertile age", 40, 50)
flat = Rectangle(first_age, last_age)
young = integral(exp(-flat.r * x), x, first_age, t)
later = integral(flat.B(t - x), x, first_age, t)
by_age = flat.system(
    "s3.2.2/system",
    "The renewal equation of a flat schedule, in three stretches.",
    Q * exp(flat.r * t) * (1 - young) + later,
    integral(flat.B(t - x), x, first_age, last_age),
    Q * exp(flat.r * t) * (1 / flat.A - young) + later,
)
by_multiples = Rectangle(first_age, count("K", "beta over alpha", 2, 3) * first_age)
first_step = count("k", "alpha in steps", 3, 4)
interval = count("n", "the interval that t lies in", 1, 10)
NOW = between((interval - 1) * gamma, t, interval * gamma)
by_steps = Rectangle(first_step * gamma, count("K", "beta in steps", 9, 11) * gamma)

RECTANGLE = (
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
    by_age,
    replace(
        flat.stepped(
            "3.46",
            "The renewal equation of a flat schedule, by time of birth.",
            born(flat.B, t - last_age, t - first_age),
        ),
        rests_on=(by_age,),
    ),
    replace(
        by_multiples.stepped("3.47", "The births on a flat schedule, in steps of length alpha."),
        rests_on=(by_age,),
        reading=SO_FAR,
    ),
    replace(
        by_steps.stepped("3.48", "The births on a flat schedule, in steps of any common length."),
        rests_on=(by_age,),
        reading=SO_FAR,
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
    ),
)

N = count("N", "the number of nodes", 3, 4)
k_n = Function("k", "k_{#1}", (n,), example=n * (n + 3) / 2 + 1)
b_n = Function("b", "b_{#1}", (n,), measure=gamma * k_n(n))
a_n = Function("a", "a_{#1}", (n,), example=(2 + sin(n)) / 50)
a_1, a_2 = (
    Function(f"a{which}", f"a_{{#1,{which}}}", (n,), example=example)
    for which, example in ((1, (2 + sin(n)) / 50), (2, (4 - n / 2) / 90))
)
FIRST, BETWEEN, LAST = (t <= b_n(1),), (n < N, *between(b_n(n), t, b_n(n + 1))), (t >= b_n(N),)


def histogram(heights: Function) -> Term:
    return summation(heights(n) * H(x - b_n(n)) * H(b_n(n + 1) - x), n, 1, N - 1)


def jumps(name: str, latex: str, height: Term, *more: Symbol) -> Function:
    """The rise of a histogram at its m-th node."""
    earlier = substitute(height, {m: m - 1})
    rise = cases((height, m <= 1), (height - earlier, m < N), (-earlier, m >= N))
    return Function(name, latex, (m, *more), definition=rise)


def three(
    label: str, says: str, subject: Term, first: Term, middle: Term, last: Term, reading: str = ""
) -> tuple[Result, ...]:
    """A system with a line for before the first node, between two nodes, and after the last."""
    return (
        Result(f"{label}/first", f"{says}, before the first node.", subject, first, given=FIRST),
        Result(label, f"{says}, between nodes.", subject, middle, given=BETWEEN, reading=reading),
        Result(
            f"{label}/last",
            f"{says}, after the last node.",
            subject,
            last,
            given=LAST,
            reading=reading,
        ),
    )


r, stepped = from_stable(psi(t) * histogram(a_n), histogram(a_n))
B, start = stepped.B, Q * exp(r * t)
f_n = Function(
    "f", "f_{#1}(#2)", (n, t), measure=start * over_ages(exp(-r * x) * histogram(a_n), t)
)
a_tilde = jumps("a_tilde", r"\tilde{a}_{#1}", a_n(m))
own_group = a_n(n) * integral(exp(-r * u), u, b_n(n), t)


def groups(lower: Operand, upper: Term, end: Term) -> Term:
    return summation(a_n(m) * integral(exp(-r * u), u, b_n(m), end), m, lower, upper)


def since(node: Term, births: Function = B) -> Term:
    return born(births, 0, t - k_n(node) * gamma)


def parents(label: str, says: str, printed: Term, fixed: Term) -> Result:
    fix = Correction("the upper limit is the next node: the + 1 is in the subscript", "scan", fixed)
    return Result(label, says, f_n(n, t), printed, given=(n > 1, *BETWEEN), correction=fix)


passed = a_n(m) * (since(m) - since(m + 1))
mass = Function("a", "a_{#1}", (n,), example=(2 + sin(n)) / 4)
points = summation(mass(n) * delta(x - b_n(n)), n, 1, N)
r_p, pointed = from_stable(psi(t) * points, points)
B_p, start_p = pointed.B, Q * exp(r_p * t)
g_n = Function(
    "g",
    "g_{#1}(#2)",
    (n, t),
    definition=start_p * (1 - summation(mass(m) * exp(-r_p * b_n(m)), m, 1, n)),
)
echo = mass(m) * B_p(t - k_n(m) * gamma)
even_histogram = summation(a_n(n) * block((n + 2) * gamma, (n + 3) * gamma), n, 1, N - 1)
r_even, even = from_stable(psi(t) * even_histogram, even_histogram)

SEPARABLE = (
    Definition("3.49", "A histogram.", phi(x), histogram(a_n)),
    Definition("3.50", "Point masses.", phi(x), points),
    *three(
        "3.51",
        "The renewal equation of a histogram",
        B(t) / psi(t),
        start,
        f_n(n, t)
        + summation(a_n(m) * born(B, t - b_n(m + 1), t - b_n(m)), m, 1, n - 1)
        + a_n(n) * born(B, 0, t - b_n(n)),
        summation(a_n(n) * born(B, t - b_n(n + 1), t - b_n(n)), n, 1, N - 1),
    ),
    parents(
        "3.51/f",
        "Births to the parents, less the groups that they have left.",
        start * (1 - groups(1, n - 1, b_n(m) + 1) - own_group),
        start * (1 - groups(1, n - 1, b_n(m + 1)) - own_group),
    ),
    parents(
        "3.51/f-ahead",
        "Births to the parents, by the groups that they have not left.",
        start * (groups(n, N - 1, b_n(m) + 1) - own_group),
        start * (groups(n, N - 1, b_n(m + 1)) - own_group),
    ),
    define("3.52", "The nodes are multiples of one step.", b_n(n)),
    *three(
        "3.53",
        "The histogram in steps",
        B(t) / psi(t),
        start,
        f_n(n, t) + summation(passed, m, 1, n - 1) + a_n(n) * since(n),
        summation(passed, m, 1, N - 1),
        f"{SO_FAR}; the garbled sign that opens the last line is a sum to N - 1",
    ),
    *three(
        "3.54",
        "The histogram by its jumps",
        B(t),
        start * psi(t),
        psi(t) * (f_n(n, t) + summation(a_tilde(m) * since(m), m, 1, n)),
        psi(t) * summation(a_tilde(m) * since(m), m, 1, N),
        f"{SO_FAR}; the jumps, which are lost here, are those of (3.68)",
    ),
    Result(
        "s3.2.3/stable",
        "With no change the population stays stable.",
        from_stable(histogram(a_n), histogram(a_n))[1].B(t),
        start,
    ),
    *three(
        "3.55",
        "The renewal equation of point masses",
        B_p(t) / psi(t),
        start_p,
        g_n(n, t) + summation(mass(m) * B_p(t - b_n(m)), m, 1, n),
        summation(mass(n) * B_p(t - b_n(n)), n, 1, N),
    ),
    Result(
        "3.56",
        "Their characteristic equation.",
        summation(mass(n) * exp(-r_p * b_n(n)), n, 1, N),
        ONE,
    ),
    *three(
        "3.57",
        "Point masses in steps",
        B_p(t),
        start_p * psi(t),
        psi(t) * (g_n(n, t) + summation(echo, m, 1, n)),
        psi(t) * summation(echo, m, 1, N),
    ),
    Result(
        "s3.2.3/regular",
        "The histogram by its jumps, when the nodes are one step apart.",
        even.B(t),
        psi(t)
        * (
            Q * exp(r_even * t) * over_ages(exp(-r_even * x) * even_histogram, t)
            + summation(a_tilde(m) * born(even.B, 0, t - (m + 2) * gamma), m, 1, n)
        ),
        given=(n < N, *between((n + 2) * gamma, t, (n + 3) * gamma)),
        reading=f"{SO_FAR}; k_1 is 3, and f_n is written out",
    ),
    Table(
        "s3.2.3/nodes",
        "The ages that the nodes cover in practice.",
        (
            Cell("first edge", "10", lift(2) * 5),
            Cell("last edge", "55", (lift(2) + (10 - 1)) * 5),
            Cell(
                "point masses from 12.5 to 52.5", "9", (number("52.5") - 5 * number("2.5")) / 5 + 1
            ),
        ),
    ),
)

r1 = root("r1", "r_1", "the initial growth rate", histogram(a_1))
blended = renewal(xi(t) * histogram(a_1) + zeta(t) * histogram(a_2), Q1 * exp(r1 * t))
B_2 = blended.B
psi_n = Function("psi", r"\psi_{#1}(#2)", (n, t), definition=xi(t) * a_1(n) + zeta(t) * a_2(n))
psi_tilde = jumps("psi_tilde", r"\tilde{\psi}_{#1}(#2)", psi_n(m, t), t)
eventual = Function("phi2", r"\phi_2", (x,), measure=histogram(a_2))
chi = of_time("chi", r"\chi", xi(t) + zeta(t) * star(eventual)(r1))
F_n = Function(
    "F",
    "F_{#1}(#2)",
    (n, t),
    definition=Q1
    * exp(r1 * t)
    * (
        chi(t)
        - summation(psi_n(m, t) * integral(exp(-r1 * u), u, b_n(m), b_n(m + 1)), m, 1, n - 1)
        - psi_n(n, t) * integral(exp(-r1 * u), u, b_n(n), t)
    ),
)
two_sets = [summation(a(n) * delta(x - b_n(n)), n, 1, N) for a in (a_1, a_2)]
between_points = renewal(
    xi(t) * two_sets[0] + zeta(t) * two_sets[1],
    Q1 * exp(root("r1", "r_1", "the initial growth rate", two_sets[0]) * t),
)
piece = Function("s", "s_{#1}(#2)", (n, x), example=x / (n + 50))
age = positive("x", "x", "an age", 10, 40)

NON_SEPARABLE = (
    Definition("3.58", "Two histograms on the same nodes.", phi1(x), histogram(a_1)),
    Result(
        "3.59",
        "The change between them, group by group.",
        blended.rates(age, t),
        summation(psi_n(n, t) * H(age - b_n(n)) * H(b_n(n + 1) - age), n, 1, N - 1),
        given=(b_n(1) < age, age < b_n(N)),
    ),
    define("3.60", "The path of one group.", psi_n(n, t)),
    Result(
        "s3.2.4/separable",
        "The separable histogram, for comparison.",
        stepped.rates(age, t),
        psi(t) * summation(a_n(n) * H(age - b_n(n)), n, 1, N - 1),
        given=(b_n(1) < age, age < b_n(N)),
        correction=Correction(
            "each group ends at the next node, as in (3.49)",
            "misprint",
            psi(t) * substitute(histogram(a_n), {x: age}),
        ),
    ),
    Result(
        "3.61",
        "The factor on the stable births before the first node.",
        Function("chi", r"\chi", (t,), measure=B_2(t) / (Q1 * exp(r1 * t)))(t),
        meaning_of(chi(t)),
        given=FIRST,
    ),
    *three(
        "3.62",
        "The change between histograms in steps",
        B_2(t),
        Q1 * exp(r1 * t) * chi(t),
        F_n(n, t) + summation(psi_tilde(m, t) * since(m, B_2), m, 1, n),
        summation(psi_tilde(m, t) * since(m, B_2), m, 1, N),
        SO_FAR,
    ),
    Definition(
        "3.63", "Two sets of point masses.", phi1(x), summation(a_1(n) * delta(x - b_n(n)), n, 1, N)
    ),
    Result(
        "3.63/births",
        "The births under a change between them: (3.57) with the substitutions (3.61).",
        between_points.B(t),
        summation(psi_n(m, t) * between_points.B(t - k_n(m) * gamma), m, 1, N),
        given=LAST,
    ),
    Definition(
        "3.64",
        "A schedule in pieces.",
        phi(x),
        summation(piece(n, x) * H(x - b_n(n)) * H(b_n(n + 1) - x), n, 1, N - 1),
    ),
)

# Section 3.4: nodes at 0, γ, 2γ, …, and initial ages that are a histogram too.
edges, M = count("N", "the nodes up to beta", 6, 7), count("M", "the nodes up to omega", 8, 9)
height = Function(
    "a", "a_{#1}", (k,), example=cases(((2 + sin(k)) / 25, (k >= 3, k < edges)), (ZERO, k >= 0))
)
c = Function("c", "c_{#1}", (k,), example=2 + sin(2 * k))
regular = Function(
    "phi",
    r"\phi",
    (x,),
    measure=summation(height(k) * block((k - 1) * gamma, k * gamma), k, 1, edges - 1),
)
A_tilde = Function(
    "A_tilde",
    r"\tilde{A}",
    (x,),
    measure=summation(c(k) * block((k - 1) * gamma, k * gamma), k, 1, M - 1),
)
B_3 = renewal(psi(t) * regular(x), A_tilde(-t)).B
rise = Function("a_tilde", r"\tilde{a}_{#1}", (m,), definition=height(m) - height(m - 1))
F_3 = Function("F", "F_{#1}(#2)", (n, t), measure=over_ages(A_tilde(x) * regular(x + t)))
EARLY = (interval < edges - 1, *NOW)


def by_jumps(node: Term) -> Term:
    step = rise(m) * born(B_3, 0, t - node * gamma)
    return cases(
        (F_3(interval, t) + summation(step, m, 1, interval), interval <= edges - 1),
        (summation(step, m, 1, edges), interval >= edges),
    )


def over_groups(body: Term) -> Term:
    return summation(c(m) * body, m, 1, M - 1)


any_ages = foundations.changing.B

INITIAL_AGES = (
    Result(
        "3.65",
        "The renewal equation from any initial ages.",
        any_ages(t),
        over_ages(
            Function("A_tilde", r"\tilde{A}", (x,), measure=any_ages(-x))(x)
            * foundations.Phi(x + t, t)
        )
        + integral(any_ages(t - x) * foundations.Phi(x, t), x, 0, t),
    ),
    define("3.66", "Past births as a histogram.", A_tilde(x)),
    Definition("3.67", "The nodes are evenly spaced from 0.", b_n(n + 1), n * gamma),
    Table(
        "s3.4/k",
        "The node at which childbearing starts, for alpha of 10 or 15 and a step of 5.",
        (
            Cell("alpha = 10", "2", lift(10) / 5 + 1, corrected="3"),
            Cell("alpha = 15", "3", lift(15) / 5 + 1, corrected="4"),
        ),
    ),
    Result(
        "3.68",
        "The births in steps, from a histogram of initial ages.",
        B_3(t) / psi(t),
        by_jumps(m),
        given=NOW,
        reading=SO_FAR,
        correction=Correction(
            "by (3.67) the m-th node is at (m - 1) steps, so the integral runs one step further",
            "misprint",
            by_jumps(m - 1),
        ),
    ),
    Result(
        "3.69/first",
        "Births to the parents, group by group.",
        F_3(interval, t),
        over_groups(integral(regular(x + t), x, (m - 1) * gamma, m * gamma)),
        given=EARLY,
    ),
    Result(
        "3.69/shifted",
        "The same, by their present ages.",
        F_3(interval, t),
        over_groups(integral(regular(u), u, t + (m - 1) * gamma, t + m * gamma)),
        given=EARLY,
    ),
    Result(
        "3.69",
        "The same, integrated.",
        F_3(interval, t),
        over_groups(
            (t - (interval - 1) * gamma) * height(m + interval)
            + (interval * gamma - t) * height(m + interval - 1)
        ),
        given=EARLY,
    ),
    Result(
        "3.69/late",
        "Once the parents are past childbearing, it is nothing.",
        F_3(interval, t),
        ZERO,
        given=(count("n", "the interval that t lies in", 6, 7) >= edges, *NOW),
    ),
)
