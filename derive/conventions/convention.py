"""What a convention is made of."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Quantity:
    """A quantity's usual `spellings` in LaTeX, of which the relations use the first.

    `words` is a regular expression for the ways in which a text gives a symbol this meaning.
    """

    spellings: tuple[str, ...]
    words: str | None


@dataclass(frozen=True)
class Convention:
    """Each of the `relations` gives one quantity in terms of others, in LaTeX.

    A quantity may have several. The first that leads to no circle is used, unless the text has its
    own. A convention that `extends` another has that one's quantities and relations too.
    """

    name: str
    quantities: tuple[Quantity, ...]
    relations: tuple[str, ...]
    extends: Convention | None = None
