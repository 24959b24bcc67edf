"""Pins the verdict, or the cause, of every claim. tests/verify/pinned has a file for each paper."""

import tomllib
from pathlib import Path

import pytest

from derive.catalogue import select

EXPECTED = {
    f"{file.stem}:{label}": kind
    for file in sorted(Path(__file__).with_name("pinned").glob("*.toml"))
    for kind, labels in tomllib.loads(file.read_text()).items()
    for label in labels.split()
}


def test_every_claim_is_pinned():
    assert sorted(entry.id for entry in select()) == sorted(EXPECTED)


@pytest.mark.parametrize("name", EXPECTED)
def test_verdict(claims, name):
    claim = claims[name]
    assert claim.get("cause", claim["verdict"]) == EXPECTED[name]
    if claim["verdict"] == "refuted":
        assert claim["counterexample"]["printed"] != claim["counterexample"]["expected"]
        if "cells" not in claim:
            assert claim["correction"]["verdict"] in ("proved", "confirmed", "approximation")
    if claim["verdict"] == "approximation":
        assert claim["accuracy"]["relative_error"] > 0


def test_a_claim_rests_only_on_other_claims_of_its_paper():
    for entry in select():
        assert set(entry.claim.cited) <= set(entry.paper.claims) - {entry.claim}, entry.id


def test_no_label_or_alias_names_two_claims():
    names = [(e.paper.key, name) for e in select() for name in (e.claim.label, *e.claim.aliases)]
    assert len(names) == len(set(names))
