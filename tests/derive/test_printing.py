import math
import random
import re

import numpy as np
import pytest

from derive import printing, terms
from derive.catalogue import select
from derive.claims import Formula, Result
from derive.latex import read_formula
from derive.model import R0, a, b, e0, mu, p, r, t, x
from derive.printing.boxes import parse, source
from derive.printing.breaking import COLUMN, broken, split
from derive.printing.marking import compared
from derive.printing.polish import polished
from derive.printing.precedence import tidy
from derive.printing.prose import escaped
from derive.printing.widths import width
from derive.terms import Symbol, apply, derivative, exp, integral, lift, limit, ln, oo, summation
from numeric.arithmetic import FLOAT64
from numeric.formulas.evaluation import Evaluator

A, n, k = Symbol("A"), Symbol("n"), Symbol("k")
r_star = Symbol("r_star", "r^*")
SPELLINGS = [
    (exp(r * A), "e^{rA}"),
    (exp(-r * (t - x)), "e^{-r(t-x)}"),
    (exp(mu * x), r"e^{\mu x}"),
    (b * e0 / (mu * r), r"\frac{b e_0^0}{\mu r}"),
    (ln(R0) / r, r"\frac{\ln R_0}{r}"),
    (ln(R0) * r, r"(\ln R_0) r"),
    (r_star**2, "(r^*)^2"),
    (a - (b - x), "a - (b - x)"),
    (a * -b, "a (-b)"),
    (-a * x, "-a x"),
    (-a / b, r"-\frac{a}{b}"),
    (lift(-2) ** n, "(-2)^n"),
    (a * 2, r"a \cdot 2"),
    (2 * (lift(1) / 3), r"2 \cdot \frac{1}{3}"),
    (terms.number("0.000001") * 1000, r"0.000001 \cdot 1000"),
    (terms.number("2.5e-15") * a, "0.0000000000000025 a"),
    (a * (b - x * (r + t * (a + 1))), r"a \{b - x [r + t (a + 1)]\}"),
    (b * terms.grouped(a / x, "["), r"b \left[\frac{a}{x}\right]"),
    (terms.grouped(a - 1) - x, "(a - 1) - x"),
    (a * (1 - p(x)), "a (1 - p(x))"),
    (integral(p(x), x, 0, oo) * b, r"\int_0^\infty p(x) \, dx \, b"),
    (summation(x**k, k, 0, n) * b, r"\left(\sum_{k=0}^n x^k\right) b"),
    (b * summation(x**k, k, 0, n) * a, r"\left(b \sum_{k=0}^n x^k\right) a"),
    (terms.product(1 + r / k, k, 1, n), r"\prod_{k=1}^n \left(1 + \frac{r}{k}\right)"),
    (terms.Bracket(exp(x), x, lift(0), A), r"\left[e^x\right]_{x=0}^A"),
    (derivative(p(x), x, 2, at=0), r"\left.\frac{d^2}{dx^2} p(x)\right|_{x=0}"),
    (limit(p(x) / x, x, 0, "+"), r"\lim_{x \to 0^+} \frac{p(x)}{x}"),
    (apply("factorial", n - 1) * apply("binomial", n, k), r"(n - 1)! \binom{n}{k}"),
    (apply("sqrt", R0) * apply("abs", r), r"\sqrt{R_0} \left|r\right|"),
    (apply("Gamma", n) * apply("sech", x), r"\Gamma(n) \operatorname{sech}(x)"),
    (apply("floor", t / a) * terms.pi, r"\left\lfloor \frac{t}{a}\right\rfloor \pi"),
]
FORMULAS = {
    entry.id + "'" * corrected: entry.formula(corrected=corrected)
    for entry in select()
    if isinstance(entry.claim, Formula)
    for corrected in (False, True)
    if not corrected or (isinstance(entry.claim, Result) and entry.claim.correction)
}


