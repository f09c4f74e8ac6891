"""An agreement resells and exports no more than the access that it holds (2.4.1, Exhibit I)."""

from collections.abc import Iterable, Iterator

from ledger.core.errors import quoted
from ledger.core.money import trimmed
from ledger.core.wording import Message, Run
from ledger.posting.batch import Batch, Objection
from ledger.posting.objections import newest
from ledger.rto.aggregates import ExportsAggregate, FeesAggregate, RtoAggregate, rto_in
from ledger.rto.checks.terms import strangers, terms_in
from ledger.rto.checks.use import outside
from ledger.rto.events.exports import EXPORTS, ExportScheduled, ExternalAccessResold
from ledger.rto.events.rates import TERMS
from ledger.rto.events.service import hours_of
from ledger.rto.rules.holdings import first_shortfall, holdings
from ledger.rto.rules.model import time_of
from ledger.store.entry import Entry
from ledger.store.view import once_a_view

_with_fees = once_a_view(rto_in)
_LIMITS = Message(
    "Access bought at a discount or given by a contract is good only at its point. "
    "{} shows what is held.",
    Run("rto access"),
)


def exporters(terms: RtoAggregate, batch: Batch) -> Iterable[str]:
    return map(EXPORTS.of, {*batch.stored.stream_names(EXPORTS), *terms_in(batch.view).resales})


def own_exports(fees: FeesAggregate, batch: Batch) -> Iterable[str]:
    return [EXPORTS.of(fees.name)]


def check_exports(exports: ExportsAggregate, batch: Batch) -> Iterator[Objection]:
    resold = {sale.position for sale in terms_in(batch.view).resales.get(exports.name, ())}
    if not (exports.entries or resold):
        return
    resales = batch.get(RtoAggregate, TERMS).events(ExternalAccessResold)
    rows: list[tuple[Entry, ExportScheduled | ExternalAccessResold]]
    rows = [*exports.events(ExportScheduled), *(r for r in resales if r[0].position in resold)]
    if unknown := [found for entry, _ in rows for found in strangers(batch, entry)]:
        yield from unknown
        return
    rto = _with_fees(batch.view)
    agreement = rto.agreements[exports.name]
    if strays := [at for at, e in rows if not agreement.covers(*hours_of(e.date, e.end))]:
        yield from (outside(agreement, entry, "date") for entry in strays)
    elif short := first_shortfall([*holdings(rto, agreement), *exports.uses()]):
        problem = (
            f"{quoted(agreement.name)} lacks {trimmed(short.mw):,} MW of external access for it "
            f"at {time_of(short.hour):%Y-%m-%d %H:%M}."
        )
        cause = newest(*(entry for entry, _ in rows if entry.position in short.causes))
        yield Objection(cause, "mw", problem, _LIMITS)
