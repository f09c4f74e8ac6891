"""Load growth and rollover are for the agreements whose contracts gave them."""

from collections.abc import Iterator

from ledger.core.days import date_of
from ledger.core.errors import quoted
from ledger.core.money import exact, trimmed
from ledger.core.wording import with_terms
from ledger.posting.batch import Batch, Objection
from ledger.rto.aggregates import RtoAggregate
from ledger.rto.checks.terms import lacking, strangers, terms_in
from ledger.rto.events import pre_existing as old
from ledger.rto.events.rates import CompanyRatePeriodSet
from ledger.rto.events.service import RtoServiceCommenced
from ledger.rto.rules.company import repricing, transfers_on
from ledger.rto.rules.model import Rto
from ledger.rto.rules.services import NEW, POINT_TO_POINT
from ledger.store.entry import Entry


def check_pre_existing(terms: RtoAggregate, batch: Batch) -> Iterator[Objection]:
    if any(any(strangers(batch, entry)) for entry in terms.entries):
        # `check_terms` names them.
        return
    rto = terms_in(batch.view)
    ends = {event.agreement: event.end for _, event in terms.events(RtoServiceCommenced)}
    for entry, period in terms.events(CompanyRatePeriodSet)[-1:]:
        if rto.owners and period.end.toordinal() < rto.commenced:
            problem = f"It is before operations began, on {date_of(rto.commenced)}."
            yield Objection(entry, "end", problem, "Give the period's last day.")
    listed = terms.events(old.PreExistingTermsListed)
    for entry, event in {event.agreement: (at, event) for at, event in listed}.values():
        yield from _contract(rto, batch, entry, event)
    for entry, grown in terms.events(old.LoadGrowthReported):
        yield from _growth(rto, entry, grown)
    for entry, extended in terms.events(old.RtoServiceExtended):
        name, contract = quoted(extended.agreement), rto.contracts.get(extended.agreement)
        if contract is None or contract.rollover is None:
            remedy = "Give rollover in its PreExistingTermsListed, or post a new agreement."
            yield Objection(entry, "agreement", f"{name} has no rollover right.", remedy)
        elif (end := ends[extended.agreement]) is None or extended.end <= end:
            problem = f"{name} already runs {f'through {end}' if end else 'without end'}."
            yield Objection(entry, "end", problem, "Give the new last day.")


def _contract(
    rto: Rto, batch: Batch, entry: Entry, event: old.PreExistingTermsListed
) -> Iterator[Objection]:
    agreement = rto.agreements[event.agreement]
    name = quoted(agreement.name)
    if agreement.kind in NEW:
        remedy = "Only converted and non-converted service has a contract from before the RTO."
        yield Objection(entry, "agreement", f"{name} is {agreement.kind}.", remedy)
    elif event.flexible_demand and agreement.kind != POINT_TO_POINT:
        remedy = with_terms(
            "Only a Transfer Charge grows with demand. Network load pays on its `billing_mw`."
        )
        yield Objection(entry, "flexible_demand", f"{name} is {agreement.kind}.", remedy)
    elif event.serves_load and agreement.as_owner is None:
        remedy = "Only an owner's agreement rolls over by itself. Post RtoServiceExtended."
        yield Objection(entry, "serves_load", f"{quoted(agreement.customer)} is no owner.", remedy)
    elif event.serves_load and event.rollover and rto.period is None:
        batch.warn(entry, f"{name} does not roll over until CompanyRatePeriodSet is posted.")
    if extension := agreement.extension:
        for stated in transfers_on(rto, agreement, extension.since):
            yield from lacking(entry, "rollover", repricing, rto, stated, extension.since)


def _growth(rto: Rto, entry: Entry, event: old.LoadGrowthReported) -> Iterator[Objection]:
    agreement, contract = rto.agreements[event.agreement], rto.contracts.get(event.agreement)
    name = quoted(agreement.name)
    if contract is None or contract.mw is None or not contract.flexible_demand:
        remedy = with_terms(
            "Give `flexible_demand` in its PreExistingTermsListed. Growth that the contract does "
            "not cover pays the Company Rate, as `billing_mw`."
        )
        yield Objection(entry, "agreement", f"{name} has no flexible demand base.", remedy)
    elif exact(event.mw) < contract.mw:
        problem = f"It is below the contract's {trimmed(contract.mw):,} MW."
        yield Objection(entry, "mw", problem, "Give the whole demand, not only its growth.")
    elif not agreement.first <= entry.day < agreement.stop:
        problem = f"{name} is not in service on {event.date}."
        yield Objection(entry, "date", problem, "Check the date.")
