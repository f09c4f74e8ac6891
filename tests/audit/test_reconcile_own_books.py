"""A provider's documents against a sponsor's own books. Every event is invented."""

from pathlib import Path

import pytest

from gridledger import Ledger
from tests.support.cli import Cli
from tests.support.events import advised, funded, network, paid, rates

NO_INTEREST = rates("0", 2006, 2007)


@pytest.fixture
def provider():
    """A owes PS1 25,000 a month, and has paid January's."""
    cli = Cli("provider.db")
    cli("init")
    ledger = Ledger("provider.db")
    ledger.post([funded(), network("A", "25"), paid("25000", payer="A"), *NO_INTEREST])
    ledger.close_month("2007-02", catch_up=True)
    return cli


def own_books(ledger, february="25000", received="25000"):
    terms = funded(repayment="advised", owner="North Grid", annual_rr=None, rating_mw=None)
    sums = {"2007-01": "25000", "2007-02": february}
    advices = [advised(amount, month, upgrade="U1", payee="PS1") for month, amount in sums.items()]
    ledger.post([{"type": "OwnBooksOpened"}, terms, *advices, paid(received), *NO_INTEREST])
    return ledger


def save(provider, how, extension, *command):
    name = f"theirs.{extension}"
    if how == "document":
        provider(*command, "--output", name)
    else:
        Path(name).write_text(provider(*command, "--format", extension).stdout)
    return name


FORMS = pytest.mark.parametrize(
    ("how", "extension"),
    [*(("document", one) for one in ("csv", "xlsx", "json")), ("rows", "csv"), ("rows", "json")],
)


@FORMS
@pytest.mark.parametrize(("received", "differences"), [("25000", []), ("24000", [-1000])])
def test_a_statement(provider, ledger, how, extension, received, differences):
    period = "--from", "2007-01-01", "--to", "2007-02-28"
    name = save(provider, how, extension, "statement", "PS1", *period)
    rows = own_books(ledger, received=received).reconcile(name)
    assert [row.difference for row in rows] == differences


@FORMS
@pytest.mark.parametrize(("february", "differences"), [("25000", []), ("25300", [300])])
def test_an_invoice(provider, ledger, how, extension, february, differences):
    name = save(provider, how, extension, "invoice", "PS1", "--month", "2007-02")
    rows = own_books(ledger, february=february).reconcile(name)
    assert [row.difference for row in rows] == differences


def test_a_providers_balances_are_each_compared_on_their_own_day(ledger):
    Path("theirs.csv").write_text(
        "Project,Project Company,Statement Date,Closing Balance\n"
        'U1,PS1,2007-01-31,"1,000,000.00"\n'
        'U1,PS1,2007-02-28,"975,000.00"\n'
        'U1,PS1,2007-03-31,"974,990.00"\n'
    )
    (row,) = own_books(ledger).reconcile("theirs.csv", owner="North Grid")
    assert (str(row.date), row.ledger, row.difference) == ("2007-03-31", 975_000, -10)


def test_the_providers_names_can_be_mapped_to_the_sponsors(provider, ledger):
    name = save(provider, "document", "xlsx", "statement", "PS1", "--to", "2007-01-31")
    terms = funded(repayment="advised", annual_rr=None, rating_mw=None, upgrade="Ash", sponsor="Us")
    ledger.post([{"type": "OwnBooksOpened"}, terms, *NO_INTEREST])
    assert ledger.reconcile(name, words={"U1": "Ash", "PS1": "Us"}) == []
