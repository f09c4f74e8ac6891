"""Ledgers of format 2, and an export, which every later release must open. Never remake them.

They hold invented data: the manual's samples, and a desk's work up to 4 January 2010. July to
November 2009 are closed. `format-2.figures.json` records what the release reported from them.
It leaves out PT-1's adjusted Transfer Charge, which the release worked out from figures that the
owner had not filed, and NT-1's Company Rate, which depends on that charge. The invoices that billed
them stay as they were issued.

The figures that are worked out here rest on these facts:

- Mesa Wind and Bluff Solar paid for Elm Creek, 60/40. Its RR is 1,200,000 and its rating 100 MW.
  Alder Coop uses 30 MW, and Birch City 10 until the end of November.
- From December the RR is 1,320,000, and Bluff Solar's right is Dune Capital's.
- Interest is 3.65%, which is 0.01% a day. From October it is charged on overdue invoices too.
"""

import json
import re
from decimal import Decimal
from pathlib import Path

import pytest
from starlette.testclient import TestClient

from commands.access import people, tokens
from ledger.store import tables
from tests.released.checks import (
    SAMPLES,
    check_posts_nothing,
    check_recorded_figures,
    check_tables_are_a_new_ledgers,
)
from tests.support.portal import hidden_fields, text_of
from tests.support.released import put_ledger, unpacked

ANCHOR = "323:2f886bceb044709c67deb2a7ab5e663bd56561105e324b3fa4632c9f8e4190f6"
# Half an hour after the desk's last click, so that its session and its preview are still live.
NOW = "2010-01-04 15:30"
pytestmark = pytest.mark.usefixtures("_at_the_desks_time")
# Invented secrets: of the five tokens in order, and of desk-1's session and preview.
AUDIT, REVOKED, DESK_1, DESK_2, MESA = (f"gl_{digit * 64}" for digit in "12345")
SESSION, PREVIEW = "3" * 64, "/preview/" + "4" * 32
ISSUER = "https://login.example.com"
TABLES = """
    events mentions checkpoints checkpoint_basis brought_forward access_tokens access_grants
    access_sessions access_uploads access_pending access_unmatched
"""
POSTED_SAMPLES = """
    allocation/study.csv allocation/upgrades.csv allocation/impacts.csv allocation/services.csv
    allocation/early.jsonl allocation/base-plan.csv allocation/loads.csv allocation/resource.csv
    allocation/waiver.csv allocation/other.jsonl rto-contracts.csv atc.jsonl
"""
EVENT_TYPES = """
    AccessFeeDiscounted AggregateStudyClosed ApprovalRequired BasePlanUpgradeApproved
    BasePlanUpgradeDeferred BasePlanUpgradeDisplaced CapacityReleased CapacityScheduled
    CapacitySetAside ChangesReviewed CompanyCostsFiled CompanyRatePeriodSet ContractLimitFound
    CounterflowScheduled CreditPaid CreditsAssigned CreditsPutInRates EnergyMetered EventReversed
    ExportScheduled ExternalAccessPurchased ExternalAccessResold FacilityAssigned GridBudgetAdopted
    ImpactStudyDelivered InterestConventionSet InterestRateSet InterfacePointListed InvoiceSent
    InvoicesIssued IssuerSet LayoutSaved LoadGrowthReported LongTermContractExpired LoopFlowObserved
    LoopFlowStudied MonthClosed NomogramSet OpenAccessRateSet OpenSeasonOpened OwnerReimbursed
    ParameterSet PartyRegistered PathLimited PathRated PathUprated PaymentPlanAgreed PaymentReceived
    PaymentSent PayoutMade PointFactorsSet PoolRevenueCollected PostingApproved
    PreExistingTermsListed ReadingChosen RedispatchChosen RequestWithdrawn ResourceDesignated
    ResponseFactorSet RollIn RolloverDeclined RolloverExercised RtoChargeAssessed
    RtoServiceCommenced RtoServiceEnded RtoServiceExtended RtoUsageMetered SafeHarborNoticeGiven
    ServiceCommenced ServiceEnded ServiceRequested StudyAgreementExecuted SystemPeaksReported
    TransferChargeSet TransmissionChargePaid TransmissionOwnerJoined UpgradeAbandoned
    UpgradeEstimated UpgradeFunded UpgradeTermsRevised WaiverDecided WaiverRequested
    WaiverStudyCharged WaiverSubmitted ZoneLoadSet
"""


@pytest.fixture
def stored(db):
    put_ledger("format-2", db)


def program(app, token):
    return TestClient(app, headers={"Authorization": f"Bearer {token}"})


