"""Many processes post at once."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import pytest

from gridledger import Ledger, LedgerError
from ledger.interest.opening import opening_events
from tests.support.events import funded, network, paid, roll_in
from tests.support.stored import has_no_gaps
from tests.support.writers import BATCH_SIZE, WRITERS, batch, close_month, post_each, together

pytestmark = [pytest.mark.both_databases, pytest.mark.slow]
POSTED = WRITERS // 2 * 5 * BATCH_SIZE


@pytest.fixture(scope="module")
def at_once():
    """Starts one job in each of the processes, all at the same instant."""
    context = multiprocessing.get_context("spawn")
    with context.Manager() as manager, ProcessPoolExecutor(WRITERS, context) as pool:
        barrier = manager.Barrier(WRITERS)
        yield lambda jobs: [pool.submit(together, barrier, *job) for job in jobs]


def test_each_event_lands_once_without_gaps_and_reports_see_whole_batches(at_once, db, cli):
    # The ledger does not exist yet. Writers come in pairs that post the same five batches.
    jobs = [
        [[funded()], *(batch(writer // 2 * 5 + n) for n in range(5))] for writer in range(WRITERS)
    ]
    running = at_once([(post_each, db, batches) for batches in jobs])
    seen = set()
    with Ledger(db) as ledger:
        while not all(job.done() for job in running):
            if ledger.database.holds_ledger():
                seen.update(row.credits_received for row in ledger.balances("2007-12-31"))
        acknowledged = sorted(position for job in running for position in job.result())
        assert len(acknowledged) == 1 + POSTED
        logged = [row for row in ledger.log() if row.type != "InterestRateSet"]
        assert [row.position for row in logged] == acknowledged
        assert len(ledger.log(type="InterestRateSet")) == len(opening_events())
        assert has_no_gaps(ledger)
        assert ledger.balances("2007-12-31")[0].credits_received == POSTED
    assert all(received % BATCH_SIZE == 0 for received in seen)
    cli("verify")


def test_of_many_roll_ins_one_lands_with_the_rest_of_its_batch(at_once, ledger, db):
    ledger.post([funded()])
    batches = [[paid(str(n + 1)), roll_in(f"{2010 + n}-01-01")] for n in range(WRITERS)]
    errors = [job.exception() for job in at_once([(post_each, db, [rows]) for rows in batches])]
    assert sum("already rolled in" in str(error) for error in errors) == WRITERS - 1
    (rolled_in,), (account,) = ledger.log(type="RollIn"), ledger.balances("2020-01-01")
    year = int(rolled_in.fields["date"][:4])
    assert (year - 2010, account.credits_received - 1) == (errors.index(None),) * 2


def test_of_many_closes_of_a_month_one_lands(at_once, ledger, db, cli):
    ledger.post([funded(), network("A", "50")])
    errors = [job.exception() for job in at_once([(close_month, db, "2007-01")] * WRITERS)]
    assert all(error is None or isinstance(error, LedgerError) for error in errors)
    assert len(ledger.log(type="MonthClosed")) == 1
    assert [row["amount"] for row in cli.rows("invoices")] == ["50000.00"]
