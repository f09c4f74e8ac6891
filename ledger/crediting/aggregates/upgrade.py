"""An upgrade: who funded it, on what terms, and what has happened to it since."""

from typing import NamedTuple, Self

from ledger.core.days import ALWAYS, NEVER, Day, month_of, years_after
from ledger.core.discounting import Levelized, over_service_life, rate_of
from ledger.core.money import ONE, ZERO, Exact, cents_if_given, exact, to_cents
from ledger.crediting.aggregates.costs import costs_in
from ledger.crediting.aggregates.stated import roll_in_losses, stated_credits
from ledger.crediting.aggregates.study import studies_in
from ledger.crediting.events import (
    UPGRADE,
    CreditsAssigned,
    RollIn,
    TransmissionChargePaid,
    UpgradeFunded,
    UpgradeTermsRevised,
)
from ledger.crediting.rules.assignments import in_turn
from ledger.crediting.rules.creditable_rr import net_of_avoided
from ledger.crediting.rules.model import (
    ADVISED,
    Assignment,
    Repayment,
    SponsorPayment,
    Terms,
    TransmissionCharge,
    Upgrade,
)
from ledger.crediting.rules.readings import CREDITABLE_RR
from ledger.crediting.rules.repayment import USUAL_YEARS, term_ends
from ledger.readings.aggregates import choices_in
from ledger.store.aggregate import Aggregate
from ledger.store.entry import Entry, in_date_order, of_type
from ledger.store.view import LogView, once_a_view


class FundingTerms(NamedTuple):
    """None stands for a term that nothing has given."""

    annual_rr_cents: int | None = None
    in_service: Day | None = None
    service_life_years: int | None = None
    rating_mw: Exact | None = None
    owner: str | None = None
    device: bool | None = None
    study: str | None = None
    resource: str | None = None
    present_worth_cents: int | None = None
    discount_rate: Exact | None = None
    impact_mw: Exact | None = None
    # None for Attachment Z2's credits too.
    repayment: str | None = None
    repayment_years: int | None = None
    repayable_part: Exact | None = None
    repayable_cap_cents: int | None = None

    @classmethod
    def revised_by(cls, event: UpgradeFunded | UpgradeTermsRevised) -> Self:
        return cls(
            annual_rr_cents=cents_if_given(event.annual_rr),
            in_service=event.in_service.toordinal() if event.in_service else None,
            service_life_years=event.service_life_years,
            rating_mw=exact(event.rating_mw) if event.rating_mw else None,
            owner=event.owner,
        )

    @classmethod
    def given_by(cls, event: UpgradeFunded) -> Self:
        percent, repayable = event.discount_rate_percent, event.repayable_percent
        return cls.revised_by(event)._replace(
            device=event.device,
            study=event.study,
            resource=event.resource,
            present_worth_cents=cents_if_given(event.present_worth),
            discount_rate=None if percent is None else rate_of(percent),
            impact_mw=exact(event.impact_mw) if event.impact_mw else None,
            repayment=None if event.repayment == "z2" else event.repayment,
            repayment_years=event.repayment_years,
            repayable_part=None if repayable is None else exact(repayable) / 100,
            repayable_cap_cents=cents_if_given(event.repayable_cap),
        )

    def updated(self, newer: "FundingTerms") -> "FundingTerms":
        pairs = zip(self, newer, strict=True)
        return FundingTerms._make(old if new is None else new for old, new in pairs)

    @property
    def conversion(self) -> Levelized | None:
        """The present worth over the service life, if there is what that takes."""
        worth, rate, years = self.present_worth_cents, self.discount_rate, self.service_life_years
        if worth is None or rate is None or years is None:
            return None
        return over_service_life(worth, rate, years)

    @property
    def needs_in_service(self) -> bool:
        return self.repayment != ADVISED or self.service_life_years is not None

    @property
    def are_whole(self) -> bool:
        if self.repayment:
            return self.in_service is not None or not self.needs_in_service
        given = None not in (self.annual_rr_cents, self.in_service, self.service_life_years)
        return given and bool(self.study or self.resource or self.rating_mw)

    def as_repayment(self, in_service: Day, changes: list[Entry]) -> Repayment | None:
        if (way := self.repayment) is None:
            return None
        years = self.repayment_years or USUAL_YEARS.get(way, 0)
        return Repayment(
            way=way,
            term_ends=NEVER if way == ADVISED else term_ends(way, in_service, years),
            repayable_part=ONE if self.repayable_part is None else self.repayable_part,
            cap_cents=self.repayable_cap_cents,
            charges=tuple(
                TransmissionCharge(entry.day, to_cents(event.amount), entry.position)
                for entry, event in of_type(changes, TransmissionChargePaid)
            ),
        )

    def since(self, day: Day) -> Terms:
        return Terms(day, self.annual_rr_cents or 0, self.rating_mw or ZERO)


