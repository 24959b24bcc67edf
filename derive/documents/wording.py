"""What the prose around a formula says about how to take it. The words are English."""

from __future__ import annotations

import re
from dataclasses import dataclass

_FORMULA = re.compile(r"\$[^$]*\$|\\\(.*?\\\)")
_POSES = re.compile(
    r"\b(solve[sd]?|solving for|(?<!square )roots?|zeros|satisf\w+|such that|conditions?|impos\w+"
    r"|(choos|chosen|pick|adjust|fix|scal).*so that|constraints?|requir\w+|equat(e|ing)|setting"
    r"|equilibri\w+|intersect\w*|fixed points?|indifferen\w+|break.even|for which|which values?"
    r"|holds only|demand that|postulat\w+|equations?(?![\s~]*([(\d]|\\(eq|c|auto)?ref)))\b"
)
_MAY_POSE = re.compile(
    r"\b(solutions?|set|balanc\w+|must|needs?|meets?|steady|curve|model(led|ed)?|(?<!we )find"
    r"|obeys?|governed|cross(es)?|coincide|match(es|ing)|continuity|conserv\w+|optim(um|ality)"
    r"|arbitrage|clear(s|ing)|(are|be) equal(?! to)|equals (?!x\b)\w+)\b"
)
_SUPPOSES = re.compile(
    r"\b(if|iff|when(ever)?|unless|suppos\w+|assum\w+|let|defin\w+|put|take|choose|provided|whether"
    r"|where|given(?! by))\b(?!.*\b(then|we (have|get|obtain|find|see))\b)(\W+\w+){0,2}\W*$"
)
_ASSERTS = re.compile(
    r"\b(identity|identities|identically|for (all|every|any)|expand\w*|expansion|simplif\w+"
    r"|factori[sz]\w+|factoring|(product|quotient|chain) rule|by parts|multiplying out"
    r"|completing the square|partial fractions)\b"
)
_INFERS = re.compile(
    r"\b(hence|thus|so|therefore|gives?|yields?|get|obtain|find|evaluat\w+|simplif\w+|integrat\w+"
    r"|that is|becomes|equals)\b"
)
_VARIES = re.compile(r"\b(if|when|for|case|limit|now|instead|another|next|new|with|under|small)\b")
_DRAWS_ON = re.compile(r"\b(using|since|because|substitut\w+|in view of|by (equation|\(|\\eqref))")
_APPROXIMATES = re.compile(
    r"approximat|(first|second|third|leading|lowest).order(?! cond)|neglect|ignoring|lineari[sz]"
    r"|\b(small|large|roughly|taylor|maclaurin|stirling|asymptotic\w*|in the limit)\b"
)
_TENDS = re.compile(r"\\(ll|gg)\b|\bas \W*[\w\\]+ ?\\(to|rightarrow)\b")
_OTHER_ALGEBRA = re.compile(
    r"\b(modulo|mod|congruen\w+|characteristic (\d|two|p\b)|finite field|boolean|binary|tropical"
    r"|base.(\d|two)|\w*commut\w+|quaternions?|ordinals?|adic|matri(x|ces)|regulari[sz]\w+"
    r"|contradict\w+|absurd|impossible)\b"
    r"|\\mathbb ?\{?[zf]\}? ?[_/]"
)
_NARROWS = re.compile(
    r"\b(primes?|(runs?|taken|extends?|ranges?) over|exclud\w+|omit\w+|principal value|formal(ly)?"
    r"|up to (a|an|sign)|in units|dropping|discarding|(keeping|retaining) only"
    r"|apart from|additive constant)\b"
)
_DISOWNS = re.compile(
    r"\b(not (true|correct)|incorrect\w*|wrong\w*|(is|be) false|mistake\w*|erroneous\w*|tempt\w+"
    r"|fallac\w+|misprint\w*)\b"
)
_PROPERTIES = re.compile(
    r"\b(even|odd|periodic|vanish\w*|\w*symmetric|density|normali[sz]\w+|constant|linear|solution"
    r"|solves|satisf\w+|harmonic|homogeneous|support\w*|zero|eigen\w+|ortho\w+|distribution|inverse"
    r"|transform|antiderivative|derivative|primitive|polynomial|delta|heaviside|step|indicator)\b"
)
_NOT_NUMBERS = re.compile(r"\b(matri(x|ces)|operators?|vectors?|random variables?|tensors?|sets)\b")
_SIZED = re.compile(
    r"\b(?:small|large)(?: values? of)? \W*(\w+)|\b(\w+)\W* (?:is |be )?(?:small|large)"
    r"|\b(\w+) ?\|? ?\\(?:ll|gg|to)\b"
)
_AFTER_NUMBER = re.compile(
    r"[^a-z\\%]*($|[.,;:)$¶]|(and|the|we|then|is|gives|yields|so|this|it|into|throughout|for|one|be"
    r"|years?|per year|are|with|here|as|to)\b)"
)


