"""The books as a journal for ledger and hledger, and as a Beancount file."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import lru_cache
from hashlib import sha256

from ledger.core.days import Day, date_of
from ledger.core.money import dollars
from projections.general_ledger.transactions import Account, Book
from projections.settlement.inputs import Market

# ledger stops at a part of an account's name that is 256 bytes long.
_MOST_NAME_BYTES = 240
_BEANCOUNT_NAME = re.compile(r"[A-Z0-9][A-Za-z0-9]*(-[A-Za-z0-9]+)*")


def journal(market: Market, books: Iterable[Book]) -> Iterator[str]:
    yield _heading(market)
    for book in books:
        upgrade = book.upgrade
        for day, description, position, account, other, cents, *_ in book.transactions():
            code = "" if position is None else f"({position}) "
            yield (
                f"\n{_iso(day)} {code}{description}\n"
                f"    {journal_account(upgrade, account)}  {dollars(cents)} USD\n"
                f"    {journal_account(upgrade, other)}  {dollars(-cents)} USD\n"
            )
        if closing := book.closing():
            yield f"\n{_iso(book.day)} Closing balances\n"
        for account, cents in closing.items():
            yield f"    {journal_account(upgrade, account)}  0.00 USD = {dollars(cents)} USD\n"


def beancount(market: Market, books: Iterable[Book]) -> Iterator[str]:
    yield _heading(market)
    yield 'option "operating_currency" "USD"\n'
    for book in books:
        names: dict[Account, str] = {}
        for day, description, position, account, other, cents, *_ in book.transactions():
            if account not in names or other not in names:
                yield from _open(book.upgrade, (account, other), day, names)
            event = "" if position is None else f"  position: {position}\n"
            yield (
                f'\n{_iso(day)} * "{description}"\n{event}'
                f"  {names[account]}  {dollars(cents)} USD\n"
                f"  {names[other]}  {dollars(-cents)} USD\n"
            )
        closing = book.closing()
        yield from _open(book.upgrade, closing, book.day, names)
        yield "\n"
        # Beancount checks a balance as its day begins, and lets a cent pass unless told not to.
        for account, cents in closing.items():
            yield f"{_iso(book.day + 1)} balance {names[account]}  {dollars(cents)} ~ 0.00 USD\n"


@lru_cache(maxsize=4096)
def journal_account(upgrade: str | None, account: Account) -> str:
    heading, party = account
    return ":".join([heading, *map(_journal_name, filter(None, (upgrade, party)))])


def _journal_name(name: str) -> str:
    """A colon would start a subaccount, and a semicolon a comment."""
    escaped = re.sub("[%:;]", lambda match: f"%{ord(match[0]):02X}", name)
    if len(escaped.encode()) <= _MOST_NAME_BYTES:
        return escaped
    return f"{escaped[:50]}%~{_fingerprint(name)}"


def _beancount_name(name: str) -> str:
    """Only letters, digits and hyphens will do. The fingerprint keeps like names apart."""
    if _BEANCOUNT_NAME.fullmatch(name):
        return name
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    words = "-".join(re.findall("[A-Za-z0-9]+", letters)) or "X"
    return f"{words[0].upper()}{words[1:60]}--{_fingerprint(name)}"


def _open(
    upgrade: str | None, accounts: Iterable[Account], day: Day, names: dict[Account, str]
) -> Iterator[str]:
    """Open those not yet in `names`, with the true names beside them."""
    for account in accounts:
        if account not in names:
            heading, party = account
            parts = {key: name for key, name in (("upgrade", upgrade), ("party", party)) if name}
            names[account] = ":".join([heading, *map(_beancount_name, parts.values())])
            yield f"\n{_iso(day)} open {names[account]} USD\n"
            for key, name in parts.items():
                escaped = name.replace("\\", "\\\\").replace('"', '\\"')
                yield f'  {key}: "{escaped}"\n'


def _heading(market: Market) -> str:
    return (
        f"; gridledger's books as of {_iso(market.day)}, one upgrade after another.\n"
        f"; Anchor {market.log.position}:{market.log.hash}\n"
    )


def _fingerprint(name: str) -> str:
    return sha256(name.encode()).hexdigest()[:10]


@lru_cache(maxsize=32768)
def _iso(day: Day) -> str:
    return date_of(day).isoformat()
