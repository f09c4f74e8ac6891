"""Someone else's credit lines or balances against the ledger's own."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Annotated, Any, NamedTuple

from ledger.core.errors import LedgerError, Source, counted
from ledger.core.money import dollars
from ledger.core.names import folded
from ledger.core.wording import Message, Option
from ledger.crediting.aggregates.stated import is_own_books
from ledger.store.view import LogView
from projections.crediting.balances import balances
from projections.crediting.credits import credits
from projections.crediting.differences import FIGURES
from projections.crediting.selection import Selection, owners_that_pay
from projections.report.names import party_named
from projections.report.options import first_and_last
from projections.report.table import Column, Dollars, Table
from projections.settlement.inputs import Market

CREDIT_KEYS = ("month", "upgrade", "payer", "payee")
BALANCE_KEYS = ("upgrade", "party")
INVOICE_KEYS = ("month", "upgrade", "party")
_PARTIES = ("payer", "payee", "party")
_NO_PAYER = ("(point-to-point)", "point-to-point")

Row = Mapping[str, Any]
_Name = Annotated[str | None, Column(optional=True)]


class Theirs(NamedTuple):
    """The other side's rows, and the fields that its file has columns for.

    An invoice's rows name only its own party, and are negative where that party is owed.
    """

    rows: list[tuple[Source, dict[str, Any]]]
    columns: Collection[str]
    is_invoice: bool = False


class Scope(NamedTuple):
    """What the file is meant to cover. `party` may be on either side of a credit line."""

    month: str | None = None
    from_: str | None = None
    to: str | None = None
    as_of: dt.date | None = None
    upgrade: str | None = None
    party: str | None = None
    payer: str | None = None
    payee: str | None = None
    owner: str | None = None


class Mismatch(NamedTuple):
    """`result` is missing (from the file), extra or different. `difference` is file − ledger."""

    result: str
    month: _Name
    upgrade: _Name
    payer: _Name
    payee: _Name
    party: _Name
    figure: _Name
    ledger: Dollars
    file: Dollars
    difference: Dollars
    lines: Annotated[tuple[int, ...], Column("Line")]
    date: Annotated[dt.date | None, Column(optional=True)] = None


def reconcile(log: LogView, theirs: Theirs, scope: Scope, tolerance: Decimal) -> Table[Mismatch]:
    """Rows with the same names are added up, on both sides, so a file may leave out a column."""
    named = {side: party_named(log, name) for side in _PARTIES if (name := getattr(scope, side))}
    scope = scope._replace(**named)  # type: ignore[arg-type]
    spelling = _spelling(log)
    rows = [(source, _respelt(row, spelling)) for source, row in theirs.rows]
    scope, selection = _with_owner(log, scope, {row["upgrade"] for _, row in rows})
    keys: tuple[str, ...]
    if "amount" in theirs.columns:
        keys, figures = INVOICE_KEYS if theirs.is_invoice else CREDIT_KEYS, ["amount"]
        scope = _with_months(scope, [row["month"] for _, row in rows if row["month"]])
        report = _credits(log, scope)
        owners = owners_that_pay(Market(log, scope.as_of, needs_rate=False).upgrades.values())
        ours = [_without_owner(row._asdict(), owners) for row in report]
        rows = [(source, _without_owner(row, owners)) for source, row in rows]
        if theirs.is_invoice:
            ours = list(_as_invoiced(ours, {row["party"] for _, row in rows}))
    else:
        keys, figures = BALANCE_KEYS, [figure for figure in FIGURES if figure in theirs.columns]
        dates = sorted({row["date"] for _, row in rows if row["date"]})
        if dates[1:]:
            keys = (*keys, "date")
        elif dates:
            scope = scope._replace(as_of=scope.as_of or dates[0])
        report = _balances(log, scope._replace(as_of=scope.as_of or max(dates, default=None)))
        ours = list(_dated(log, scope, rows)) if dates[1:] else [row._asdict() for row in report]

    ours = [r for r in ours if _inside(r, scope, keys) and selection.has_upgrade(r["upgrade"])]
    given = [key for key in keys if key in theirs.columns]
    kept = [(source, row) for source, row in rows if _inside(row, scope, given)]
    if not kept:
        raise LedgerError("No row of the file is within the options given. Check them.")
    found = sorted(_compare(ours, kept, given, figures), key=lambda row: row.result)
    beyond = [row for row in found if abs(row.difference) > tolerance]
    notes = [*selection.notes_among(report.notes), _summary(beyond, len(kept), tolerance)]
    if len(kept) < len(rows):
        notes.append(f"Left out, as outside the options: {counted(len(rows) - len(kept), 'row')}.")
    if scope.owner:
        notes.append(f"Only the ledger's accounts with {scope.owner} are compared.")
    if absent := [key for key in keys if key not in given and not getattr(scope, key, None)]:
        notes.append(f"The file has no column for {' or '.join(absent)}, so sums are compared.")
    title = f"The file against the ledger: {report.title[0].lower()}{report.title[1:]}"
    return Table(Mismatch, beyond, title, group_by="result", notes=notes)


def _with_owner(log: LogView, scope: Scope, upgrades: set[str]) -> tuple[Scope, Selection]:
    """One utility's file says nothing of the other utilities in a sponsor's own books."""
    if scope.owner is None and is_own_books(log):
        known = Market(log, scope.as_of, needs_rate=False).upgrades
        owners = {known[name].owner for name in upgrades & known.keys()}
        scope = scope._replace(owner=owners.pop() if len(owners) == 1 else None)
    return scope, Selection.of(log, None, scope.owner, scope.as_of)


def _without_owner(line: Row, owners: Mapping[str, str]) -> dict[str, Any]:
    """A line that an upgrade's owner pays is the same whether or not it names that payer."""
    by_owner = line["payer"] and line["payer"] == owners.get(line["upgrade"])
    return {**line, "payer": None if by_owner else line["payer"]}