def invoiced(cli, month, party, part, for_month=None):
    rows = cli.rows("invoice", party, "--month", month)
    chosen = (row for row in rows if (row["part"], row["for_month"]) == (part, for_month or month))
    return sum(Decimal(row["amount"]) for row in chosen)


def resettles_the_transfer_charge(command, row):
    return command.startswith("resettlement") and row["item"] in ("PT-1", "NT-1")


def check_figures(cli):
    cli("verify", "--anchor", ANCHOR)
    assert {row["type"] for row in cli.rows("log")} == set(EVENT_TYPES.split())

    # A July reservation came after July's close: 50 MW at 1,000, with a response factor of 0.3375.
    # Mesa Wind's 60% of that is 10,125. It was then corrected to 40 MW, which takes a fifth back.
    assert invoiced(cli, "2009-08", "Mesa Wind", "credits receivable", "2009-07") == -10_125
    assert invoiced(cli, "2009-09", "Mesa Wind", "credits receivable", "2009-07") == 2_025
    # In October 5,000 was overdue for 31 days, and 30,000 more for 9: 15.50 + 27.00.
    assert invoiced(cli, "2009-10", "Alder Coop", "late interest") == Decimal("42.50")
    # A plan for 5,000 earns 15.00 in September's 30 days, and 5,015 earns 30.59 in the next 61.
    assert invoiced(cli, "2009-11", "Birch City", "instalments") == Decimal("45.59")
    # 200,000 earns 1,840.00 in the third quarter, and 201,840 earns 20.18 on the day of roll-in.
    assert invoiced(cli, "2009-10", "Flint Energy", "roll-in payments") == Decimal("-201860.18")
    # The first payout divided Alder Coop's 30,000 and the 5,000 that Birch City had paid.
    sent = {row["party"]: row["amount"] for row in cli.rows("payouts", "--date", "2009-08-24")}
    assert sent == {"Mesa Wind": "21000.00", "Bluff Solar": "14000.00"}

    check_recorded_figures(cli, "format-2", unpinned=resettles_the_transfer_charge)

    # Alder Coop moved between these two invoices.
    for month, street in (("2009-07", "20 Main St"), ("2009-08", "7 Depot Rd")):
        cli("invoice", "Alder Coop", "--month", month, "--output", f"{month}.json")
        heading = json.loads(Path(f"{month}.json").read_text())["sections"][0]["blocks"][0]
        assert heading["party"][:2] == ["Alder Electric Cooperative", street]


@pytest.mark.both_databases
def test_it_opens_whole_with_its_figures_and_the_tables_of_a_new_ledger(stored, cli, ledger):
    with ledger.database.reading() as connection:
        for name in TABLES.split():
            query = f"SELECT count(*) FROM gridledger_{name}"
            query = tables.short_names(query) if ledger.database.is_sqlite else query
            assert connection.exec_driver_sql(query).scalar(), name
    check_figures(cli)
    cli("migrate")
    check_tables_are_a_new_ledgers(ledger.database)


@pytest.mark.both_databases
def test_its_export_restores_with_the_same_hashes_and_figures(cli):
    Path("backup.jsonl").write_bytes(unpacked("format-2.jsonl"))
    cli("restore", "backup.jsonl")
    check_figures(cli)


@pytest.mark.both_databases
def test_each_sample_that_it_was_made_from_posts_nothing_again(stored, cli):
    for file in [*POSTED_SAMPLES.split(), *sorted(SAMPLES.glob("rto/*.csv"))]:
        check_posts_nothing(cli, "post", SAMPLES / file)
    hours = SAMPLES / "imbalance-restated.csv"
    check_posts_nothing(cli, "imbalance", "import", hours, "--customer", "A")


@pytest.mark.both_databases
def test_its_tokens_and_grants_admit_whom_they_did(stored, ledger):
    holders = [tokens.holder_of(ledger.database, token) for token in (AUDIT, REVOKED, MESA)]
    # desk-3 was granted by email, and has been bound to this subject since its first sign-in.
    for subject in ("00u7a1", "00u8f3", "another"):
        identity = people.Identity(ISSUER, subject, "desk-3@example.com")
        holders.append(people.holder_of(ledger.database, identity))
    assert [holder and (holder.name, holder.role, holder.party) for holder in holders] == [
        ("audit", "auditor", None),
        None,
        ("mesa-finance", "party", "Mesa Wind"),
        ("desk-3", "desk", None),
        ("bluff-finance", "party", "Bluff Solar"),
        None,
    ]


