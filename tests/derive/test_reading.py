import random
import re
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from derive import printing, terms
from derive.documents.manuscript import read_manuscript
from derive.errors import InputError
from derive.latex import read_formula
from derive.terms import Symbol, apply, lift
from verify.manuscripts.findings import finding
from verify.manuscripts.outlines import outline


@pytest.mark.parametrize(
    ("latex", "reading"),
    [
        (r"r(T-A) + r + B(t-x) + B(t)", "r*(T - A) + r + B(t - x) + B(t)"),
        (r"e_0^0 R_0^* \phi^*(p) \bar{A}(t)", "e0_sup0*R0_star*phi_star(p)*A_bar(t)"),
        (r"T t \gamma \Gamma(x) E I N", "T*t*gamma*Gamma(x)*E*I*N"),
        (r"\int_0^1 f dx + \int_0^2 g dy", "integral(f, x=0..1) + integral(g, y=0..2)"),
        (r"\int_0^1 dx\, x^2 + 1", "integral(x^2, x=0..1) + 1"),
        (r"\int_1^2 \frac{x\,\mathrm{d}x}{1+x}", "integral(x/(1 + x), x=1..2)"),
        (r"\ln R_0 / r", "ln(R0)/r"),
        (r"\sin 2x \cos^2 x", "sin(2*x)*cos(x)^2"),
        (r"\frac12 x^2 3 + 1/2\pi", "1/2*x^2*3 + 1/(2*pi)"),
        (r"||x| - 1| |y|", "abs(abs(x) - 1)*abs(y)"),
        (r"\left. x^2 + x \right|_0^1", "bracket(x^2 + x, x=0..1)"),
        (r"\sum_{k=1}^n a_k / \sum_{k=1}^n k", "sum(a_(k), k=1..n)/sum(k, k=1..n)"),
        (r"\lim_{x \to 0^+} x \ln x", "limit(x*ln(x), x -> 0+)"),
        (r"\frac{d^2}{dx^2} x^3 e^x", "derivative(x^3*exp(x), x, 2)"),
        (r"{d \over dx} x^3 + (d/dx) x^2", "derivative(x^3, x) + derivative(x^2, x)"),
        (r"d(x^3)/dx + (x^2)^\prime", "derivative(x^3, x) + derivative(x^2, x)"),
        (r"\frac{{{\text{d}}y}}{{{\rm d}x}}", "derivative(y, x)"),
        (r"\dv{x}(x^3) + \dv*[2]{y}{x}", "derivative(x^3, x) + derivative(y, x, 2)"),
        (r"\pdv{u}{x}{y}", "derivative(derivative(u, y), x)"),
        (r"\mathop {\lim }\limits_{x \to 0} {\sin ^2}\left( x \right)", "limit(sin(x)^2, x -> 0)"),
        (r"\underset{k=1}{\overset{n}{\mathop{\sum}}} k", "sum(k, k=1..n)"),
        (r"\sum_{0 \le k < n} k + \sum_{j > m} 1/j", "sum(k, k=0..n - 1) + sum(1/j, j=m + 1..oo)"),
        (r"{a \mathord{\left/ {\vphantom {a b}} \right. \kern-\nulldelimiterspace} b}", "a/b"),
        (r"\uppi \mkern2mu \mleft( \varPhi + b \mright) \sin[2](x)", "pi*(Phi + b)*sin(x)^2"),
        (r"1{,}000.5 + 1\,000 + 0{,}5 + 5\%", "1000.5 + 1000 + 0.5 + 5/100"),
        (r"\langle x^2 \rangle - \left< x \right>^2", "E(x^2) - E(x)^2"),
        (r"\Pr(T > t) + P(A \mid B) + \mathbb{E}[X] V[Y]", "Pr[T>t] + P[A|B] + E(X)*Var(Y)"),
        (r"\left(\frac{ab}{b}\right)_V + (a)_{k}", "[frac{ab}{b}]_V + [a]_k"),
        (r"v^t \, _tp_x \ddot{a}_x + M_\odot", "v^t*_p_(t, x)*a_ddot_(x) + M_odot"),
        (r"\int_\mathbb{R} x dx + (x^2)^{'}", "integral(x, x=-oo..oo) + derivative(x^2, x)"),
        (r"\int x\,dx + csch(x)", "integral(x, x) + csch(x)"),
        (r"α²β − x₁", "alpha^2*beta - x1"),
        (r"\begin{cases} x & x < 0 \\ 2, & \text{else} \end{cases}", "{x if x < 0; 2 otherwise}"),
    ],
)
def test_notation(latex, reading):
    assert [printing.text(side) for side in read_formula(latex)] == [reading]


