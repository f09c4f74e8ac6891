"""A bank's table: finding it, naming its columns, and setting aside the rows that are no lines.

Some banks give no headings. Their columns are then headed "Column 1" and so on, and the desk names
them once, as in `--column date=1`. How a table was read is kept as a layout.
"""

import datetime as dt
import hashlib
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from commands.intake import headings, scopes
from commands.intake.asking import Asker
from commands.intake.blocks import IGNORED, Block
from commands.intake.formats.delimited import with_inner_quotes_doubled
from commands.intake.formats.markup import is_markup
from commands.intake.grid import Cell, Row, is_blank, key_of, text_in
from commands.intake.layouts import Layouts
from commands.intake.nearby import Screening
from commands.intake.options import FileOptions, Unreadable
from commands.intake.pipeline import open_tables, read_tables
from commands.intake.splitting import BALANCE, NoHeadings, blocks_in
from commands.intake.table import Field, FieldImporter, Rows, known_headings, vocabulary_of
from ledger.core.errors import Fault, Source
from ledger.core.wording import Message, Option
from ledger.events import fields as f
from ledger.events.draft import Draft
from ledger.events.layouts import BANK_REPORTS
from ledger.posting.layouts import layouts_in
from ledger.store.view import LogView


def _field(kind: str, aliases: str, fallbacks: str = "") -> Field:
    """Of the `fallbacks`, the first that a table has is read."""
    return Field(kind, False, tuple(aliases.split()), fallbacks=tuple(fallbacks.split()))


_BOOKED = "booking_date posting_date post_date posted_date date_posted book_date"
FIELDS = {
    "date": _field("date", "", f"{_BOOKED} posted booked as_of_date as_of ledger_date entry_date "
        "effective_date transaction_date trans_date value_date"
    )._replace(required=True, blanks=True),
    "amount": _field("money", "", "transaction_amount amt net_amount"),
    "credit": _field("money", "credits credit_amount credit_amt amount_credit deposit deposits "
        "deposit_amount deposits_credits money_in paid_in"),
    "debit": _field("money", "debits debit_amount debit_amt amount_debit withdrawal withdrawals "
        "withdrawal_amount withdrawals_debits money_out paid_out"),
    "balance": _field("money", "", "ledger_balance running_balance running_bal closing_balance "
        "ending_balance account_balance account_running_balance"),
    "direction": _field("text", "dr/cr cr/dr debit/credit credit/debit d/c c/d "
        "credit_debit_indicator debit_credit_indicator credit_or_debit debit_or_credit"),
    "type": _field("text", "", "transaction_type tran_type trans_type"),
    "code": _field("text", "", "bai_code bai_type_code type_code"),
    "currency": _field("text", "ccy"),
    "account": _field("text", "", "account_number account_no account_id acct account_name"),
    "payer": _field("text", "", "payer_name remitter originator sender counterparty party customer "
        "from name payee"),
    "reference": _field("text", "", "bank_reference bank_ref reference_number ref "
        "transaction_id id"),
    "invoice": _field("text", "", "invoice_number invoice_no customer_reference customer_ref"),
    "description": _field("text", "", "transaction_description narrative text transaction_detail "
        "details detail particulars tran_desc"),
    "memo": _field("text", "", "remittance remittance_information note notes text "
        "descriptive_text descriptive_text_1"),
}  # fmt: skip
_NOT_BOOKED = re.compile(
    r"(?i)\W*(pending|memo[ -]?post(ed)?|processing|unposted|not (yet )?(posted|booked))"
    r"( (credit|debit|deposit|transaction|item))?\W*"
)
_PENDING_IN_TEXT = re.compile(r"(?i)\W*pending\s*[-:*)\]]|.*[(\[]pending[)\]]\s*$")
_OPENING = re.compile(r"(?i)opening|beginning|starting|previous|brought|balance (forward|b/?f)")
_CLOSING = re.compile(r"(?i)closing|ending|final|new|carried|balance c/?f")
_TOTAL = re.compile(r"(?i)\W*totals?( (credits|debits))?\W*")
# A table that was made from BAI2 may have its summaries too, such as "015 Closing Ledger".
_SUMMARY = re.compile(
    r"(?i)0?\d\d (opening|closing|current|average|\S+ ?day float).*|\d\d0 total .*"
)
_NUMBERED = [f"Column {number}" for number in range(1, 61)]