def _as_invoiced(lines: Iterable[Row], parties: Collection[str]) -> Iterator[dict[str, Any]]:
    for line in lines:
        for side, sign in (("payer", 1), ("payee", -1)):
            if line[side] in parties:
                yield {**line, "party": line[side], "amount": sign * line["amount"]}


def _dated(log: LogView, scope: Scope, rows: list[tuple[Source, Row]]) -> Iterator[dict[str, Any]]:
    """A file with several dates need not list every account on each."""
    listed = {(row["date"], row["upgrade"]) for _, row in rows}
    for date in sorted({date for date, _ in listed if scope.as_of in (None, date)}):
        for row in _balances(log, scope._replace(as_of=date)):
            if {(date, row.upgrade), (date, None)} & listed:
                yield row._asdict() | {"date": date}


def _credits(log: LogView, scope: Scope) -> Table[Any]:
    party = scope.party or scope.payer or scope.payee
    return credits(
        log, from_=scope.from_, to=scope.to, as_of=scope.as_of, upgrade=scope.upgrade, party=party
    )


def _balances(log: LogView, scope: Scope) -> Table[Any]:
    if scope.month or scope.from_ or scope.to or scope.payer or scope.payee:
        options = Option("as-of"), Option("upgrade"), Option("party")
        raise LedgerError(Message("The file holds balances. Narrow it by {}, {} or {}.", *options))
    return balances(log, as_of=scope.as_of, upgrade=scope.upgrade, party=scope.party)


def _spelling(log: LogView) -> Callable[[str], str]:
    known = log.names("party")
    by_folded = {folded(name): name for name in sorted(known, reverse=True)}
    return lambda name: name if name in known else by_folded.get(folded(name), name)


def _respelt(row: Row, spelling: Callable[[str], str]) -> Row:
    names = {side: spelling(row[side]) for side in _PARTIES if row[side]}
    no_payer = {"payer": None} if folded(row["payer"] or "") in _NO_PAYER else {}
    return {**row, **names, **no_payer}


def _with_months(scope: Scope, months: list[str]) -> Scope:
    from_, to = first_and_last(scope.month, scope.from_, scope.to)
    first, last = from_ or min(months, default=None), to or max(months, default=None)
    if first is None or last is None:
        options = Option("month"), Option("from"), Option("to")
        raise LedgerError(Message("The file has no month column. Give {}, or {} and {}.", *options))
    return scope._replace(from_=first, to=last)


def _inside(row: Row, scope: Scope, keys: Collection[str]) -> bool:
    if "month" in keys and not scope.from_ <= row["month"] <= scope.to:
        return False
    both_sides = "payer" in keys and "payee" in keys
    if both_sides and scope.party and scope.party not in (row["payer"], row["payee"]):
        return False
    wanted = scope._asdict() | {"month": None, "date": scope.as_of}
    return all(wanted[key] in (None, row[key]) for key in keys)


def _compare(
    ours: Iterable[Row], theirs: Iterable[tuple[Source, Row]], keys: list[str], figures: list[str]
) -> Iterator[Mismatch]:
    ledger: dict[tuple[Any, ...], list[Row]] = defaultdict(list)
    file: dict[tuple[Any, ...], list[Row]] = defaultdict(list)
    lines: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    for row in ours:
        ledger[tuple(row[key] or "" for key in keys)].append(row)
    for source, row in theirs:
        names = tuple(row[key] or "" for key in keys)
        file[names].append(row)
        lines[names].append(source.line)
    for names in sorted(ledger.keys() | file.keys()):
        result = "missing" if names not in file else "different" if names in ledger else "extra"
        for figure in figures:
            own, other = (
                sum((row[figure] or 0 for row in side.get(names, ())), dollars(0))
                for side in (ledger, file)
            )
            if own != other:
                named = dict(zip(keys, names, strict=True))
                yield Mismatch._make(
                    [
                        result,
                        *(named.get(key) or None for key in (*CREDIT_KEYS, "party")),
                        None if figure == "amount" else figure,
                        *(own, other, other - own, tuple(lines.get(names, ())), named.get("date")),
                    ]
                )


def _summary(found: list[Mismatch], rows: int, tolerance: Decimal) -> str:
    within = f" to within {tolerance:,}" if tolerance else ""
    if not found:
        return f"The file's {counted(rows, 'row')} and the ledger agree{within}."
    return (
        f"{counted(len(found), 'figure')} not agreed{within}. Missing: in the ledger alone. "
        "Extra: in the file alone. A difference is the file's figure less the ledger's."
    )