def fingerprint(term):
    """A number that equal expressions share. All but arithmetic scrambles its parts."""
    term = tidy(term)
    values = [fingerprint(part) for part in terms.parts(term)]
    match term:
        case terms.Number(value):
            return float(value)
        case terms.Operation("+" | "-" | "neg" as sign):
            return sum(values) if sign == "+" else sum(values[:-1]) - values[-1]
        case terms.Operation("*"):
            return math.prod(values)
        case terms.Operation("/"):
            return values[0] / (values[1] or 0.1)
        case terms.Operation("^") if values[1] == -1:
            return 1 / values[0]
        case terms.Operation("sqrt"):
            return fingerprint(term.arguments[0] ** (lift(1) / 2))
        case terms.Operation(name) | terms.Constant(name):
            label = name
        case terms.Symbol():
            label = printing.latex(term)
        case terms.Call(_, arguments) if all(isinstance(v, terms.Number) for v in arguments):
            label, values = printing.latex(term), []  # N(0) may be held as a letter or as a call
        case terms.Call(function):
            label = function.latex
        case terms.Cases(branches):
            label = [[c.strict for c in conditions] for _, conditions in branches]
        case _:
            label = type(term), getattr(term, "side", ""), getattr(term, "variable", oo)
    generator = random.Random(str(label))
    return 1.5 + math.sin(sum(generator.random() * value for value in (1, *values)))


def read(latex, *sides):
    nodes = [node for side in sides for node in terms.walk(side)]
    symbols = [node for node in nodes if isinstance(node, Symbol)]
    symbols += [node.variable for node in nodes if isinstance(node, terms.Binder)]
    functions = [node.function for node in nodes if isinstance(node, terms.Call)]
    return [fingerprint(side) for side in read_formula(latex, functions=functions, symbols=symbols)]


@pytest.mark.parametrize(("term", "latex"), SPELLINGS)
def test_spelling(term, latex):
    assert printing.latex(term) == latex == source(parse(latex))
    assert read(latex, term) == pytest.approx([fingerprint(term)])


SQUARE = apply("matrix", apply("row", a, b / x), apply("row", 0, -r))
SQUARE_LATEX = r"\begin{pmatrix} a & \frac{b}{x} \\ 0 & -r \end{pmatrix}"


@pytest.mark.parametrize(
    ("term", "text", "latex"),
    [
        (SQUARE, "[[a, b/x], [0, -r]]", SQUARE_LATEX),
        (apply("det", SQUARE), "det([[a, b/x], [0, -r]])", r"\det" + SQUARE_LATEX),
        (apply("det", A - x), "det(A - x)", r"\det(A - x)"),
        (apply("transpose", A * x) * b, "transpose(A*x)*b", r"(A x)^\top b"),
        (apply("transpose", A) ** 2, "transpose(A)^2", r"(A^\top)^2"),
        (apply("trace", A), "trace(A)", r"\operatorname{tr}(A)"),
        (apply("norm", x), "norm(x)", r"\left\|x\right\|"),
        (apply("dot", a, x), "dot(a, x)", r"\left\langle a, x\right\rangle"),
        (apply("E", x) ** 2, "E(x)^2", r"(\operatorname{E}[x])^2"),
        (apply("Var", x), "Var(x)", r"\operatorname{Var}(x)"),
        (apply("Cov", a, x), "Cov(a, x)", r"\operatorname{Cov}(a, x)"),
        (
            apply("inverse_laplace", 1 / k, k, t),
            "inverse_laplace(1/k, k, t)",
            r"\mathcal{L}_k^{-1}\left\{\frac{1}{k}\right\}(t)",
        ),
    ],
)
def test_matrices_and_moments_are_written_broken_and_marked(term, text, latex):
    assert printing.text(term) == text
    assert printing.latex(term) == latex == source(parse(latex))
    long = printing.latex(sum([term] * 30, term))
    assert broken(long).count(r"&\quad") > 1
    assert r"\color" in source(compared(latex, printing.latex(2 * term))[1])


def test_only_the_changed_entry_of_a_matrix_is_marked():
    _, changed = compared(SQUARE_LATEX, SQUARE_LATEX.replace("0", "1"))
    assert source(changed) == SQUARE_LATEX.replace("0", r"{\color{blue} 1}")