class StatedBalance(NamedTuple):
    """From a row of its own, above, among or below the lines."""

    source: Source
    is_opening: bool
    amount: Decimal
    date: dt.date | None


class BankTable(NamedTuple):
    source: Source
    rows: list[tuple[Source, dict[str, Any]]]
    balances: list[StatedBalance]


class BankImporter(FieldImporter):
    def __init__(self, block: Block, found: Rows) -> None:
        if "date" in block.keys and block.keys.index("date") not in block.mapped:
            # The booking date is the statement's, unless the desk has named another.
            is_second_best = any(key_of(heading) in block.keys for heading in _BOOKED.split())
            block.keys[block.keys.index("date")] = IGNORED if is_second_best else "date"
        super().__init__(block, FIELDS, found)
        self.table = BankTable(block.source, [], [])
        self._at = {column.field: at for at, column in self.columns.items()}
        self._set_aside()

    def _set_aside(self) -> None:
        """Before screening, which would ask about a pending row, and forget a balance."""
        block, dropped = self.block, set[int]()
        worded = {self._at.get(name) for name in ("description", "payer", "memo", "type")}
        for at, cells in enumerate(block.distinct):
            texts = [cell for cell in cells if isinstance(cell, str)]
            is_state = at not in worded or at == self._at.get("type")
            pending = {text for text in texts if is_state and _NOT_BOOKED.fullmatch(text)}
            pending.update(filter(_PENDING_IN_TEXT.match, texts))
            balances = {text for text in texts if BALANCE.fullmatch(text)}
            totals = {text for text in texts if at in worded and _TOTAL.fullmatch(text)}
            rows = enumerate(block.columns[at]) if pending or balances or totals else ()
            for row, cell in ((row, cell) for row, cell in rows if row not in dropped):
                source = block.at(block.lines[row])
                if cell in pending:
                    self._found.notes.append(f"{source}: left out, as it is pending.")
                elif cell in balances and not self._moves_the_balance(row):
                    block.balances.append((source.line, [column[row] for column in block.columns]))
                elif cell in totals:
                    self._found.notes.append(f"{source}: left out, as a total.")
                else:
                    continue
                dropped.add(row)
        if self._at.keys() >= {"code", "description"}:
            coded = (block.columns[self._at[name]] for name in ("code", "description"))
            for row, pair in enumerate(zip(*coded, strict=True)):
                if row not in dropped and _SUMMARY.fullmatch(" ".join(map(text_in, pair))):
                    source = block.at(block.lines[row])
                    self._found.notes.append(f"{source}: left out, as a summary.")
                    dropped.add(row)
        if dropped:
            block.drop(dropped)

    def _moves_the_balance(self, row: int) -> bool:
        """A payer may be called NEW BALANCE. A row that states a balance has only one figure."""
        cells = (self.block.columns[at][row] for at, one in self.columns.items() if one.in_cents)
        return len({text_in(cell) for cell in cells if re.search("[1-9]", text_in(cell))}) > 1

    def read(self, table: Screening, tell: Callable[[int], None]) -> None:
        start = len(self._found.rows)
        super().read(table, tell)
        self.table.rows.extend(self._found.rows[start:])
        if not self._at.keys() & {"amount", "credit", "debit"}:
            remedy = Message(
                "Head it Amount or Credit, or give {}.", Option("column", ("amount", "HEADING"))
            )
            self._found.faults.append(
                Fault(self.block.source, "amount", "No column has this heading.", remedy)
            )
        for line, row in sorted(self.block.balances, key=lambda pair: pair[0]):
            self.table.balances.extend(self._stated(table, line, row))

    def _stated(self, table: Screening, line: int, row: Row) -> Iterator[StatedBalance]:
        def read(cell: Cell, at: int, kind: str) -> Any:
            value = table.cells.changes(self.block, at, kind, [cell]).get(cell, cell)
            with suppress(f.Invalid):
                return f.read_money(value) if kind == "money" else f.read_date(value)
            return None

        label = next(cell for cell in row if isinstance(cell, str) and BALANCE.fullmatch(cell))
        money = next((at for at, column in self.columns.items() if column.in_cents), None)
        is_opening = bool(_OPENING.search(label))
        if (
            money is None
            or "available" in label.lower()
            or not (is_opening or _CLOSING.search(label))
        ):
            return
        at = self._at.get("date", 0)
        is_dated = line > self.block.source.line and at < len(row) and not is_blank(row[at])
        date = read(row[at], at, "date") if is_dated else None
        cells = (cell for n, cell in enumerate(row) if not (is_blank(cell) or (date and n == at)))
        figures = [one for cell in cells if (one := read(cell, money, "money")) is not None]
        if figures:
            yield StatedBalance(self.block.at(line), is_opening, figures[-1], date)