@pytest.mark.parametrize(
    ("latex", "says"),
    [
        ("b ( 1 + r", r"the \( is never closed"),
        ("a + ", "stopped at the end"),
        (r"a \oplus b", r"stopped at `\\oplus b`"),
        (r"\int_0^1 x", "no differential"),
        ("__import__('os')", "stopped at"),
        (r"E[a^b^c | y]", r"has a \^ too many"),
        (r"x_{\hat}", "an argument is needed"),
    ],
    ids=range(7),
)
def test_a_refusal_says_where_and_why(latex, says):
    with pytest.raises(InputError, match=says):
        read_formula(latex)


LETTERS = [Symbol("x", "x"), Symbol("T", "T"), Symbol("mu", r"\mu"), Symbol("R0", "R_0")]
K, F = Symbol("k", "k"), terms.Function("f", r"\phi^*", (Symbol("u"),))


def _grown(inner):
    unary = st.sampled_from(["neg", "exp", "ln", "sqrt", "sin", "abs", "Gamma", "factorial"])
    ranged = st.sampled_from([terms.integral, terms.summation, terms.Bracket])
    return st.one_of(
        st.builds(apply, st.sampled_from("+-*/^"), inner, inner),
        st.builds(apply, unary, inner),
        st.builds(F, inner),
        st.builds(lambda kind, body, a, b: kind(body * K, K, a, b), ranged, inner, inner, inner),
        st.builds(lambda body: terms.limit(body * K, K, 0), inner),
        st.builds(lambda body: terms.derivative(body + LETTERS[0], LETTERS[0]), inner),
    )


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(st.recursive(st.sampled_from(LETTERS) | st.integers(1, 30).map(lift), _grown, max_leaves=8))
def test_what_is_printed_reads_back(term):
    (read,) = read_formula(printing.latex(term), functions=[F], symbols=[*LETTERS, K])
    assert outline(read) == outline(term)


def test_an_indefinite_integral_is_printed_without_limits():
    (term,) = read_formula(r"\int x\,dx")
    assert printing.latex(term) == r"\int x \, dx"


def test_an_even_power_takes_the_sign_out_of_an_outline():
    x = LETTERS[0]
    assert outline((-x) ** 2) == outline(x**2) != outline(-(x**2))
    assert outline((-x) ** 3) == outline(-(x**3))


