"""A bank's report, as CSV, XLSX or BAI2: the credits on it."""

import re
from pathlib import Path
from typing import Any

from commands.intake.formats import decoding
from commands.intake.formats.bai2 import is_bai2, read_bai2
from commands.intake.options import FileOptions, Unreadable
from commands.intake.table import Field, Rows, read_table
from ledger.core.errors import Fault, Refused, Source, counted, quoted
from ledger.core.wording import Message, Option
from projections.bank.receipts import BankCredit


def _optional(kind: str, *aliases: str) -> Field:
    return Field(kind, required=False, aliases=aliases)


FIELDS = {
    "date": Field(
        "date",
        aliases=(
            "posting date",
            "post date",
            "posted",
            "booking date",
            "transaction date",
            "as of date",
            "value date",
        ),
        blanks=True,
    ),
    "amount": _optional("money", "transaction amount"),
    "credit": _optional(
        "money", "credits", "credit amount", "deposit", "deposits", "money in", "paid in"
    ),
    "debit": _optional(
        "money", "debits", "debit amount", "withdrawal", "withdrawals", "money out", "paid out"
    ),
    "direction": _optional("text", "dr/cr", "cr/dr", "debit/credit", "credit/debit", "d/c"),
    "type": _optional("text", "transaction type"),
    "currency": _optional("text", "ccy"),
    "payer": _optional(
        "text",
        "party",
        "name",
        "from",
        "remitter",
        "originator",
        "sender",
        "counterparty",
        "customer",
        "payer name",
    ),
    "reference": _optional("text", "ref", "bank ref", "bank reference", "id", "transaction id"),
    "invoice": _optional("text", "invoice number", "invoice no", "customer reference"),
    "description": _optional("text", "details", "narrative", "text"),
    "memo": _optional("text", "remittance", "remittance information", "note", "notes"),
}
_IN = re.compile(r"c|cr|crdt|.*\b(credit|deposit|incoming)\b.*", re.IGNORECASE)
_OUT = re.compile(r"d|dr|db|dbit|.*\b(debit|withdrawal|outgoing)\b.*", re.IGNORECASE)
_BALANCE = re.compile(
    r"((opening|closing|beginning|ending|ledger) balance|totals?)\W*", re.IGNORECASE
)


def read_bank_report(
    path: str | Path, content: bytes | None = None, **options: Any
) -> tuple[list[BankCredit], Rows]:
    """The credits, and the notes and accepted doubts of the reading. Raises Refused."""
    name, file_options = str(path), FileOptions(**options)
    rows = Rows(answers=file_options.answers())
    try:
        data = decoding.content_of(name, content, file_options.encoding, rows.notes)
        if isinstance(data, str) and is_bai2(data):
            report = read_bai2(name, data)
            rows.notes += report.notes
            rows.doubt(*report.doubts)
            credits, debits = report.credits, report.debits
        else:
            # It is decoded already, and standard input cannot be read twice.
            is_text, notes = isinstance(data, str), rows.notes
            content = data.encode() if isinstance(data, str) else data
            options |= {"encoding": "utf-8"} if is_text else {}
            rows = read_table(name, FIELDS, content=content, **options).checked()
            rows.notes[:0] = notes
            credits, debits = _credits(name, rows)
    except Unreadable as error:
        raise Refused([error.fault]) from None
    if debits:
        rows.notes.append(
            f"{name}: left out {counted(debits, 'debit')}. If one returns a payment, reverse that "
            "receipt."
        )
    return credits, rows.checked()


def _credits(name: str, rows: Rows) -> tuple[list[BankCredit], int]:
    if not rows.headings.keys() & {"amount", "credit"}:
        remedy = Message(
            "Head it Amount or Credit, or give {}.", Option("column", ("amount", "HEADING"))
        )
        raise Refused([Fault(Source(name), "amount", "No column has this heading.", remedy)])
    credits, debits = [], 0
    for source, row in rows.rows:
        payer, texts = row["payer"] or "", [row[key] for key in ("invoice", "description", "memo")]
        text = " ".join(filter(None, texts))
        amount = row["credit"] if "credit" in rows.headings else row["amount"]
        way = row["direction"] or row["type"] or ""
        if _BALANCE.fullmatch(payer or text):
            rows.notes.append(f"{source}: left out, as a balance or a total.")
        elif row["direction"] and not (_IN.fullmatch(way) or _OUT.fullmatch(way)):
            problem = f"{quoted(way)} is neither a credit nor a debit."
            rows.faults.append(Fault(source, "direction", problem, "Write CR or DR."))
        elif (
            _OUT.fullmatch(way)
            or (amount or 0) < 0
            or (not amount and (row["debit"] or row["amount"]))
        ):
            debits += 1
        elif amount is None or row["date"] is None:
            blank = "date" if amount else "amount"
            rows.faults.append(
                Fault(source, blank, "It is blank.", "Fill it in, or delete the row.")
            )
        elif amount:
            about = row["reference"] or "", payer, text, (row["currency"] or "USD").upper()
            credits.append(BankCredit(source, row["date"], amount, *about))
    return credits, debits