def read_bank_tables(
    name: str,
    data: bytes | str,
    given: FileOptions,
    log: LogView,
    draft: Draft,
    found: Rows,
    save_layout: str | None,
) -> list[BankTable]:
    reading = Draft(files=draft.files)
    importers, layouts = bank_importers(name, data, given, log, reading, found)
    for importer in importers:
        if importer.block.headings[:1] == _NUMBERED[:1] and not importer.columns:
            naming = Option("column", ("date", "1")), Option("column", ("amount", "2"))
            remedy = Message(
                "Head its columns date, amount and description, or name them by number, as in "
                "{} {} {}. That is remembered.",
                *(*naming, Option("column", ("description", "3"))),
            )
            raise Unreadable(Source(name), "It has no row of known headings.", remedy)
    asker = Asker(found.answers, reading, log.sources.answered())
    read_tables(name, importers, vocabulary_of(FIELDS), asker, reading)
    found.faults[:0] = reading.faults
    found.doubt(*reading.doubts)
    found.notes += reading.notes
    if save_layout or (importers and given.columns):
        keys = " ".join(
            key_of(heading) for one in importers for heading in one.block.written_headings
        )
        own_name = f"bank report {hashlib.sha256(keys.encode()).hexdigest()[:6]}"
        layouts.save(save_layout or own_name, draft, BANK_REPORTS)
    return [importer.table for importer in importers]


def bank_importers(
    name: str,
    data: bytes | str,
    given: FileOptions,
    log: LogView,
    draft: Draft,
    found: Rows,
    first_rows: int | None = None,
) -> tuple[list[BankImporter], Layouts]:
    layouts = Layouts(layouts_in(log, BANK_REPORTS), given)
    own = known_headings(FIELDS)
    mapped = {key: own.get(key_of(field), "text") for key, field in layouts.mapped_fields().items()}
    known = {
        k: kind for k, kind in headings.with_mapped(own | mapped, given).items() if not k.isdigit()
    }
    if isinstance(data, str) and not is_markup(data):
        data = with_inner_quotes_doubled(name, data, known, draft.notes)
    try:
        blocks = blocks_in(name, data, known, given, draft, first_rows)
    except NoHeadings:
        known |= {key_of(heading): known.get(key_of(heading), "text") for heading in _NUMBERED}
        blocks = blocks_in(name, data, known, given, draft, first_rows, headings=_NUMBERED)
    scopes.take_options(blocks, given)
    for block in blocks:
        block.options = replace(block.options, columns=_by_heading(block, block.options.columns))
    layouts.apply(name, blocks, draft)
    named = replace(given, words={}, columns=blocks[0].options.columns if len(blocks) == 1 else {})
    draft.notes += scopes.unused(blocks, named)
    opened = open_tables(blocks, vocabulary_of(FIELDS), draft)
    return [BankImporter(block, found) for block in opened], layouts


def _by_heading(block: Block, columns: Mapping[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    """A number stands for the heading of that column, counted from 1."""
    numbered = {str(number): heading for number, heading in enumerate(block.headings, 1) if heading}
    return {
        field: tuple(one if one in block.headings else numbered.get(one, one) for one in given)
        for field, given in columns.items()
    }
