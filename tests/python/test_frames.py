"""A DataFrame is read as a workbook's sheet is, and rows become one."""

import datetime as dt
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

from commands import catalog
from commands.web.access.reader import example_of, query_options
from gridledger import Ledger, LedgerError, Refused
from tests.support.events import CASES, ROOT, case_events, network, paid

PAYMENTS = {
    "id": ["W-1", "W-2"],
    "date": [dt.datetime(2007, 2, 15), dt.datetime(2007, 3, 15)],
    "upgrade": ["U1", "U1"],
    "payer": ["A", None],
    "payee": ["PS1", "PS2"],
    "amount": [0.1 + 0.2, 12000.55],
}


def payments(ledger):
    fields = (row.fields for row in ledger.log(type="CreditPaid"))
    return [(one.get("id"), one["date"], one.get("payer"), one["amount"]) for one in fields]


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(PAYMENTS),
        pd.DataFrame(PAYMENTS).convert_dtypes(),
        pd.DataFrame(PAYMENTS).set_index(["date", "id"]),
        pd.DataFrame(PAYMENTS).astype({"payer": "category", "amount": object}),
        pl.DataFrame(PAYMENTS),
        pl.LazyFrame(PAYMENTS).with_columns(pl.col("date").dt.date()),
    ],
    ids=["pandas", "nullable", "indexed", "categories", "polars", "lazy"],
)
def test_floats_gaps_and_timestamps_are_read_and_posting_twice_is_safe(market, frame):
    market.post(frame, type="CreditPaid")
    assert payments(market) == [
        ("W-1", "2007-02-15", "A", "0.30"),
        ("W-2", "2007-03-15", None, "12000.55"),
    ]
    assert len(market.post(frame, type="CreditPaid").skipped) == 2


@pytest.mark.parametrize("library", [pd, pl], ids=["pandas", "polars"])
def test_flat_impact_columns_and_numpys_numbers(market, library):
    service = {"service": "NITS-C", "customer": "C", "kind": "network", "date": "2007-01-01"}
    row = {"type": "ServiceCommenced", **service, "upgrade": "U1", "impact_mw": np.int64(20)}
    market.post(library.DataFrame([row | {"mw": np.nan}]))
    assert market.balances("2007-01-31", party="C")[0].payable == 20_000


@pytest.mark.parametrize("read", [lambda path: pd.read_json(path, lines=True), pl.read_ndjson])
def test_a_frame_read_from_json_lines_posts_the_same_events(ledger, read):
    ledger.post(read(CASES / "example-3.jsonl"))
    assert ledger.post(case_events("example-3")).positions == []
    # The draft's third example.
    assert ledger.net_rr("2009-06-30", party="A")[0].net_rr == 500_000


def test_a_frame_posts_what_its_workbook_posts(market):
    frame = pd.DataFrame(PAYMENTS).rename(columns={"payee": "Gets it"})
    frame.to_excel("payments.xlsx", index=False)
    options = {"type": "CreditPaid", "columns": {"payee": "Gets it"}, "dry_run": True}
    receipts = market.post(frame, **options), market.post_files("payments.xlsx", **options)
    texts = [[entry.text for entry in receipt.entries] for receipt in receipts]
    assert texts[0] == texts[1] != []


def test_long_ids_keep_every_digit(market):
    market.post(pd.DataFrame(PAYMENTS | {"id": [2**53 + 1, 17]}), type="CreditPaid")
    assert [row[0] for row in payments(market)] == ["9007199254740993", "17"]


def test_hours_keep_their_midnight(market):
    hours = {"date": pd.to_datetime(["2007-02-01 22:00"] * 2), "mw": 100, "rate": 4.0}
    hours |= {"end": pd.to_datetime(["2007-02-01 23:00", "2007-02-02 00:00"]), "rate_per": "hour"}
    named = {"service": ["H1", "H2"], "customer": "P", "kind": "non_firm", "upgrade": "U1"}
    market.post(pd.DataFrame(named | hours | {"response_factor": 0.5}), type="ServiceCommenced")
    # Three hours of 100 MW at 4.00, half of which flows on the upgrade.
    rows = market.credits(from_="2007-02", to="2007-02")
    assert sum(row.amount for row in rows if row.payer is None) == 600