def test_the_fingerprint_tells_expressions_apart():
    assert len({f"{fingerprint(term):.9g}" for term, _ in SPELLINGS}) == len(SPELLINGS)


@pytest.mark.parametrize("name", FORMULAS)
def test_every_formula_reads_back_whole_and_broken(name):
    claim = FORMULAS[name]
    sides, equation = (claim.subject, claim.printed), printing.equation(claim, tex=True)
    for latex in {equation, broken(equation)}:
        assert read(latex, *sides) == pytest.approx(list(map(fingerprint, sides))), latex


def test_what_is_too_wide_for_a_line_is_rewritten_to_an_equal_form():
    long = a
    for power in range(2, 24):
        long = long + power * x**power
    for term in (long / b, b / long, 1 / long, b * exp(long) * a, apply("sqrt", long)):
        row = parse(printing.latex(term))
        lines = [parse(re.sub("&", "", line)) for line in split(row, COLUMN)]
        assert max(map(width, lines)) <= COLUMN < width(row)
        assert read(broken(row), term) == pytest.approx([fingerprint(term)])


@pytest.mark.parametrize(
    ("printed", "corrected", "removed", "added"),
    [
        (r"\int_\alpha^\beta p(x) \, dx", r"\int_t^\beta p(x) \, dx", [r"\alpha"], ["t"]),
        ("a e^{kt} + b", "a e^{-kt} + b", [], ["-"]),
        (r"\frac{R_0}{R_0^*} b", r"\frac{R_0^*}{R_0} b", ["R_0", "R_0^*"], ["R_0^*", "R_0"]),
        ("b x y + p q r", "b (x y + p q r)", [], [r"\bigl(", r"\bigr)"]),
    ],
)
def test_only_the_changed_part_is_marked(printed, corrected, removed, added):
    marks = [re.findall(r"\\color\{\w+\} ([^}]*)", source(r)) for r in compared(printed, corrected)]
    assert marks == [removed, added]


def test_every_correction_marks_something():
    for name in (name for name in FORMULAS if name.endswith("'")):
        printed, corrected = (printing.display(FORMULAS[n]) for n in (name[:-1], name))
        marked = r"\color" in "".join(map(source, compared(printed, corrected)))
        assert marked == (printed != corrected), name


def test_polish_keeps_the_value():
    generator = random.Random(7)
    values = {a: 0.7, b: 1.3, r: 0.4, t: 2.1}

    def grown(depth):
        if not depth:
            return generator.choice([*values, *map(lift, (1, -2)), terms.number("0.25")])
        operator = generator.choice(["+", "-", "*", "/", "+", "*", "neg", "exp", "^"])
        left, right = grown(depth - 1), lift(2) if operator == "^" else grown(depth - 1)
        return apply(operator, left) if operator.isalpha() else apply(operator, left, right)

    evaluator, point = Evaluator(FLOAT64, None), {s.name: np.float64(v) for s, v in values.items()}
    for term in (grown(3) for _ in range(400)):
        with FLOAT64.active():
            before, after = (evaluator.value(x, point) for x in (term, polished(term, [a < b])))
        assert not math.isfinite(before) or after == pytest.approx(before), printing.text(term)


@pytest.mark.parametrize(
    ("raw", "text"),
    [
        (a * b * r / (b * t), "a*r/t"),
        (1 / (a / b), "b/a"),
        ((0 * a + (1 - 0) * b) * exp(0 * t), "b"),
        (x ** (n + 1 - 1) * a ** (lift(1) - 1), "x^n"),
        (a / (a - b - a), "-a/b"),
        (integral(p(x), x, 0, t) * exp(t), "exp(t)*integral(p(x), x=0..t)"),
        (integral(integral(p(x), x, 0, x), x, 0, t), "integral(integral(p(v), v=0..x), x=0..t)"),
    ],
)
def test_polish_leaves_nothing_idle(raw, text):
    assert printing.text(polished(raw)) == text


def test_prose_keeps_no_command():
    written = escaped("\\input{/x} ^^5cinput ~ $ # & % _ \x00\n\nend")
    assert not re.search(r"\\input|\^\^|(?<!\\)[#&%~_]|[\x00\n]", written)