@pytest.mark.both_databases
def test_the_posting_that_waits_can_still_be_approved(stored, cli, app):
    second = program(app, DESK_2)
    states = [second.get(f"/api/v1/pending/{number}").json()["state"] for number in (2, 3, 4, 8)]
    assert states == ["approved", "rejected", "returned", "waiting"]
    assert program(app, DESK_1).post("/api/v1/pending/8/approve").status_code == 403
    assert second.post("/api/v1/pending/8/approve").status_code == 201

    (receipt,) = cli.rows("log", "--after", "323")
    (approval,) = cli.rows("log", "--type", "BatchPosted")
    assert (receipt["id"], receipt["party"], receipt["amount"]) == ("R-2", "Birch City", "2500.00")
    assert (approval["proposed_by"], approval["approved_by"]) == ("desk-1", "desk-2")
    cli("verify", "--anchor", ANCHOR)


@pytest.mark.both_databases
def test_the_desks_session_finds_its_preview_and_its_bank_report(stored, app):
    browser = TestClient(app, cookies={"gridledger": SESSION})
    assert "bank-december.csv" in text_of(browser.get("/"))
    sent = browser.post(f"{PREVIEW}/confirm", data=hidden_fields(browser.get(PREVIEW)))
    assert sent.url.path == "/approvals/9"
    assert "7000.00" in text_of(sent).replace(",", "")


@pytest.mark.both_databases
def test_its_unmatched_cash_goes_into_suspense_and_no_receipt_is_posted_twice(stored, app, cli):
    receipts = cli.rows("log", "--type", "PaymentReceived")
    assert "bank-december.csv" in cli("bank", "reconcile").output
    browser = TestClient(app, cookies={"gridledger": SESSION})
    home = browser.get("/")
    again = re.search(r"/bank/unfinished/\w+", home.text)[0]
    assert "750.00" in text_of(browser.post(again, data=hidden_fields(home)))
    sources = app.state.ledger.view().sources
    (digest,) = sources.unfinished
    Path("december.csv").write_bytes(sources.unfinished_content(digest))
    cli("bank", "import", "december.csv")
    assert [row["amount"] for row in cli.rows("bank", "lines", "--unexplained")] == ["750.00"]
    assert cli.rows("log", "--type", "PaymentReceived") == receipts
    assert "bank-december.csv" not in text_of(browser.get("/"))


@pytest.mark.both_databases
def test_the_desk_goes_on_where_it_stopped(stored, cli):
    results = {row["party"]: row["result"] for row in cli.rows("send", "--month", "2009-07")}
    assert results["Birch City"] == "already sent"

    # It has the RTO's usage for November alone.
    cli("close", "2009-12", "--accept", "incomplete")
    register = cli.rows("invoices", "register", "--month", "2009-12")
    assert (register[0]["number"], register[0]["due"]) == ("INV-000049", "2010-01-24")
    # 30% of 1,320,000 is 33,000 a month.
    assert invoiced(cli, "2009-12", "Alder Coop", "credits payable") == 33_000
    assert invoiced(cli, "2009-12", "Dune Capital", "credits receivable") == -13_200
    # A rate was corrected by 100 after November's close: 60% of 10 MW × 100 × a factor of 0.3.
    assert invoiced(cli, "2009-12", "Mesa Wind", "credits receivable", "2009-11") == -180
    assert cli.rows("resettlement") == []

    # The saved layout knows these headings, and that the day comes first.
    headings = "Booked,Project,Counterparty,Paid by,Debit,Credit,Batch"
    Path("direct.csv").write_text(f"{headings}\n02/01/2010,Elm Creek,Mesa Wind,Birch City,,90,7\n")
    cli("post", "direct.csv")
    paid = cli.rows("log")[-1]
    assert (paid["type"], paid["date"], paid["amount"]) == ("CreditPaid", "2010-01-02", "90.00")
    assert "equal to a replay" in cli("verify", "--anchor", ANCHOR).stdout


@pytest.mark.both_databases
def test_a_roll_in_that_it_invoiced_stays_the_providers_and_the_owner_becomes_a_party(stored, cli):
    """Cascade owns Shifter, which was rolled in on 1 October 2009."""
    cli("replay")
    cli("migrate")
    cli("verify")
    assert cli.rows("accounts", "--party", "cascade") == []
    assert [row for row in cli.rows("resettlement") if row["part"] == "roll-in payments"] == []
    (row,) = cli.rows("unpaid", "--as-of", "2009-11-04", "--upgrade", "Shifter")[-1:]
    assert (row["payer"], row["roll_in_unpaid"]) == (None, "201860.18")