def test_a_doubt_names_its_row_and_can_be_answered(market):
    frame = pd.DataFrame(PAYMENTS | {"status": ["paid", "void"]})
    with pytest.raises(Refused) as refusal:
        market.post(frame, type="CreditPaid")
    (doubt,) = refusal.value.faults
    assert (doubt.kind, doubt.source.line, payments(market)) == ("state", 2, [])
    market.post(frame, type="CreditPaid", answer={str(doubt.source): "skip"})
    assert [row[0] for row in payments(market)] == ["W-1"]


@pytest.mark.parametrize(
    ("frame", "told"),
    [
        (pd.DataFrame(PAYMENTS | {"amount": [1.0, np.nan]}), r"DataFrame.*2.*amount"),
        (pd.DataFrame(PAYMENTS | {"amount": [1.0, np.inf]}), r"DataFrame.*2.*amount"),
        (pd.DataFrame(PAYMENTS | {"amount": [1.0, 1 / 3]}), r"DataFrame.*2.*amount"),
        (pd.DataFrame(PAYMENTS).astype({"amount": "float32"}), r"DataFrame.*amount"),
        (pd.DataFrame([[1, 2]]), "headings"),
        (pd.DataFrame([[1, 2]], columns=["amount", "amount"]), "one name"),
    ],
)
def test_a_faulty_frame_posts_nothing(market, frame, told):
    with pytest.raises(LedgerError, match=told):
        market.post(frame, type="CreditPaid")
    assert payments(market) == []


def test_an_empty_frame_and_one_dict(market):
    assert market.post(pd.DataFrame(PAYMENTS)[:0], type="CreditPaid").positions == []
    assert len(market.post(paid("1.00")).positions) == 1


def test_rows_become_floats_and_datetimes_and_stay_exact(market):
    rows = market.balances("2007-01-31")
    frame = rows.to_pandas()
    assert frame.set_index("party").payable.to_dict() == {"PS1": 0, "PS2": 0, "A": 3e4, "B": 1e4}
    assert (frame.balance.dtype, frame.ends.dtype.kind) == (float, "M")
    assert type(rows[0].balance) is Decimal
    empty = market.balances("2001-01-31").to_pandas()
    assert (len(empty), list(empty), empty.balance.dtype) == (0, list(frame), float)


@pytest.mark.slow
def test_every_report_becomes_a_frame_and_a_table(ledger):
    ledger.post(case_events("example-3"))
    ledger.post_files(ROOT / "docs/samples/atc.jsonl", *sorted(ROOT.glob("docs/samples/rto/*.csv")))
    made = 0
    for name, report in catalog.reports().items():
        keywords = query_options(report.load())
        options = {keywords[key].name: value for key, value in example_of(report).items()}
        try:
            rows = ledger.report(name, **options)
        except LedgerError:
            continue
        frame, made = rows.to_pandas(), made + 1
        assert frame.shape == (len(rows), len(rows.row_type._fields)), name
        assert not any(isinstance(value, Decimal) for value in frame.to_numpy().flat), name
        assert rows._repr_html_().count("<tr>") == 1 + min(20, len(rows))
    assert made > 50


def test_users_text_stays_text_in_a_notebook(market):
    name = "<b>$x$ & Co</b>"
    receipt = market.post(network(name, "5", service="S"), dry_run=True)
    scenario = market.scenario(network(name, "5", service="S"))
    for shown in (receipt, scenario.balances("2007-12-31", party=name)):
        assert "&lt;b&gt;$x$ &amp; Co&lt;/b&gt;" in shown._repr_html_()
        assert "<b>" not in shown._repr_html_()
    assert "Would post 1 event" in receipt._repr_html_()
    with Ledger(":memory:") as new:
        assert "The first 20 of " in new.log()._repr_html_()
