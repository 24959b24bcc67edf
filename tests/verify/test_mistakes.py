"""Refuted claims as distinct mistakes, ranked by their effect."""

import pytest

from derive.catalogue import select
from derive.papers import KEYS
from lotka import rendering
from verify.report.content import outline
from verify.report.errata import errata
from verify.report.mistakes import by_kind, mistakes


@pytest.fixture(scope="module")
def records(claims):
    return [claims[entry.id] for entry in select()]


@pytest.fixture(scope="module")
def found(records):
    return {mistake["id"]: mistake for mistake in mistakes(records)}


def test_each_refuted_claim_is_in_one_mistake(records, found):
    grouped = [name for mistake in found.values() for name in mistake["claims"]]
    assert sorted(grouped) == sorted(r["id"] for r in records if r["verdict"] == "refuted")
    assert all(mistake["claims"][0] == name for name, mistake in found.items())


def test_a_claim_repeats_only_a_mistake_and_only_if_it_fails_too(claims, found):
    for entry in select():
        if entry.claim.repeats:
            assert entry.id in found[claims[entry.id]["repeats"]]["claims"]


def test_the_largest_effect_comes_first(found):
    effects = [mistake["effect"] or 0 for mistake in found.values()]
    assert effects == sorted(effects, reverse=True)


@pytest.mark.parametrize(
    ("name", "effect"),
    [
        ("yadava1998:s3/R0", 2.13841 / 2.12 - 1),
        ("cerone1979:table4.5", 1 - 9 / 10),
        ("rees1984:s4.2/fertility", 1 - 174.6635 / 175.1),
        ("cerone1979:3.41", None),  # the thesis's one use of it is at R = 2, where it is right
        ("rees1984:table3", None),
        ("mukerji:table1", None),
    ],
)
def test_effects(found, name, effect):
    assert found[name]["effect"] == (effect and pytest.approx(effect, rel=1e-3))


def test_a_formula_takes_its_effect_from_the_cells_calculated_with_it(found):
    assert found["yadava2014:27"]["effect_on"].startswith("yadava2014:table1, M2")
    # The printed form is r*/r times the right one, which is about 1.33 at the stated inputs.
    assert found["yadava2014:27"]["effect"] == pytest.approx(0.001 / 0.016 * 1.38 / 1.165, rel=0.02)


def test_nothing_but_other_misprints_rests_on_a_misprint(records, found):
    misprints = {name for m in by_kind([*found.values()])["misprint"] for name in m["claims"]}
    assert {r["id"] for r in records if misprints & {*r.get("rests_on", ())}} <= misprints


def test_a_repeat_that_is_checked_alone_stands_for_its_mistake(claims):
    (mistake,) = mistakes([claims["yadava2014:21"], claims["yadava2014:7"]])
    assert (mistake["id"], mistake["claims"]) == ("yadava2014:21", ["yadava2014:21"])


@pytest.mark.parametrize("paper", KEYS)
def test_the_brief_text_is_short_and_ends_the_long_one(claims, paper):
    own = [claims[entry.id] for entry in select(paper)]
    brief = rendering.brief(own)
    assert len(brief.splitlines()) <= 45
    assert " more, which " not in brief
    assert rendering.summary(own).endswith(brief)


def test_too_many_mistakes_for_the_brief_text_are_counted(claims):
    own = [claims[entry.id] for entry in select("cerone1979")]
    graver = [r | {"cause": "derivation"} if r.get("cause") == "misprint" else r for r in own]
    brief = rendering.brief(graver)
    assert len(brief.splitlines()) <= 45
    assert " more, which lotka check cerone1979 lists" in brief


def test_the_errata_open_on_the_gravest_mistake_under_its_papers_title(records):
    opening = errata(outline(records)).splitlines()[:10]
    assert opening[4].startswith("## Yadava, Shruti and Pandey (2014)")
    assert "yadava2014:19/repeat" in opening[8]
    assert "Repeated in 20 (M1)" in opening[9]


def test_a_pass_shows_the_reading_that_it_depends_on(claims):
    assert "per unit of Q_1" in rendering.summary([claims["cerone1979:5.37"]])


def test_a_paraphrase_is_never_called_printed(records):
    for record in (r for r in records if r.get("paraphrase")):
        assert "as printed" not in rendering.detail(record, "")


def test_a_proof_that_falls_short_of_the_digits_is_still_a_proof(claims):
    record = claims["yadava2014:1"] | {"reason": "it does not reach 30 digits: out of time"}
    assert "samples; it does not reach 30 digits" in rendering.summary([record])
    assert "not proved" not in rendering.detail(record, "")
