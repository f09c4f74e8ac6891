"""What a proposal would do, as its proposer and its approver both see it."""

from collections import Counter
from typing import Any

from fastapi import Request, Response

from commands.actions.receipt import Receipt
from commands.output.documents.transfers import transfers_file
from commands.web.access.reader import query_of
from commands.web.pages import downloads
from commands.web.pages.grid import Paging, grid
from commands.web.problems import Problem
from ledger.store.view import LogView
from projections.payouts.transfers import Transfer
from projections.report.table import Table

_EVENTS_ON_A_PAGE = 10


def effect_of(request: Request, log: LogView, receipt: Receipt) -> dict[str, Any]:
    """The context of the template `effect.html`."""
    events = Paging(request, "events").cut(receipt.entries, _EVENTS_ON_A_PAGE)
    tables = _tables(receipt).items()
    return {
        "receipt": receipt,
        "types": Counter(entry.type for entry in receipt.entries),
        "grids": {key: grid(table, None, Paging(request, key)) for key, table in tables},
        "events": events,
        "voided": {entry.position: log.entry(entry.reverses) for entry in events.rows},
    }


def download(request: Request, receipt: Receipt) -> Response:
    query = query_of(request)
    if (table := _tables(receipt).get(query["table"])) is None:
        raise Problem(404, "That preview has no such table.")
    if table.row_type is Transfer:
        # Treasury must not take this for the file to pay from.
        extension = downloads.format_in(query, ("xlsx", "csv"))
        content = transfers_file(table, extension, dry_run=True)
        return downloads.attachment(content, "preview of payout", extension)
    return downloads.table_file(request, lambda: table, f"preview {query['table']}")


def _tables(receipt: Receipt) -> dict[str, Table[Any]]:
    moves = receipt.moves if receipt.entries else None
    found = {"invoices": receipt.invoices, "lines": receipt.lines}
    found |= {"instalments": receipt.instalments, "totals": receipt.totals, "moves": moves}
    return {key: table for key, table in found.items() if table is not None}
