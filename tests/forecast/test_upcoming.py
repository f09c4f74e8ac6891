"""What is coming, and what is said when an account ends. Every event is invented."""

import pytest
from freezegun import freeze_time

from commands.output.documents.invoice import invoice_document
from projections.audit.verification import passed
from projections.invoicing.invoice import whole_invoices
from tests.support.events import advance, advised, funded, network, paid, rates, roll_in

FREE = rates("0", *range(2006, 2010))
ON_U2 = [{"upgrade": "U2", "impact_mw": 50}]
EVENTS = [
    # A pays PS1 10,000.00 a month for the two years of U1, and B pays PS2 50,000.00.
    funded(service_life_years=2),
    network("A", 10),
    funded(upgrade="U2", sponsor="PS2", amount="700000"),
    network("B", impacts=ON_U2, end="2008-09-30"),
    advance(date="2006-12-31", in_service="2007-01-01", repayment_years=2, amount="800000"),
    *FREE,
]


def listed(rows):
    return [(str(row.date), *row[1:5]) for row in rows]


def test_the_next_months_are_listed_by_day(ledger):
    ledger.post(EVENTS)
    assert listed(ledger.report("upcoming", as_of="2008-01-31")) == [
        ("2008-02-29", "fully_compensated", "U2", "PS2", 700_000),
        ("2008-03-31", "instalment", "G1", "Gen", 100_000),
        ("2008-06-30", "instalment", "G1", "Gen", 100_000),
        ("2008-09-30", "instalment", "G1", "Gen", 100_000),
        ("2008-09-30", "service_ends", "U2", "B", None),
        ("2008-12-31", "fully_compensated", "G1", "Gen", 800_000),
        ("2008-12-31", "instalment", "G1", "Gen", 100_000),
        ("2009-01-01", "service_life_ends", "U1", "A", 240_000),
        ("2009-01-01", "service_life_ends", "U1", "PS1", 760_000),
    ]
    assert len(ledger.report("upcoming", as_of="2008-01-31", months=2)) == 2
    assert [row.kind for row in ledger.report("upcoming", as_of="2008-01-31", party="PS2")] == [
        "fully_compensated"
    ]


def test_a_roll_in_a_plan_an_advice_and_the_first_missing_rate_are_listed(ledger):
    ledger.post([funded(date="2026-01-31", in_service="2026-02-01"), *rates("0", 2026)[:3]])
    ledger.post([network("A", 10, date="2026-02-01"), roll_in("2026-06-01")])
    ledger.post([advance("advised"), advised("700", "2026-05")])
    ledger.close_month("2026-02", due="2026-03-20")
    (invoice,) = ledger.report("invoices register", party="A")
    plan = {"date": "2026-03-10", "invoice": invoice.number, "instalments": 2}
    ledger.post([{"type": "PaymentPlanAgreed", **plan}])
    rows = listed(ledger.report("upcoming", as_of="2026-03-15"))
    assert [row[1:] for row in rows if row[2] is None][:2] == [("instalment", None, "A", 5000)] * 2
    assert [row for row in rows if row[2] or row[3] is None] == [
        ("2026-05-31", "instalment", "G1", "Gen", 700),
        ("2026-06-01", "roll_in", "U1", "PS1", 960_000),
        ("2026-06-01", "written_off", "U1", "A", 40_000),
        ("2026-10-01", "missing_rate", None, None, None),
    ]


def test_what_has_passed_since_the_last_rate_is_listed_too(ledger):
    """The start falls back to 2026-09-30, the last day that has a rate."""
    ledger.post([advance(date="2025-12-31", in_service="2026-01-01")])
    ledger.post([funded(date="2025-10-15", in_service="2025-10-15", service_life_years=1)])
    # Loaded first, so that no module keeps freezegun's date class.
    assert len(ledger.report("upcoming", as_of="2026-09-30", months=6)) == 4
    with freeze_time("2027-01-04"):
        rows = listed(ledger.report("upcoming", months=3))
    assert [row[:2] for row in rows] == [
        ("2026-10-01", "missing_rate"),
        ("2026-10-15", "service_life_ends"),
        ("2026-12-31", "instalment"),
        ("2027-03-31", "instalment"),
    ]


def told(ledger, party, month, last_day):
    """By its invoice's report, its invoice's document and its statement for the month."""
    (whole,) = whole_invoices(ledger.view(), month, party)
    statement = ledger.statement(party, from_=f"{month}-01", to=f"{month}-{last_day}")
    notes = ledger.report("invoice", party=party, month=month).notes
    return [notes, list(invoice_document(whole).blocks()), statement.remarks]


@pytest.mark.parametrize("catch_up", [False, True])
def test_the_close_the_invoice_and_the_statement_tell_of_a_write_off(ledger, catch_up):
    ledger.post([funded(service_life_years=1), network("A", 10), *FREE])
    if not catch_up:
        assert not any(
            "account of" in n for n in ledger.close_month("2007-12", catch_up=True).notes
        )
    ended = (
        "The account of PS1 on U1 ended on 2008-01-01 with the upgrade's service life. "
        "880,000.00 was written off."
    )
    assert ended in ledger.close_month("2008-01", catch_up=catch_up).notes
    assert all(ended in one for one in told(ledger, "PS1", "2008-01", 31))
    assert not any(ended in one for one in told(ledger, "PS1", "2007-12", 31))
    assert "PS1" not in " ".join(ledger.report("invoice", party="A", month="2008-01").notes)
    assert not any("account of" in note for note in ledger.close_month("2008-02").notes)
    assert passed(ledger.verify())


def test_they_tell_of_an_account_that_is_fully_compensated(ledger):
    ledger.post([funded(amount="200000"), network("A", 50), *FREE])
    ledger.post([paid("150000", "2007-04-10", payer="A"), paid("50000", "2007-05-15", payer="A")])
    assert not any("account of" in n for n in ledger.close_month("2007-04", catch_up=True).notes)
    ended = "The account of PS1 on U1 was fully compensated on 2007-05-15."
    assert ended in ledger.close_month("2007-05").notes
    assert all(ended in one for one in told(ledger, "PS1", "2007-05", 31))
