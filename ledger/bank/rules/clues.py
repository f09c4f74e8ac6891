"""What a line's code and words show: its kind, our own references, and the parties' names.

>>> invoices_in("PLAINS HOLDINGS INV-000001/000002")
('INV-000001', 'INV-000002')
>>> invoices_in("INV-000001 and 000002")
('INV-000001', 'INV-000002')
>>> payouts_in("WIRE OUT PAYOUT-2025-02-24/5 MESA WIND")
('PAYOUT-2025-02-24/5',)
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Container, Iterable
from enum import StrEnum
from typing import NamedTuple

from ledger.subledger.rules.numbers import invoice_number


class Kind(StrEnum):
    RECEIPT = "receipt"
    PAYOUT = "payout"
    RETURN = "return"
    FEE = "fee"
    INTEREST = "interest"
    TRANSFER = "transfer"
    OTHER = "other"


# The provider's own money, which is no party's payment.
OWN_KINDS = Kind.FEE, Kind.INTEREST, Kind.TRANSFER, Kind.OTHER
# BAI2's type codes, and ISO 20022's sub-families. A book transfer may be a customer's payment.
_CODES = {
    Kind.RETURN: "168 252 257 266 468 552 555 557 566 RRTN UPDD UPCQ RPCR ARET RVSL",
    Kind.FEE: "564 661 698 CHRG FEES COMM",
    Kind.INTEREST: "354 654 INTR",
    Kind.TRANSFER: "201 274 275 276 277 501 574 575 576 577 ZABA SWEP TOPG",
    Kind.PAYOUT: "447 466 495 ICDT",
}
_KIND_OF_CODE = {code: kind for kind, codes in _CODES.items() for code in codes.split()}
_WORDS = {
    Kind.RETURN: r"return(s|ed)?|rtr?nd?|nsf|revers(al|ed)|charge ?back|reject(ed)?|recall(ed)?",
    Kind.FEE: r"fees?|(service|analysis|bank|wire|maintenance) (charges?|chrg|chg)",
    Kind.INTEREST: r"interest",
    Kind.TRANSFER: r"zba|sweep|(internal|own account|intracompany) (transfer|xfer)",
    Kind.PAYOUT: r"wire out|outgoing|outbound|batch|payout",
}
_WORD_PATTERNS = {kind: re.compile(rf"\b({words})\b") for kind, words in _WORDS.items()}
# It may be from one of our own accounts, or from a customer's at the same bank.
_FROM_AN_ACCOUNT = re.compile(
    r"(?<!wire )(?<!ach )\b(transfer|xfer|tfr) (from|to) "
    r"(chk|checking|sav|savings|acct|account|x*\d{3,})\b"
)
_FROM_SOMEONE = re.compile(r"\b((fed)?wire|ach|check|lockbox|from|org|orig)\b")
_INVOICES = re.compile(
    r"(?<![A-Z])INV[ -]?(\d{6,12}(?: ?(?:[/,&+]|AND) ?0\d{5}(?!\d))*)(?!\d)",
    re.ASCII | re.IGNORECASE,
)
_PAYOUT = re.compile(
    r"PAYOUT[ -]?(\d{4})[ -]?(\d\d)[ -]?(\d\d)(-\d{1,3}\b)?(/\d{1,9})?", re.ASCII | re.IGNORECASE
)
# A shorter name, among other words, is as likely one of them.
_SHORTEST_IN_TEXT = 3
# Of an old invoice's number, such as TX-2024-12-118.
_MOST_PARTS = 5
# After a name, these make it a sister company's.
_ORDINALS = frozenset({"ii", "iii", "iv", "2", "3", "4"})


def words_of(text: str) -> tuple[str, ...]:
    """Banks drop case, accents and punctuation."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return tuple(re.findall(r"[^\W_]+", re.sub("[.'’]", "", text).casefold()))


def kind_of_code(code: str) -> Kind | None:
    """The last part of a code such as PMNT-ICDT-RRTN is the most exact."""
    return next(filter(None, map(_KIND_OF_CODE.get, reversed(code.split("-")))), None)


def kinds_in(text: str) -> set[Kind]:
    plain = " ".join(words_of(text))
    return {kind for kind, pattern in _WORD_PATTERNS.items() if pattern.search(plain)}


def may_be_a_transfer(text: str) -> bool:
    return bool(_FROM_AN_ACCOUNT.search(" ".join(words_of(text))))


def came_from_someone(text: str) -> bool:
    """The bank's own interest does not."""
    return bool(_FROM_SOMEONE.search(" ".join(words_of(text))))


def invoices_in(text: str) -> tuple[str, ...]:
    digits = (one for run in _INVOICES.findall(text) for one in re.findall(r"\d+", run))
    return tuple(sorted({invoice_number(int(one)) for one in digits}))


def payouts_in(text: str) -> tuple[str, ...]:
    """The references of payouts, or of their sums."""
    found = ("PAYOUT-{}-{}-{}{}{}".format(*parts) for parts in _PAYOUT.findall(text))
    return tuple(dict.fromkeys(found))


class OldNumbers:
    """Those of the invoices that were brought forward, each with its party. They have any form.

    Digits alone may be a cheque's number, so they count only beside their own party's name.

    >>> old = OldNumbers([("2024-118", "Birch"), ("TX-2041", "Alder")])
    >>> old.on_line("WIRE TX 2041 2024-118", ()), old.on_line("BIRCH 2024/118", ["Birch"])
    (['TX-2041'], ['2024-118'])
    """

    def __init__(self, numbers: Iterable[tuple[str, str]]) -> None:
        self._by_letters = {"".join(words_of(number)): (number, party) for number, party in numbers}

    def on_line(self, text: str, named: Container[str]) -> list[str]:
        words = words_of(text) if self._by_letters else ()
        spans = ((at, at + size) for at in range(len(words)) for size in range(1, _MOST_PARTS + 1))
        runs = dict.fromkeys("".join(words[start:stop]) for start, stop in spans)
        return [
            number
            for run in runs
            if run in self._by_letters and len(run) >= _SHORTEST_IN_TEXT
            for number, party in [self._by_letters[run]]
            if party in named or not (run.isdigit() or run.isalpha())
        ]


class Named(NamedTuple):
    """The parties that a line names for certain, and all those that it may mean."""

    surely: frozenset[str] = frozenset()
    perhaps: frozenset[str] = frozenset()


class Names:
    """From each party's name, legal name and aliases."""

    def __init__(self, names: Iterable[tuple[str, str]]) -> None:
        # By a name's letters with no spaces, since banks move those too.
        self._parties: dict[str, set[str]] = defaultdict(set)
        for name, party in names:
            self._parties["".join(words_of(name))].add(party)
        self._longest = max(map(len, self._parties), default=0)

    def on_line(self, payer: str, text: str) -> Named:
        """A payer's column must be a whole name. In free text, whole words are enough."""
        if not words_of(payer):
            return self._in_text(text)
        if whole := frozenset(self._parties.get("".join(words_of(payer)), ())):
            return Named(whole, whole)
        return Named(perhaps=self._in_text(payer).perhaps or self._in_text(text).perhaps)

    def _in_text(self, text: str) -> Named:
        """A name inside a longer one does not count."""
        words, reached = words_of(text), 0
        surely, perhaps = set[str](), set[str]()
        for start in range(len(words)):
            run, name, end = "", "", 0
            for stop in range(start + 1, len(words) + 1):
                if len(run := run + words[stop - 1]) > self._longest:
                    break
                is_alone = stop - start == len(words)
                if run in self._parties and (is_alone or len(run) >= _SHORTEST_IN_TEXT):
                    name, end = run, stop
            if end > reached:
                reached = end
                perhaps |= self._parties[name]
                if _ORDINALS.isdisjoint(words[end : end + 1]):
                    surely |= self._parties[name]
        return Named(frozenset(surely), frozenset(perhaps))
