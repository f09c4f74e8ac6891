"""A period's evidence as one zip: the reports, the documents, the source files and the log.

`index.html` ties them together, and `SHA256SUMS` has the digest of every other file. The figures
are worked out from the log's first event, and nothing that the ledger's cache holds is read.
"""

import datetime as dt
import hashlib
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple

from commands.output.documents import render
from commands.output.documents.invoice import render_invoice
from commands.output.documents.naming import file_stems
from commands.output.documents.transfers import transfers_file
from commands.output.exports.evidence_page import Summary, first_page
from commands.output.exports.log_file import whole_batches, write_log
from commands.output.exports.table_workbook import table_file
from ledger.core.days import Day, date_of, month_end, month_of, months
from ledger.core.errors import LedgerError, quoted
from ledger.core.progress import tracked
from ledger.crediting.rules.settlement import Settlement
from ledger.posting.application import LedgerApplication
from ledger.store.view import LogView
from ledger.subledger.payouts import payouts_in
from projections.audit.evidence.controls import Controls, access_changes
from projections.audit.evidence.ties import Tie, as_far_as_booked, balance_of, tie, total
from projections.audit.evidence.trail import Trail
from projections.audit.sources import posted_files
from projections.audit.verification import require_sound_log
from projections.bank.explanation import explain_bank
from projections.bank.reconciliation import reconcile
from projections.general_ledger.accruals import PAYABLE
from projections.general_ledger.double_entry import RECOVERABLE, trial_balance
from projections.general_ledger.entries import EntryRow, booked_entries, entry
from projections.general_ledger.provider_book import BANK, RECEIVABLE
from projections.general_ledger.roll_forward import period, roll_forward
from projections.invoicing.invoice import Issued, register, whole_invoices
from projections.payouts.explanation import RECEIVED_FROM, payout_steps
from projections.payouts.register import ListedPayout, payouts_register
from projections.payouts.transfers import Transfer, payout_finder, payouts, sums_as_listed
from projections.report.steps import Step
from projections.report.table import Table
from projections.settlement.inputs import Market
from projections.settlement.settle import settle
from projections.subledger.snapshot_store import store_for_reports_from

FIRST_PAGE, MANIFEST = "index.html", "SHA256SUMS"
# More invoices than this are written as HTML, which takes a fraction of the time.
MOST_PDFS = 500


class Packed(NamedTuple):
    files: int
    position: int
    hash: str
    warnings: list[str]


def write_evidence(log: LogView, from_: dt.date, to: dt.date, out: IO[bytes]) -> Packed:
    assert isinstance(log.store, LedgerApplication)
    first, market = period(log, from_, to, None)
    log = LogView(log.store.with_own_cache(), whole_batches(log).position)
    require_sound_log(log.store)
    log = _replayed(log, first, market.day)
    pack = _Pack(log, first, market.day)
    page = render(first_page(pack.summary), "html").content
    files = [(FIRST_PAGE, [page]), *((name, [content]) for name, content in pack.tables.items())]
    sums, last = [], log.record(log.position)
    assert last is not None
    # The log's own time, so that the same log always gives the same zip.
    made = dt.datetime.fromisoformat(last.recorded_at).timetuple()[:6]
    with zipfile.ZipFile(out, "w") as archive:

        def add(name: str, parts: Iterable[bytes]) -> None:
            member, digest = zipfile.ZipInfo(name, made), hashlib.sha256()
            member.compress_type = zipfile.ZIP_DEFLATED
            with archive.open(member, "w", force_zip64=name == "log.jsonl") as file:
                for part in parts:
                    digest.update(part)
                    file.write(part)
            sums.append(f"{digest.hexdigest()}  {name}\n".encode())

        for name, parts in files:
            add(name, parts)
        for name, content in pack.documents():
            add(name, [content])
        add("log.jsonl", (line.encode() for line in write_log(log)))
        add(MANIFEST, sums.copy())
    return Packed(len(sums), log.position, log.hash, pack.summary.warnings)


