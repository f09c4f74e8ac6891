"""The payout: its worked example, its file, and its invariants over seeded histories."""

import random
from collections import Counter
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from gridledger import Ledger, LedgerError
from tests.invoicing.inputs import accounts, received, registered, reservation, three_parties
from tests.support.events import funded, network, reversal
from tests.support.rows import picked, summed

DAY = "2007-02-24"


@pytest.fixture
def invoiced(ledger):
    ledger.post(three_parties())
    closed = ledger.close_month("2007-01", due="2007-02-20")
    assert picked(closed.invoices, "party amount") == [
        ("Alder", 30000),
        ("Birch", 10000),
        ("Mesa", -40000),
    ]
    return ledger


def sent(ledger, date=DAY):
    return picked(ledger.payout(date=date).lines, "party amount")


def lines_paid(ledger):
    found = Counter()
    for row in ledger.log(type="CreditPaid"):
        found[row.fields.get("payer"), row.fields["payee"]] += Decimal(row.fields["amount"])
    return found


@pytest.mark.both_databases
def test_if_both_pay_their_net_invoices_all_three_lines_are_paid(invoiced):
    invoiced.post([received("Alder", 30000), received("Birch", 10000)])
    assert (
        "No invoice is overdue from Alder, Birch"
        in invoiced.report("aging", as_of="2007-02-22").notes[0]
    )
    assert sent(invoiced) == [("Mesa", 40000)]
    assert invoiced.report("aging", as_of=DAY) == []
    assert set(accounts(invoiced, DAY).values()) == {(0, 0)}
    assert invoiced.payout(date=DAY).entries == invoiced.pay(date=DAY).entries == []


def test_a_short_payment_is_shared_and_only_its_payer_is_overdue(invoiced):
    invoiced.post([received("Alder", 30000), received("Birch", 5000)])
    assert sent(invoiced) == [("Mesa", 35000)]
    assert lines_paid(invoiced) == {
        ("Birch", "Mesa"): 3500,
        ("Birch", "Alder"): 1500,
        ("Alder", "Mesa"): 31500,
    }
    assert accounts(invoiced, DAY) == {"Alder": (0, 0), "Birch": (5000, 5000), "Mesa": (-5000, 0)}
    steps = invoiced.report("explain payout", party="Alder", date=DAY)
    assert [step.result for step in steps] == ["30,000.00", "1,500.00", "-31,500.00", "0.00"]
    invoiced.post([received("Birch", 5000, "2007-02-26")])
    assert sent(invoiced, "2007-02-25") == []
    assert sent(invoiced, "2007-02-26") == [("Mesa", 5000)]


def test_an_overpayment_waits_for_the_next_invoice_and_pays_nobody_elses_line(invoiced):
    invoiced.post([received("Birch", 14000)])
    assert sent(invoiced) == [("Mesa", 10000)]
    assert accounts(invoiced, DAY, "overdue overpaid") == {
        "Alder": (30000, 0),
        "Birch": (0, 4000),
        "Mesa": (0, 0),
    }
    invoiced.close_month("2007-02")
    assert sent(invoiced, "2007-03-24") == [("Mesa", 4000)]


def test_a_receipt_reversed_after_a_payout_leaves_its_payer_overdue(invoiced):
    invoiced.post([received("Alder", 30000), received("Birch", 10000, id="CHECK")])
    sent(invoiced)
    invoiced.reverse("CHECK", reason="Returned")
    assert accounts(invoiced, DAY) == {"Alder": (0, 0), "Birch": (10000, 10000), "Mesa": (0, 0)}
    invoiced.close_month("2007-02")
    # Its next cash makes good what the provider had passed on.
    invoiced.post([received("Birch", 12000, "2007-03-15")])
    assert sent(invoiced, "2007-03-24") == [("Mesa", 2000)]


def test_a_wire_that_comes_back_is_sent_again(invoiced):
    invoiced.post([received("Alder", 30000), received("Birch", 10000)])
    (transfer,) = invoiced.payout(date=DAY).lines
    invoiced.reverse(transfer.reference, reason="Account closed")
    assert sent(invoiced, "2007-02-27") == [("Mesa", 40000)]


