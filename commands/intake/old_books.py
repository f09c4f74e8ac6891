"""The old books' own tables at a cut-over, where they are not the template's.

Their headings have meanings of their own. In a list of payments "Amount paid" is the amount, and
in a list of unpaid invoices it is just what the amount is not.
"""

import re

from commands.intake.blocks import Block
from commands.intake.grid import key_of
from commands.intake.nearby import Question, Screening
from commands.intake.vocabulary import FIELD_WORDS, ROLE_WORDS, keys_in
from ledger.core.doubts import DoubtKind

_FIELDS = {
    "date": "as of, as of date, as at, cut-over, cut-over date, cut-over day, balance date",
    "balance": "opening balance, closing balance, ending balance, unrecovered balance",
    "credits_paid": "credits paid to date",
    "credits_received": "credits received to date",
    "interest_earned": "interest, interest to date, interest earned to date",
    "amount": "unpaid, amount unpaid, outstanding, amount outstanding, open amount, balance due",
    "invoice": "invoice no, invoice number, invoice id",
    "due": "due date, date due",
}
OLD_BOOKS_WORDS = FIELD_WORDS | ROLE_WORDS | {"party": ROLE_WORDS["payer"] | ROLE_WORDS["payee"]}
OLD_BOOKS_WORDS |= {name: keys_in(words) for name, words in _FIELDS.items()}

_NAMED_SO = re.compile("opening|broughtforward|cutover|outstanding|receivable|openinvoice|openitem")
_NAMED_CASH = re.compile("payment|paid|receipt")
_PART_OF_THE_AMOUNT = re.compile("paid|received|outstanding|balance|remaining|open")


def is_of_a_cutover(block: Block) -> bool:
    """Only its name can say so, since a list of payments has the headings of an unpaid one."""
    name = block.name_key
    return "unpaid" in name or bool(_NAMED_SO.search(name) and not _NAMED_CASH.search(name))


def doubt_part_paid(table: Screening, unknown: list[int]) -> None:
    """A list of unpaid invoices may give each one's whole amount, and then what is left of it."""
    for at in unknown:
        heading = table.block.headings[at]
        if _PART_OF_THE_AMOUNT.search(key_of(heading)):
            cause = (
                f"The column {table.heading(at)} is not read. The amount must be what is still "
                "unpaid, and not what was first invoiced."
            )
            question = Question(DoubtKind.UNREAD, cause, heading, column=at)
            table.ask_of_the_table(question._replace(accepting="leaves it unread"))