@dataclass(frozen=True)
class Cues:
    poses: bool = False  # as a condition, a model or an equation to be solved
    insists: bool = False  # that it is so posed, in words that have no other sense
    asserts: bool = False  # as an identity
    infers: bool = False  # as following from the display before, with nothing changed
    draws_on: bool = False  # on some other result
    approximates: bool = False
    everywhere: bool = False  # for all real values


def _leading(before: str) -> str:
    """The sentence that leads into a formula, or the one before if that has ended."""
    sentences = re.split(r"(?<=[.?!])\s+(?=[A-Z\\])|¶", before.rstrip(" ¶"))
    return sentences[-1].lower()


def _trailing(after: str) -> str:
    """The rest of the sentence that a formula stands in, or a new one that is about it."""
    rest = re.split(r"[.?!](?:\s|$)|¶", after.lstrip(" ¶.,"))[0]
    return rest.lower() if re.match(r"[a-z]|This (equation|condition|constraint)", rest) else ""


def cues(before: str, after: str) -> Cues:
    leading = _FORMULA.sub("x", _leading(before))
    trailing = " ".join(_FORMULA.sub("x", _trailing(after)).split()[:7])
    if re.match(r"(and|while|whereas|but|so|or|in|then)\b(?! (solve|its|this))", trailing):
        trailing = ""  # it leads into the next display
    both = f"{leading} | {trailing}"
    qualifies = re.match(r"(holds )?(only )?(if|when)\b|for (x|some)\W*$", trailing)
    insists = bool(_POSES.search(both) or _SUPPOSES.search(leading) or qualifies)
    return Cues(
        poses=insists or bool(_MAY_POSE.search(both)),
        insists=insists,
        asserts=bool(_ASSERTS.search(both)),
        infers=bool(_INFERS.search(leading)) and not _VARIES.search(leading),
        draws_on=bool(_DRAWS_ON.search(both)),
        approximates=bool(_APPROXIMATES.search(both) or _TENDS.search(_leading(before))),
        everywhere=bool(re.search(r"for (all|every|any) real", both)),
    )


def caution(before: str, after: str) -> str | None:
    """A word nearby that suggests that the formula is not meant just as it stands."""
    sentence = f"{_leading(before)} {_trailing(after)}"
    found = _OTHER_ALGEBRA.search(before.lower()[-200:] + sentence) or _NARROWS.search(sentence)
    found = found or _DISOWNS.search(sentence)
    return found[0] if found else None


def properties(before: str, after: str) -> set[str]:
    """What the sentence around a name may be saying of it, if that is a function."""
    return set(_PROPERTIES.findall(_leading(before)[-60:] + " " + _trailing(after)[:80]))


def not_a_number(before: str, after: str, capital: bool) -> str | None:
    """The kind of thing, such as a matrix, that the words next to a name call it."""
    reach = 6 if capital else 2
    near = [*_leading(before).split()[-reach:], *_trailing(after).split()[: reach + 1]]
    found = _NOT_NUMBERS.search(" ".join(near))
    return found[0] if found and (capital or found[0].startswith("vector")) else None


def is_qualified(before: str, after: str, is_number: bool) -> bool:
    """Whether an equation in the prose may be a passing case, or have a unit after it."""
    passing = re.search(r"\b(if|when|unless|case|until)\b|\bat( \w+)?\W*$", _leading(before))
    return bool(passing) or (is_number and not _AFTER_NUMBER.match(after.lower()))


def introduces(before: str, after: str) -> bool:
    """Whether the words around a letter make it a quantity of the author's own."""
    near = " ".join(_leading(before).split()[-4:] + _trailing(after).split()[:6])
    naming = re.search(r"\b(let|denot\w+|be|is the|rate|where|with|probability|of)\b", near)
    return bool(naming) and not re.search(r"constant|number|digits|value|base|circ", near)


def speaks_of_complex(text: str) -> bool:
    return bool(
        re.search(r"complex (num|pl|conj|var|exp|root|form)|imaginary|Fourier|Moivre", text)
    )


def sized(text: str) -> tuple[str, ...]:
    """The letters that a text calls small or large."""
    return tuple("".join(groups) for groups in _SIZED.findall(text))