def test_the_provider_funds_its_own_lines_and_takes_a_refund_by_set_off(market):
    market.post([reservation(100)])
    market.close_month("2007-01")
    assert sent(market) == [("PS1", 12000), ("PS2", 8000)]
    market.post([reversal("R100"), reservation(50), received("B", 20000, "2007-03-15")])
    market.close_month("2007-02")
    assert sent(market, "2007-03-24") == [("PS1", 6000), ("PS2", 4000)]
    assert lines_paid(market)[None, "PS1"] == 6000


def test_a_party_is_sent_back_what_it_paid_for_lines_since_cancelled(invoiced):
    invoiced.post(
        [
            received("Birch", 10000),
            {"type": "ServiceEnded", "service": "NITS-Birch", "date": "2007-01-01"},
        ]
    )
    invoiced.close_month("2007-02")
    due = -invoiced.report("invoices register", party="Birch")[-1].amount
    assert ("Birch", due) in sent(invoiced, "2007-03-24")
    assert due == Decimal("9677.42")


def test_a_party_spelt_anew_is_paid_out_once(market):
    market.close_month("2007-01")
    market.reverse("svc-B", reason="Misspelt")
    market.post([network("b", "10"), received("b", 20000, "2007-03-15")])
    market.close_month("2007-02")
    assert sent(market, "2007-03-24") == [("PS1", 12000), ("PS2", 8000)]
    assert accounts(market, "2007-03-24")["b"] == (0, 0)
    assert {row.result for row in market.verify()} == {"ok"}


def test_a_payout_is_not_dated_before_another(invoiced):
    invoiced.post([received("Alder", 100), received("Alder", 200, "2007-02-26")])
    assert sent(invoiced) + sent(invoiced, "2007-02-26") + sent(invoiced) == [
        ("Mesa", 100),
        ("Mesa", 200),
    ]
    with pytest.raises(LedgerError, match="There is a payout dated 2007-02-26"):
        sent(invoiced, "2007-02-25")


def test_treasurys_file_is_written_once_and_keeps_names_as_text(invoiced, cli):
    invoiced.post([received("Birch", 10000), registered("Mesa", legal_name="=Mesa Wind")])
    head, command = invoiced.view().position, ("payout", "--date", DAY, "--output")
    cli(*command, "wires.pdf", status=1)
    cli(*command, "nowhere/wires.csv", status=1)
    cli(*command, "tried.csv", "--dry-run")
    assert "DO NOT PAY" in Path("tried.csv").read_text()
    assert invoiced.view().position == head
    for _ in range(2):
        cli(*command, "wires.xlsx")
        heading, row = openpyxl.load_workbook("wires.xlsx").active.rows
        assert [cell.value for cell in heading[:3]] == ["party", "amount", "name"]
        assert [(c.value, c.data_type) for c in row[:3]] == [
            ("Mesa", "s"),
            (10000, "n"),
            ("=Mesa Wind", "s"),
        ]
    cli("payouts", "--date", DAY, "--output", "again.csv")
    assert Path("again.csv").read_text().splitlines()[1].startswith("Mesa,10000.00,'=Mesa Wind")


PARTIES = ["A", "B", "C", "D"]


def circles(chance):
    """Each party sponsors an upgrade that the next one uses, and some that others do."""
    events = [funded(upgrade=f"U{p}", sponsor=p, amount="9000000") for p in PARTIES]
    for at, party in enumerate(PARTIES):
        used = {PARTIES[at - 1], *chance.sample([p for p in PARTIES if p != party], 1)}
        impacts = [
            {"upgrade": f"U{p}", "impact_mw": f"{chance.randint(10, 400) / 13:.3f}"}
            for p in sorted(used)
        ]
        events.append(network(party, impacts=impacts, id=party, date=f"2007-01-0{at + 1}"))
    facility = {
        "facility": "TAP",
        "customer": "C",
        "cost": "70000",
        "fixed_charge_rate_percent": "13",
    }
    return [
        *events,
        {"type": "FacilityAssigned", "date": "2007-01-01", **facility},
        reservation(7, impacts=[{"upgrade": "UA", "impact_mw": "3"}]),
    ]


