"""The exports, for the command line and for Python alike."""

import datetime as dt
import json
import sys
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import NamedTuple, TextIO

from commands.actions.views import readable_view
from commands.backup import check_exports_place
from commands.catalog.options import KnownAt, read_known_at
from commands.output.exports import plain_text
from commands.output.exports.log_file import whole_batches, write_log
from commands.output.files import replacing
from commands.output.tables.data import write_csv
from ledger.core.days import date_of
from ledger.core.errors import LedgerError, counted
from ledger.core.wording import Message, Option
from ledger.cutover.events import BalanceBroughtForward, UnpaidBroughtForward
from ledger.posting.application import LedgerApplication
from ledger.store.view import LogView
from projections.general_ledger.double_entry import books, trial_balance
from projections.settlement.inputs import Market

BOOKS = {"journal": plain_text.journal, "beancount": plain_text.beancount}
OPENING_FORMATS = "xlsx", "csv", "jsonl"


class Exported(NamedTuple):
    """What the file holds, in a few words, and the notes that the command prints."""

    contents: str
    notes: list[str]


def export_log(ledger: LedgerApplication, output: Path, known_at: KnownAt) -> Exported:
    # Not `readable_view`: an export must also keep events that only a later release can read.
    view = ledger.view_at(read_known_at(known_at))
    view = view if known_at is None else whole_batches(view)
    check_exports_place(view, output)
    with _opened(output) as out:
        out.writelines(write_log(view))
    return Exported(counted(view.position, "event"), [f"Anchor {view.position}:{view.hash}"])


def export_books(
    ledger: LedgerApplication,
    kind: str,
    output: Path,
    as_of: dt.date | None,
    upgrade: str | None,
    known_at: KnownAt,
) -> Exported:
    """`kind` is one of `BOOKS`, or "trial-balance"."""
    if kind not in BOOKS:
        table = trial_balance(readable_view(ledger, known_at), as_of=as_of, upgrade=upgrade)
        with _opened(output) as out:
            write_csv(table, out)
        return Exported(counted(len(table), "account"), table.notes)
    market = Market(readable_view(ledger, known_at, "off"), as_of)
    chosen = books(market, upgrade)
    with _opened(output) as out:
        out.writelines(BOOKS[kind](market, chosen))
    return Exported(f"every movement through {date_of(market.day)}", market.notes)


def export_evidence(
    ledger: LedgerApplication, output: Path, from_: dt.date, to: dt.date, known_at: KnownAt
) -> Exported:
    from commands.output.exports.evidence import write_evidence

    if output.suffix.lower() != ".zip":
        raise LedgerError(f"The evidence is one zip, and {output} is none. End its name with .zip.")
    with replacing(output) as out:
        packed = write_evidence(readable_view(ledger, known_at), from_, to, out.buffer)
    notes = [
        *(f"Warning: {one}" for one in packed.warnings),
        f"Anchor {packed.position}:{packed.hash}",
    ]
    return Exported(counted(packed.files, "file"), notes)


def export_opening(
    ledger: LedgerApplication, output: Path, as_of: dt.date | None, known_at: KnownAt
) -> Exported:
    extension = output.suffix.lower().removeprefix(".")
    content, exported = opening_file(readable_view(ledger, known_at), as_of, extension)
    with _opened(output) as out:
        out.buffer.write(content)
    return exported


def opening_file(log: LogView, as_of: dt.date | None, extension: str) -> tuple[bytes, Exported]:
    """A workbook, CSV, or for any other extension JSON Lines. `post` reads each of them."""
    from commands.intake.templates import csv_template, sheet_of, written, xlsx_template
    from projections.cutover.export import opening_events

    if as_of is None:
        raise LedgerError(Message("Give the cut-over day with {}.", Option("as-of")))
    events, notes = opening_events(log, as_of.toordinal())
    sheets = [sheet_of(BalanceBroughtForward, events), sheet_of(UnpaidBroughtForward, events)]
    if extension == "xlsx":
        content = xlsx_template(sheets)
    elif extension == "csv":
        content = csv_template(sheets).encode()
    else:
        content = "".join(json.dumps(written(event)) + "\n" for event in events).encode()
    return content, Exported(f"{counted(len(events), 'event')} dated {as_of}", notes)


def _opened(output: Path) -> AbstractContextManager[TextIO]:
    return nullcontext(sys.stdout) if str(output) == "-" else replacing(output)