def _replayed(log: LogView, first: Day, last: Day) -> LogView:
    """Fill the new cache in one replay. Each report of the pack then starts from there."""
    market = Market(log, date_of(last))
    settle(market, list(market.upgrades), last, Settlement.totals)
    store_for_reports_from(log, first - 1)
    return log.with_cache("read")


class _Pack:
    """`tables` has the small files. The `documents` are made one at a time."""

    def __init__(self, log: LogView, first: Day, last: Day) -> None:
        self._log, self._first, self._last = log, first, last
        self._from, self._to = date_of(first), date_of(last)
        self.tables: dict[str, bytes] = {}
        self._warnings: list[str] = []
        self._posted = posted_files(log)
        self._paths = {one.sha256: _path(one.sha256, one.file) for one in self._posted if one.kept}
        self._trail = Trail(log, first, last, self._paths)
        self._controls = controls = Controls(log, first, last)

        self._entries()
        ties = list(self._balances())
        self._add("receipts.csv", self._trail.receipts(self._payouts()))
        self._add("bank-lines.csv", self._trail.bank_lines())
        self._add("approvals.csv", controls.batches)
        self._add("back-dated.csv", controls.back_dated)
        self._add("access-changes.csv", access := access_changes(log))
        self._files = controls.files | self._trail.files
        self._posted[:] = (one for one in self._posted if one.sha256 in self._files)
        self._add("sources.csv", self._posted)
        self._warnings += (
            f"The source file {quoted(one.file)} of batch {one.batch} is no longer kept."
            for one in self._posted
            if not one.kept
        )
        self._warnings += (f"{one.figure} differs." for one in ties if one.result != "agrees")
        accrued = trial_balance(log, as_of=self._to, accrued=True)
        booked = as_far_as_booked(log, first, last, accrued)
        if month_of(last).stop == last + 1 and any(row.not_booked for row in booked):
            self._warnings.append(
                f"Some of the balances of {self._to} are in no journal entry yet."
            )
        told = Table(Tie, ties, "What ties"), booked, controls, len(access)
        self.summary = Summary(log, self._from, self._to, *told, [*dict.fromkeys(self._warnings)])

    def documents(self) -> Iterator[tuple[str, bytes]]:
        """The period's invoices, and any earlier one that a receipt of the pack settled."""
        log, named = self._log, self._trail.invoices
        wanted = [row for row in register(log) if self._has(row.date) or row.number in named]
        numbers, kind = {row.number for row in wanted}, "html" if wanted[MOST_PDFS:] else "pdf"
        for month in tracked("Making invoices", sorted({f"{row.date:%Y-%m}" for row in wanted})):
            for whole in whole_invoices(log, month):
                if (number := whole.invoice.number) in numbers:
                    yield f"invoices/{number}.{kind}", render_invoice(whole, kind).content
        for digest in sorted(self._files & self._paths.keys()):
            content = log.sources.content(digest) or b""
            if hashlib.sha256(content).hexdigest() != digest:
                raise LedgerError(f"The kept copy of {self._paths[digest]} is damaged.")
            yield self._paths[digest], content

    def _add(self, name: str, table: Table[Any]) -> str:
        self.tables[name] = table_file(table, "csv")
        self._warnings += table.warnings
        return name

    def _has(self, date: dt.date) -> bool:
        return self._from <= date <= self._to

    def _entries(self) -> None:
        """Those dated in the period, and any later one that changes it."""
        later = (month for month in booked_entries(self._log) if month_end(month) >= self._first)
        entries = {
            month: rows
            for month, rows in ((month, entry(self._log, month=month)) for month in later)
            if any(row.for_month <= month_of(self._last).label for row in rows)
        }
        self._add("entries.csv", Table(EntryRow, (r for e in entries.values() for r in e), ""))
        self._add("entry-detail.csv", self._trail.detail(entries))

    def _balances(self) -> Iterator[Tie]:
        log, days = self._log, {"opening": date_of(self._first - 1), "closing": self._to}
        upgrades: Table[Any] = roll_forward(log, from_=self._from, to=self._to)
        provider: Table[Any] = roll_forward(log, from_=self._from, to=self._to, provider=True)
        rolled, own = self._add("roll-forward.csv", upgrades), "roll-forward-provider.csv"
        self._add(own, provider)

        def column(name: str, *accounts: str) -> tuple[str, Any]:
            return own, total(getattr(row, name) for row in provider if row.account in accounts)

        for end, day in days.items():
            plain, accrued = (trial_balance(log, as_of=day, accrued=it) for it in (False, True))
            name = self._add(f"trial-balance-{day}.csv", plain)
            left = rolled, total(getattr(row, end) for row in upgrades)
            yield tie(f"Left to recover, {day}", left, (name, balance_of(RECOVERABLE, plain)))
            name = self._add(f"trial-balance-accrued-{day}.csv", accrued)
            for account in (RECEIVABLE, PAYABLE, BANK):
                stated = name, balance_of(account, accrued)
                yield tie(f"{account}, {day}", column(end, account), stated)

        issued = Table(Issued, (row for row in register(log) if self._has(row.date)), "")
        invoiced = self._add("invoices.csv", issued), total(row.amount for row in issued)
        yield tie("Invoiced, less credit notes", column("invoiced", RECEIVABLE, PAYABLE), invoiced)
        sums = Table(Transfer, (row for row in payouts(log) if self._has(row.date)), "")
        sent = self._add("payouts.csv", sums), total(row.amount for row in sums)
        yield tie("Paid out", column("paid_out", RECEIVABLE, PAYABLE), sent)

        for month in months(self._first, self._last + 1):
            day = date_of(min(month.stop - 1, self._last))
            proved = reconcile(log, as_of=day)
            name = self._add(f"bank-reconciliations/{day}.csv", proved)
            self._add(f"bank-reconciliations/{day}-working.csv", explain_bank(log, as_of=day))
        if (balance := proved[0].statement_balance) is None:
            self._warnings.append(f"No bank statement gives a balance for {self._to}.")
        else:
            at_the_bank = name, balance + proved[0].in_transit
            yield tie(
                "The bank's balance, with cash in transit", column("closing", BANK), at_the_bank
            )

    def _payouts(self) -> dict[int, list[str]]:
        """Gives the payouts that spent each receipt, by its position."""
        log, spent_by = self._log, defaultdict[int, list[str]](list)
        listed = Table(ListedPayout, (r for r in payouts_register(log) if self._has(r.date)), "")
        self._add("payouts/register.csv", listed)
        reference_of = payout_finder(log)
        for payout in tracked("Explaining payouts", payouts_in(log)):
            if self._has(date_of(payout.day)) and (reference := reference_of(payout.position)):
                name, steps = f"payouts/{_stem(reference)}", [*payout_steps(log, payout, None)]
                self.tables[f"{name}.csv"] = transfers_file(sums_as_listed(log, reference), "csv")
                self._add(f"{name}-funding.csv", Table(Step, steps, ""))
                for step in (step for step in steps if step.step.startswith(RECEIVED_FROM)):
                    spent_by[log.batches.versions_of(*step.positions)[-1]].append(reference)
        return spent_by


def _stem(name: str) -> str:
    return file_stems([name])[name]


def _path(digest: str, name: str) -> str:
    """A posted file's name may be anything, so only its letters and digits are kept."""
    file = PurePosixPath(name.replace("\\", "/"))
    extension = f".{_stem(file.suffix)}" if file.suffix[1:].isalnum() else ""
    return f"sources/{digest[:12]}-{_stem(file.stem)}{extension}"