def steps(tmp_path, text, name="paper.tex", encoding="utf-8"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    found = [finding(step, "unchecked", step.fault) for step in read_manuscript(tmp_path / name)]
    return [(each.line, each.reading or each.reason) for each in found]


@pytest.mark.parametrize(
    "display",
    [
        "\\begin{equation}\\label{a} a\n= b \\tag{1}\n= c. \\end{equation}",
        "\\begin{align*} a\n&= b && \\text{by parts} \\\\[2pt]\n&= c \\end{align*}",
        "\\begin{eqnarray} a\n&=& b \\nonumber \\\\\n&=& c \\end{eqnarray}",
        "\\begin{gather} a\n= b, \\\\\nb = c \\end{gather}",
        "\\begin{multline} a\n= b \\\\\n= c \\end{multline}",
        "\\[ \\begin{split} a\n&= b \\\\ % = d\n&= c \\end{split} \\]",
        "$$ a\n= b \\quad (3.1) $$\n$$ = c $$",
        "It costs $5 \\verb|$$| \\$6. $$a\n= b\n= c$$ and $7.",
        "\\def\\be{\\[}\\newcommand\\id[2][b]{#1 #2}\\be a\n= \\id{}\n= c \\]",
        "$$ \\eqalign{ a\n&= b \\cr\n&= c \\cr } \\eqno(3) $$",
        "\\[ \\resizebox{\\hsize}{!}{$ a\n= b\n= c $} \\]",
        "\\newenvironment{eq}{\\[}{\\]}\\begin{eq} a\n= b\n= c \\end{eq}",
        "\\begin{empheq}[box=\\fbox]{align} a\n&= b \\\\\n&= c \\end{empheq}",
        "\\[ \\begin{align*} a\n&= b \\hspace{2cm} (7) \\\\\n&= c \\end{align*} \\]",
        "$\\begin{aligned} a\n&= b \\\\\n&= c \\end{aligned}$",
        "\\[ a\n= b \\quad \\text{(take out } 2)\n= c \\]",
        "\\[ \\begin{array}{r} {a\n= b\n= c,} \\end{array} \\]",
        "\\NewDocumentCommand\\z{s O{b} o m}{\\IfBooleanTF{#1}{#4}{#2}\\IfValueT{#3}{#3}}"
        "\\[ \\z*{a}\n= \\z{x}\n= \\z[][c]{x} \\]",
    ],
    ids=range(18),
)
def test_each_link_has_the_line_of_its_sign(tmp_path, display):
    assert steps(tmp_path, display) == [(2, "a = b"), (3, "b = c")]


def test_rows_that_continue_a_member(tmp_path):
    text = r"\begin{align} a &= \left( b + \right. \\ &\quad \left. + c \right) \\ &\quad - d \\"
    text += r" x &= y & u &= v \end{align}"
    assert steps(tmp_path, text) == [(1, "a = b + c - d"), (1, "x = y"), (1, "u = v")]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(tmp_path, encoding, ending):
    text = f"Café{ending}{ending}\\[ a × b = c \\]"
    assert steps(tmp_path, text, encoding=encoding) == [(3, "a*b = c")]


def test_markdown(tmp_path):
    text = "50% of $5 `$$x=1$$`\n```\n$$ x = 2 $$\n```\n<!-- $$ x = 3 $$ -->\n> $$ a = 5% $$\n"
    text += "```math\nb = c\n```\n$$\nt = 6 % hours\n$$\n"
    assert steps(tmp_path, text, "notes.md") == [(6, "a = 5/100"), (8, "b = c"), (11, "t = 6")]


def test_the_fences_of_myst(tmp_path):
    text = "````{note}\n```{math}\n:label: one\na = b\n```\n````\n```{r}\n$$ x = 1 $$\n```\n"
    text += ":::{math}\nb = c\n:::\n"
    assert steps(tmp_path, text, "notes.md") == [(4, "a = b"), (11, "b = c")]


def test_a_macro_with_an_unknown_kind_of_argument_is_not_guessed(tmp_path):
    ((_, reason),) = steps(tmp_path, r"\NewDocumentCommand{\z}{r() m}{#1} \[ \z(a){b} = 1 \]")
    assert "argument of the kind r" in reason


def test_only_files_in_the_folder_are_included(tmp_path):
    folder = tmp_path / "paper"
    (folder / "parts").mkdir(parents=True)
    (tmp_path / "secret.tex").write_text(r"\[ s = 1 \]")
    (folder / "link.tex").symlink_to(tmp_path / "secret.tex")
    (folder / "parts" / "one.tex").write_text("\n\\[ a = b \\] \\input{paper}")
    found = steps(folder, r"\input{parts/one} \input{../secret} \input link \include{gone}")
    assert found[0] == (2, "a = b")
    words = ["includes itself", "outside", "outside", "not found"]
    assert all(word in reason for word, (_, reason) in zip(words, found[1:], strict=True))


@pytest.mark.parametrize(
    "macro",
    [
        r"\def\x{\x}",
        r"\def\x{\x\x}",
        r"\def\y#1{\y{#1#1}}\def\x{\y a}",
        r"\newenvironment{y}{\begin{y}}{}\def\x{\begin{y}}",
    ],
)
def test_a_runaway_macro_spoils_only_its_own_display(tmp_path, macro):
    first, second = steps(tmp_path, macro + "\\[ \\x = 1 \\]\n\\[ a = b \\]")
    assert "past the limit" in first[1]
    assert second == (2, "a = b")


def test_a_comment_that_cannot_be_read_is_an_error(tmp_path):
    with pytest.raises(InputError, match=r"paper.tex:2: cannot read `lotka: asume"):
        steps(tmp_path, "\n% lotka: asume x > 0")


def fuzzed(seed):
    """Lines of the test cases, with pieces dropped, doubled or taken from elsewhere."""
    text = (Path(__file__).parents[1] / "verify" / "manuscripts" / "cases.tex").read_text("utf-8")
    text += r"""
        \begin{align} a &= \begin{cases} 1, & x \in [0,1) \\ 2 & n = 1,2,\dots \end{cases} \\ &+ b
        \quad \text{for $x>0$} \end{align}
        $$ \left. {}_nL_x \right|_{x=0} \overset{?}{=} \dot y_1 $$
        \newcommand{\z}[1][a]{#1} \def\w#1{\z} \let\v\w \[ \underbrace{a}_{b} \iffalse \fi \rm \]
    """
    draw = random.Random(seed)
    pieces = re.findall(r"\\[A-Za-z]+|\\.|\S", text)
    start = draw.randrange(len(lines := text.splitlines()))
    chosen = re.findall(r"\\[A-Za-z]+|\\.|.|\n", "\n".join(lines[start : start + 4]))
    for _ in range(draw.randint(1, 8)):
        place = draw.randrange(len(chosen) + 1)
        chosen[place : place + draw.randint(0, 2)] = draw.choices(pieces, k=draw.randint(0, 2))
    return "".join(chosen)


def test_damaged_text_is_read_or_refused(tmp_path):
    read = 0
    for seed in range(300):
        with suppress(InputError):
            read += bool(steps(tmp_path, fuzzed(seed), ("paper.tex", "paper.md")[seed % 2]))
    assert read > 200
