"""Terms as LaTeX."""

from __future__ import annotations

from derive import terms
from derive.printing.notation import Binding, Form, Notation, decimal
from derive.terms import Operation, Term

_FENCES = {"abs": ("|", "|"), "floor": (r"\lfloor ", r"\rfloor"), "ceil": (r"\lceil ", r"\rceil")}
_MACROS = "ln log sin cos tan cot sec csc sinh cosh tanh coth arcsin arccos arctan min max Gamma"


class TeX(Notation):
    AT_MOST, COMMA = r"\le", r",\ "

    def bracketed(self, written: str) -> str:
        return rf"\left({written}\right)"

    def form(self, term: Term) -> Form:
        write = self.write
        match term:
            case terms.Number(value):
                return decimal(value), Binding.ATOM
            case terms.Infinity():
                return r"\infty", Binding.ATOM
            case terms.Constant(name):
                return r"\pi" if name == "pi" else name, Binding.ATOM
            case terms.Symbol(name, spelling):
                return spelling or name, Binding.POWER if "^" in spelling else Binding.ATOM
            case terms.Call(function, arguments):
                listed = f"({', '.join(map(write, arguments))})" if arguments else ""
                return function.latex + listed, Binding.ATOM
            case Operation("+" | "-" as operator, (left, right)):
                return f"{write(left)} {operator} {write(right, Binding.OPEN)}", Binding.SUM
            case Operation("neg", (value,)):
                return f"-{write(value, Binding.OPEN)}", Binding.SUM
            case Operation("*", (left, right)):
                second = write(right, Binding.OPEN)
                gap = r" \cdot " if second[0].isdigit() else " "
                is_open = self.form(right)[1] == Binding.OPEN
                return write(left, Binding.PRODUCT) + gap + second, (
                    Binding.OPEN if is_open else Binding.PRODUCT
                )
            case Operation("/", (top, bottom)):
                return rf"\frac{{{write(top)}}}{{{write(bottom)}}}", Binding.POWER
            case Operation("^", (base, power)):
                return f"{write(base, Binding.ATOM)}^{{{write(power)}}}", Binding.POWER
            case Operation("exp", (power,)):
                return f"e^{{{write(power)}}}", Binding.POWER
            case Operation("sqrt", (value,)):
                return rf"\sqrt{{{write(value)}}}", Binding.POWER
            case Operation("conj", (value,)):
                return rf"\overline{{{write(value)}}}", Binding.ATOM
            case Operation("factorial", (value,)):
                return write(value, Binding.ATOM) + "!", Binding.POWER
            case Operation("binomial", (top, bottom)):
                return rf"\binom{{{write(top)}}}{{{write(bottom)}}}", Binding.ATOM
            case Operation(name, (value,)) if name in _FENCES:
                opening, closing = _FENCES[name]
                return rf"\left{opening}{write(value)}\right{closing}", Binding.ATOM
            case Operation(name, arguments):
                macro = rf"\{name}" if name in _MACROS.split() else rf"\operatorname{{{name}}}"
                return macro + self.bracketed(", ".join(map(write, arguments))), Binding.POWER
            case terms.Integral(body, variable, lower, upper):
                sign = rf"\int_{{{write(lower)}}}^{{{write(upper)}}}"
                return rf"{sign} {write(body, Binding.OPEN)} \, d{write(variable)}", Binding.PRODUCT
            case terms.Bracket(body, variable, lower, upper):
                ends = f"_{{{write(variable)} = {write(lower)}}}^{{{write(upper)}}}"
                return rf"\left[{write(body)}\right]{ends}", Binding.POWER
            case terms.Ranged(body, variable, lower, upper):
                sign = r"\sum" if isinstance(term, terms.Sum) else r"\prod"
                ends = f"_{{{write(variable)} = {write(lower)}}}^{{{write(upper)}}}"
                return f"{sign}{ends} {write(body, Binding.OPEN)}", Binding.OPEN
            case terms.Derivative(body, variable, at, order):
                times = "" if order == terms.lift(1) else f"^{{{write(order)}}}"
                slope = rf"\frac{{d{times}}}{{d{write(variable)}{times}}} "
                slope += write(body, Binding.POWER)
                if at == variable:
                    return slope, Binding.OPEN
                return rf"\left.{slope}\right|_{{{write(variable)} = {write(at)}}}", Binding.POWER
            case terms.Limit(body, variable, at, side):
                goal = f"{write(at, Binding.ATOM)}^{side}" if side else write(at)
                sign = rf"\lim_{{{write(variable)} \to {goal}}}"
                return f"{sign} {write(body, Binding.OPEN)}", Binding.OPEN
            case terms.Root(body, variable):
                return rf"\left\{{{write(variable)} : {write(body)} = 1\right\}}", Binding.ATOM
            case terms.Cases(branches):
                otherwise = r"\text{otherwise}"
                rows = (f"{write(v)} & {self.conditions(cs) or otherwise}" for v, cs in branches)
                lines = r" \\ ".join(rows)
                return rf"\begin{{cases}} {lines} \end{{cases}}", Binding.OPEN
        raise TypeError(f"a {type(term).__name__} has no written form")
