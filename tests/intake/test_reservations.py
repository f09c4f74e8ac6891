"""Segments, resales and redirects. A MW earns 1,000 a month times its factor."""

from pathlib import Path

import pytest

from gridledger import Refused
from tests.support.events import ROOT
from tests.support.files import standing

HEAD = (
    "ASSIGNMENT_REF,CUSTOMER_CODE,CAPACITY_GRANTED,SERVICE_INCREMENT,TS_CLASS,START_TIME,STOP_TIME,"
    "STATUS,upgrade,response_factor,rate,REQUEST_TYPE,RELATED_REF\n"
)


def row(ref, mw, start, stop, request="ORIGINAL", parent="", factor="20%", status="CONFIRMED"):
    times = f"2009{start:02}01000000CD,2009{stop:02}01000000CD"
    rate = "" if request == "REDIRECT" else 1000
    return f"{ref},W,{mw},MONTHLY,FIRM,{times},{status},U1,{factor},{rate},{request},{parent}\n"


@pytest.fixture
def post(ledger):
    ledger.post_files(ROOT / "tests/cases/example-3.jsonl")

    def run(*rows, **options):
        Path("o.csv").write_text(HEAD + "".join(rows))
        return ledger.post_files("o.csv", **options)

    return run


def earned(ledger):
    lines = [ledger.credits(month=f"2009-0{month}") for month in (6, 7, 8)]
    return [sum(line.amount for line in month if not line.payer) for month in lines]


def test_a_reservation_with_its_resale_and_redirect_earns_once(ledger, post):
    post(row(3, 50, 6, 7, "REDIRECT", 2), row(1, 50, 6, 7), row(2, 50, 6, 7, "RESALE", 1))
    assert earned(ledger) == [10_000, 0, 0]


def test_varying_mw_are_segments(ledger, post):
    rows = row(1, 50, 6, 7), row(1, 0, 7, 8), row(1, 30, 8, 9)
    post(*rows)
    assert earned(ledger) == [10_000, 0, 6000]
    assert [s["service"] for s in standing(ledger, "ServiceCommenced")[-2:]] == ["1", "1/2"]
    assert post(*rows).entries == []
    post(row(1, 50, 6, 7, status="ANNULLED"), amend=True)
    assert earned(ledger) == [0, 0, 0]


def test_a_later_redirect_takes_from_its_parent_and_gives_back_if_annulled(ledger, post):
    parent, redirect = row(1, 50, 6, 9), row(2, 20, 7, 8, "REDIRECT", 1, "5%")
    post(parent)
    with pytest.raises(Refused, match="is not in this batch"):
        post(redirect.replace(",,REDIRECT", ",1000,REDIRECT"))
    with pytest.raises(Refused, match="its end was 2009-08-31 and is 2009-06-30"):
        post(parent, redirect)
    post(parent, redirect, amend=True)
    assert earned(ledger) == [10_000, 30 * 200 + 20 * 50, 10_000]
    assert post(parent, redirect).entries == []
    post(parent, redirect.replace("CONFIRMED", "ANNULLED"), amend=True)
    assert earned(ledger) == [10_000] * 3


@pytest.mark.parametrize(
    ("second", "told"),
    [
        (row(2, 60, 6, 7, "REDIRECT", 1), "does not have that capacity"),
        (row(2, 10, 6, 8, "REDIRECT", 1), "does not have that capacity"),
        (row(2, 10, 6, 7, "RECALL", 1), "may be no new capacity"),
    ],
)
def test_what_cannot_be_followed_is_asked(ledger, post, second, told):
    with pytest.raises(Refused, match=told):
        post(row(1, 50, 6, 7), second)
    post(row(1, 50, 6, 7), second, skip="reservation")
    assert earned(ledger) == [10_000, 0, 0]


def test_segments_may_not_overlap(post):
    with pytest.raises(Refused, match="overlap"):
        post(row(1, 50, 6, 8), row(1, 30, 7, 9))