def run(ledger, seed, order, defaulters):
    """Four months, with corrections. Defaulters pay anything or nothing, and some of it bounces."""
    chance, shuffler = random.Random(seed), random.Random(order)
    events = circles(chance)
    ledger.post(events)
    services = {event["id"]: event for event in events if event.get("id") in PARTIES}
    payouts, returned = [], 0
    for month in range(1, 5):
        due, day = f"2007-0{month + 1}-20", f"2007-0{month + 1}-24"
        if month > 1 and chance.random() < 0.7:
            party = chance.choice(PARTIES)
            old = services[party]
            impacts = [row | {"impact_mw": str(chance.randint(1, 30))} for row in old["impacts"]]
            services[party] = old | {"id": f"{party}{month}", "impacts": impacts}
            ledger.post([reversal(old["id"]), services[party]])
        receipts = []
        for row in ledger.close_month(f"2007-0{month}", due=due).invoices:
            amount = row.amount
            if row.party in defaulters:
                amount = Decimal(chance.choice([0, 1, chance.randint(1, 4_000_000)])) / 100
            if amount > 0:
                named = {"invoice": row.number} if chance.random() < 0.5 else {}
                receipts.append(received(row.party, amount, due, id=row.number, **named))
        for receipt in shuffler.sample(receipts, len(receipts)):
            ledger.post([receipt])
        payouts.append(sent(ledger, day))
        assert ledger.payout(date=day).entries == []
        for receipt in receipts:
            if receipt["party"] in defaulters and chance.random() < 0.3:
                ledger.reverse(receipt["id"], reason="Returned")
                returned += Decimal(receipt["amount"])

        rows = ledger.report("accounts", as_of=day)
        own = summed(row for row in ledger.report("invoices") if row.payer is None)
        assert summed(rows, "paid_out") <= summed(rows, "received") + returned + own
        assert {row.party for row in rows if row.overdue} <= defaulters
        assert all(row.overdue == max(row.owed, 0) for row in rows)
        if not defaulters:
            assert ledger.report("aging", as_of=day) == []
            assert {row.owed for row in rows} == {0}
    return payouts, lines_paid(ledger), ledger.balances("2007-12-31")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_the_invariants_hold_with_defaults_circles_reversals_and_any_order(tmp_path, seed):
    defaulters = set(random.Random(seed).sample(PARTIES, seed % 3))
    with Ledger(tmp_path / "one.db") as one, Ledger(tmp_path / "other.db") as other:
        assert run(one, seed, 1, defaulters) == run(other, seed, 2, defaulters)
        # Once the arrears are made good, nothing is left anywhere.
        owed = accounts(one, "2007-05-25", "owed")
        one.post(received(p, amount, "2007-05-25") for p, (amount,) in owed.items() if amount > 0)
        sent(one, "2007-05-26")
        assert one.report("aging", as_of="2007-05-26") == []
        assert all(row.owed == -row.overpaid for row in one.report("accounts", as_of="2007-05-26"))
        assert {row.result for row in one.verify()} == {"ok"}


def test_a_whole_payout_is_reversed_by_its_reference_and_can_be_made_again(invoiced):
    invoiced.post([received("Alder", 30000), received("Birch", 10000)])
    before = accounts(invoiced, "2007-03-01"), invoiced.balances("2007-03-01")
    sent(invoiced)
    invoiced.reverse(f"PAYOUT-{DAY}", reason="Treasury never sent it")
    assert (accounts(invoiced, "2007-03-01"), invoiced.balances("2007-03-01")) == before
    assert sent(invoiced) == [("Mesa", 40000)]


def test_reversing_a_payouts_first_event_says_how_to_reverse_the_payout(invoiced):
    invoiced.post([received("Birch", 10000)])
    made = invoiced.payout(date="2007-02-20").entries[0]
    with pytest.raises(LedgerError, match=r"(?s)That is a PayoutMade.*reverse its reference"):
        invoiced.reverse(made.position, reason="Too early")
