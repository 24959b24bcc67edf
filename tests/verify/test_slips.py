"""Each rule warns of its slip, and lets the sound twin and the habits of the field stand."""

from pathlib import Path

import pytest

from derive.documents.manuscript import read_manuscript
from derive.terms import Symbol, apply, lift
from verify.manuscripts.dimensions import mismatch
from verify.manuscripts.slips import RULES, slips

PRICES = r"i_d(q) = 1 - q \] \[ i_s(q) = q \] \[ i_d(1) = i_s(0) \] \["
LESLIE = r"\begin{pmatrix} 0 & f \\ s & 0 \end{pmatrix}"
COLUMN = r"\begin{{pmatrix}} {} \end{{pmatrix}}"
SLIPS = {
    "unused-argument": [
        (r"S(x) = e^{-\mu t}", r"S(x) = e^{-\mu x}"),
        (r"y(x,t) = 1 \] \[ y_t(x,0) = \sin t + t", r"y(x,t) = 1 \] \[ y_t(x,0) = \sin x + x"),
        (r"u(x,t) = \sin(t) e^{-t}", r"u(x,t) = \sin(x) e^{-t}"),
    ],
    "escaped-index": [
        (r"\sum_{k=1}^n k = k(n+1)/2", r"\sum_{k=1}^n k = n(n+1)/2"),
        (r"T = v^k \sum_{k=0}^n L_k", r"T = \sum_{k=0}^n v^k L_k"),
        (r"S = \sum_{k=0}^k v^k", r"S = \sum_{k=0}^n v^k"),
        (
            r"S = \sum_{k=0}^n v^k \] \[ (n + 1) v = n v + k",
            r"S = \sum_{k=0}^n v^k \] \[ (n + 1) v = n v + v",
        ),
    ],
    "limit-is-variable": [(r"H(x) = \int_0^a \mu(a)\,da", r"H(x) = \int_0^x \mu(x)\,dx")],
    "unmatched-variable": [
        (r"e_0 = \int_0^\infty l(x)\,dt", r"e_0 = \int_0^\infty l(x)\,dx"),
        (r"\int_0^1 x^2\,dt = 1/3", r"\int_0^1 x^2\,dt = x^2"),
        (r"L = \lim_{n\to\infty} c_{k+1}/c_k", r"L = \lim_{k\to\infty} c_{k+1}/c_k"),
        (r"P = \sum_{i=1}^m p_j", r"P = \sum_{j=1}^m p_j"),
    ],
    "stray-symbol": [
        (r"(a + b)^2 = a^2 + 2aq + b^2", r"(a + b)^2 = a^2 + 2ab + b^2"),
        (r"R = r T \] \[ R = r w + T", r"R = r T \] \[ R = r r + T"),
    ],
    "unmatched-term": [
        (
            r"p = 2 \] \[ \int_0^q c x\,dx = c q^2/2 - p q",
            r"p = 2 \] \[ \int_0^q c x\,dx - p q = c q^2/2 - p q",
        )
    ],
    "unknown-subscript": [(PRICES + "W = i_d(2) - i_q(2)", PRICES + "W = i_d(2) - i_s(2)")],
    "mismatched-dimensions": [
        (LESLIE + COLUMN.format(r"1 \\ 2 \\ 3") + "= y", LESLIE + COLUMN.format(r"1 \\ 2") + "= y")
    ],
    "repeated-side": [(r"V_A / V = V_A/V", r"V_A / V = \frac{V_A}{V}")],
}


def warned(tmp_path, formula):
    (tmp_path / "a.tex").write_text(rf"\[ {formula} \]")
    steps = read_manuscript(tmp_path / "a.tex")
    assert not any(step.fault for step in steps)
    return {slip.rule for found in slips(steps) for slip in found}


@pytest.mark.parametrize(
    ("rule", "slip", "sound"), [(rule, *pair) for rule, pairs in SLIPS.items() for pair in pairs]
)
def test_a_rule_tells_a_slip_from_its_twin(tmp_path, rule, slip, sound):
    assert rule in warned(tmp_path, slip)
    assert not warned(tmp_path, sound)


@pytest.mark.parametrize(
    "habit",
    [
        r"\mu(x) = \mu",
        r"\mu(x,t) = \mu(t)",
        r"q(x) = 1 - e^{-t m_x}",
        r"u_t = k u_{xx}",
        r"p_i = w_i / \sum_{i=1}^n w_i",
        r"f(t) = a_0 + \sum_{n=1}^\infty a_n \cos(nt) + b_n \sin(nt)",
        r"H = \int_0^x \mu(x)\,dx",
        r"A = \int_0^1 y\,dx",
        r"\sum_{i=1}^n c = n c",
        r"\int 2x\,dx = x^2 + C",
        r"y = a + b x",
        r"B(t) = B(0) + r t \] \[ B(t) = Q e^{rt}",
        r"5 = 5",
    ],
)
def test_the_habits_of_authors_stand(tmp_path, habit):
    assert not warned(tmp_path, habit)


def matrix(rows, columns, entry=1):
    return apply("matrix", *[apply("row", *[entry] * columns)] * rows)


@pytest.mark.parametrize(
    ("left", "right", "says"),
    [
        (matrix(2, 3) * matrix(2, 1), lift(0), "a 2×3 matrix is multiplied by a 2×1 one"),
        (matrix(2, 2) + 2 * matrix(3, 3), lift(0), "a 2×2 matrix is added to a 3×3 one"),
        (matrix(2, 3) * matrix(3, 1), matrix(3, 1),
         "the left side is 2×1 and the right side is 3×1"),
        (apply("det", matrix(2, 3)), lift(0),
         "a 2×3 matrix is not square, and so has no determinant"),
        (matrix(2, 2) * Symbol("r", "r"), matrix(2, 1), None),
        (apply("transpose", matrix(2, 3)) * matrix(2, 2) ** 2, matrix(3, 2), None),
        (Symbol("A", "A") * matrix(2, 1), matrix(3, 1), None),
        (matrix(1, 2, Symbol("A", "A")), matrix(2, 4), None),
        (matrix(3, 1) * matrix(3, 1), lift(3), None),
        (matrix(1, 3), matrix(3, 1), None),
    ],
    ids=range(10),
)  # fmt: skip
def test_dimensions(left, right, says):
    assert mismatch(left, right) == says


def test_each_rule_has_its_line_in_the_manual():
    page = (Path(__file__).parents[2] / "docs/warnings.md").read_text("utf-8")
    assert all(f"| `{name}` |" in page for name in RULES)