class UpgradeAggregate(Aggregate, kind=UPGRADE):
    def __init__(self, stream: str) -> None:
        super().__init__(stream)
        self.fundings: list[tuple[Entry, UpgradeFunded]] = []
        self.roll_ins: list[Entry] = []
        # The funding with the earliest date.
        self.first_funded: Entry | None = None
        # What its fundings state, whatever their dates: terms hold from the start.
        self.given = FundingTerms()

    def apply(self, entry: Entry) -> None:
        match entry.event:
            case UpgradeFunded() as event:
                self.fundings.append((entry, event))
                self.given = self.given.updated(FundingTerms.given_by(event))
                if self.first_funded is None or entry.day < self.first_funded.day:
                    self.first_funded = entry
            case RollIn():
                self.roll_ins.append(entry)

    def terms(self, log: LogView, as_of: Day = NEVER) -> FundingTerms:
        """Those given, with those that follow from its study, its resource or a present worth."""
        given, known = self.given, FundingTerms()
        if given.study and (found := studies_in(log).estimated(given.study, self.name)):
            annual_cents = found.annual_rr_cents if given.present_worth_cents is None else None
            known = FundingTerms(annual_cents, found.in_service, found.service_life_years)
        elif given.resource and (
            needed := costs_in(log, as_of).of_designated(given.resource, self.name)
        ):
            known = FundingTerms(needed.annual_rr_cents)
            if needed.annual_rr_cents is None and given.annual_rr_cents is None:
                known = FundingTerms(present_worth_cents=needed.cost_cents)
        terms = known.updated(given)
        if terms.annual_rr_cents is None and (level := terms.conversion):
            return terms._replace(annual_rr_cents=level.payment_cents)
        return terms

    def as_upgrade(self, log: LogView, as_of: Day = NEVER) -> Upgrade | None:
        """What the rules take, as of a day. None if it is not funded by then."""
        terms = self.terms(log, as_of)
        upgrade, costs = self._whole(terms, log, as_of), costs_in(log, as_of)
        if upgrade and terms.resource is not None:
            impact_mw, rate = terms.impact_mw or ZERO, terms.discount_rate or ZERO
            upgrade = costs.assigned_part(upgrade, terms.resource, impact_mw, rate)
        elif upgrade and upgrade.study:
            upgrade = costs.net_of_designated(upgrade)
        if upgrade and upgrade.choices.change_days(CREDITABLE_RR):
            return net_of_avoided(upgrade, costs.net_costs(self.name))
        return upgrade

    def _whole(self, first: FundingTerms, log: LogView, as_of: Day) -> Upgrade | None:
        dated = in_date_order(entry for entry in self.entries if entry.day <= as_of)
        funding = of_type(dated, UpgradeFunded)
        given_up = costs_in(log, as_of).abandoned(self.name)
        abandoned = given_up.day if given_up else NEVER
        # Once it is abandoned, only a sponsor's cash can still move.
        changes = [entry for entry in dated if entry.day <= abandoned]
        if not funding or not first.are_whole:
            return None
        study = studies_in(log).closed.get(first.study) if first.study else None
        if first.study and (study is None or study.day > as_of):
            return None

        last, terms = first, [first.since(ALWAYS)]
        for entry, revision in of_type(changes, UpgradeTermsRevised):
            last = last.updated(FundingTerms.revised_by(revision))
            terms.append(last.since(entry.day))
        device, funded_on = bool(last.device), funding[0][0].day
        in_service, years = last.in_service or funded_on, last.service_life_years
        roll_ins = [entry.day for entry, _ in of_type(changes, RollIn)]
        repayment = last.as_repayment(in_service, changes)
        if repayment and repayment.way != ADVISED:
            life_ends = min([repayment.term_ends, *(month_of(day).stop - 1 for day in roll_ins)])
            ends = NEVER
            # An explanation cites only the month's own charges.
            dated = [one for one in dated if not isinstance(one.event, TransmissionChargePaid)]
        elif years is None:
            life_ends, ends = NEVER, min(roll_ins, default=NEVER)
        else:
            life_ends = years_after(in_service, years)
            ends = min(life_ends, abandoned, *roll_ins)
        founders = studies_in(log).founders(last.study, self.name, device) if last.study else ()
        if last.study and not founders:
            # Posting refuses this, but a choice of Reading that is only being tried can cause it.
            return None
        approved = costs_in(log, as_of).in_base_plan(self.name) if ends < NEVER else None
        behind = (*dated, study, given_up, approved)
        return Upgrade(
            name=self.name,
            owner=last.owner,
            device=device,
            study=last.study,
            requested=study.day if study else funded_on,
            funded_on=funded_on,
            in_service=in_service,
            life_ends=life_ends,
            live_from=max(in_service, funded_on),
            ends=ends,
            terms=tuple(terms),
            payments=tuple(
                SponsorPayment(entry.day, event.sponsor, to_cents(event.amount), entry.position)
                for entry, event in funding
                if event.sponsor and event.amount
            ),
            founders=founders,
            assignments=tuple(in_turn(assignments_among(changes))),
            positions=tuple(sorted(one.position for one in behind if one)),
            choices=choices_in(log).bearing_on(self.name, as_of),
            abandoned=abandoned,
            repayment=repayment,
            in_base_plan=max(approved.day, ends) if approved else NEVER,
            stated=stated_credits(log, self.name, ends, as_of),
            roll_in_losses=roll_in_losses(log, self.name, ends, as_of),
        )


def assignments_among(entries: list[Entry]) -> list[Assignment]:
    """Each with the part that was agreed."""
    return [
        Assignment(entry.day, e.assignor, e.assignee, exact(e.percent) / 100, entry.position)
        for entry, e in of_type(entries, CreditsAssigned)
    ]


@once_a_view
def every_upgrade(log: LogView) -> dict[str, UpgradeAggregate]:
    return log.get_all(UpgradeAggregate)


def is_advance(log: LogView, upgrade: str) -> bool:
    """Whether its credits are the provider's repayments, and not point-to-point revenue."""
    return log.get(UpgradeAggregate, upgrade).given.repayment is not None
