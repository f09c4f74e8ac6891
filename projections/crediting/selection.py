"""A portfolio's part of a report: the accounts of several parties, on one owner's upgrades.

A developer has a company for each project, and projects at several utilities. A report of accounts
is written for one party or for all. `with_selection` lets it take any number, and an `owner`.
"""

import datetime as dt
import inspect
from collections.abc import Callable, Iterable, Sequence
from functools import cache, update_wrapper
from typing import Annotated, Any, NamedTuple, Self, get_args, get_type_hints

from ledger.core.days import NEVER, date_of
from ledger.core.errors import require_known
from ledger.core.names import folded
from ledger.crediting.aggregates.stated import providers_lines
from ledger.crediting.rules.model import Upgrade
from ledger.events.fields import Kind
from ledger.store.view import LogView
from projections.report.names import party_named
from projections.report.table import THE_PROVIDER, Table
from projections.settlement.inputs import Market

OnlyOwner = Annotated[str | None, "Only the upgrades of this transmission owner or utility."]
OnlyParties = Annotated[Sequence[str] | None, Kind("parties"), "Only this sponsor or customer."]


class AccountNote(str):
    """A report's note on one account, which is left out when that account's rows are."""

    upgrade: str
    party: str


class Selection(NamedTuple):
    """None stands for all."""

    parties: frozenset[str] | None
    upgrades: frozenset[str] | None

    @classmethod
    def of(
        cls, log: LogView, parties: Sequence[str] | None, owner: str | None, as_of: dt.date | None
    ) -> Self:
        selection = cls(frozenset(party_named(log, p) for p in parties) if parties else None, None)
        if owner is None:
            return selection
        # A party learns of no owner but its own.
        latest = Market(log, date_of(NEVER))
        terms = latest.upgrades | Market(log, as_of, needs_rate=False).upgrades
        owners = {name: terms[name].owner for name in latest.select(None, selection.only_party)[0]}
        known = {folded(name): name for name in owners.values() if name}
        owner = known.get(folded(owner), owner)
        require_known("owner", owner, known.values())
        return selection._replace(upgrades=frozenset(u for u in owners if owners[u] == owner))

    @property
    def only_party(self) -> str | None:
        return min(self.parties) if self.parties and len(self.parties) == 1 else None

    def has_upgrade(self, upgrade: str) -> bool:
        return self.upgrades is None or upgrade in self.upgrades

    def has_party(self, *parties: str | None) -> bool:
        return self.parties is None or not self.parties.isdisjoint(parties)

    def notes_among(self, notes: Iterable[str]) -> list[str]:
        return [
            note
            for note in notes
            if not isinstance(note, AccountNote)
            or (self.has_upgrade(note.upgrade) and self.has_party(note.party))
        ]


def owners_that_pay(upgrades: Iterable[Upgrade]) -> dict[str, str]:
    """By upgrade: who pays the credits that have no payer, if not point-to-point revenue."""
    return {one.name: one.owner or THE_PROVIDER for one in upgrades if one.repayment}


@cache
def with_selection(report: Callable[..., Table[Any]]) -> Callable[..., Table[Any]]:
    """`report` takes `party` and `as_of`. It gains `owner` if its rows have an `upgrade`."""
    return _Selected(report)


class _Selected:
    def __init__(self, report: Callable[..., Table[Any]]) -> None:
        update_wrapper(self, report)
        signature, hints = inspect.signature(report), get_type_hints(report, include_extras=True)
        self._report, self._fields = report, get_args(hints["return"])[0]._fields
        self.__annotations__ = hints | {"party": OnlyParties}
        if "upgrade" in self._fields:
            added = inspect.Parameter("owner", inspect.Parameter.KEYWORD_ONLY, default=None)
            parameters = [*signature.parameters.values(), added]
            self.__signature__ = signature.replace(parameters=parameters)
            self.__annotations__["owner"] = OnlyOwner

    def __reduce__(self) -> tuple[Any, ...]:
        """The portal sends it to its workers."""
        return with_selection, (self._report,)

    def __call__(self, log: LogView, /, *, party: OnlyParties = None, **options: Any) -> Table[Any]:
        owner = options.pop("owner", None) if "upgrade" in self._fields else None
        selection = Selection.of(log, party, owner, options.get("as_of"))
        table = self._report(log, party=selection.only_party, **options)
        if owner:
            table[:] = [row for row in table if selection.has_upgrade(row.upgrade)]
        if party and not selection.only_party:
            sides = [side for side in ("party", "payer", "payee") if side in self._fields]
            table[:] = [r for r in table if selection.has_party(*(getattr(r, s) for s in sides))]
        table.notes = selection.notes_among(table.notes)
        if "payer" in self._fields:
            market = Market(log, options.get("as_of"), needs_rate=False)
            table.no_payer = owners_that_pay(market.upgrades.values())
            table.providers_lines = providers_lines(log, market.day)
        return table
