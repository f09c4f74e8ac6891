"""`replay` and `diff`, for the command line and for Python alike."""

from typing import Annotated, Any

from commands.catalog.options import KnownAt, read_known_at, read_options
from ledger.posting.application import LedgerApplication
from ledger.store.known_at import position_at
from ledger.store.view import LogView
from projections.audit.changes import Moved, moved
from projections.audit.replay import start_afresh
from projections.crediting.balances import Balance
from projections.report.options import AsOf, OnlyParty, OnlyUpgrade
from projections.report.table import Table
from projections.subledger.balances import balances


def replay(
    ledger: LedgerApplication, *, known_at: KnownAt = None, everything: bool = False, **options: Any
) -> Table[Balance]:
    """Give `balances` from the first event, with its options, and rebuild the checkpoints."""
    values = read_options(balances, options)
    log, notes = start_afresh(ledger.view_at(read_known_at(known_at), "off"), everything)
    table = balances(log, **values)
    table.notes += notes
    return table


def diff(
    log: LogView,
    *,
    since: Annotated[str, "The earlier position or time."],
    until: Annotated[str | None, "The later position or time. Default: now."] = None,
    as_of: AsOf = None,
    upgrade: OnlyUpgrade = None,
    party: OnlyParty = None,
) -> Table[Moved]:
    """Which figures moved between two positions or times, and the events that bear on them.

    Each is a position, or a time such as 2026-01-31T17:00Z. The later defaults to the log's end.
    """
    before = log.at(position_at(log.store.recorder, read_known_at(since)))
    if until is not None:
        log = log.at(min(log.position, position_at(log.store.recorder, read_known_at(until))))
    return moved(before, log, as_of, upgrade, party)
