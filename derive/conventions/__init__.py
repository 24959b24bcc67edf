"""The usual relations of the field, as data. A new convention needs only an entry here."""

from derive.conventions.annuities import ANNUITIES
from derive.conventions.complements import COMPLEMENTS
from derive.conventions.convention import Convention
from derive.conventions.life_table import LIFE_TABLE
from derive.conventions.stable_population import STABLE_POPULATION

CONVENTIONS: dict[str, Convention] = {
    c.name: c for c in (LIFE_TABLE, STABLE_POPULATION, ANNUITIES, COMPLEMENTS)
}
