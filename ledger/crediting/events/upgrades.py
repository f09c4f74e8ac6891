"""An upgrade: who funds it, on what terms, and how that changes or ends."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any, ClassVar, Literal

from ledger.core.streams import Stale, StreamKind
from ledger.core.wording import Message, Term, joined
from ledger.events import fields as f
from ledger.events.base import PARTY_FIELDS, Conflict, Event

UPGRADE = StreamKind("upgrade", Stale.TARIFFS | Stale.EARLIER)

TERMS = (
    *("annual_rr", "in_service", "service_life_years", "rating_mw", "owner", "device"),
    *("present_worth", "discount_rate_percent"),
    *("repayment", "repayment_years", "repayable_percent", "repayable_cap"),
)
REVISABLE = ("annual_rr", "rating_mw", "in_service", "service_life_years", "owner")


class UpgradeFunded(Event, name="UpgradeFunded"):
    """A sponsor paid for an upgrade, or an aggregate study or a designated resource funds it.

    Give `sponsor` and `amount` for each payment, or else `study`, or else `resource`. The other
    fields are the upgrade's terms, apart from `impact_mw`. The first event for an upgrade gives its
    terms, and any that a later event repeats must agree. An upgrade that a study estimated takes
    the terms that are left out from that estimate.

    With a `repayment` of `bill_credits`, `level` or `equal_principal`, the payment is a generator's
    advance, which the provider repays. The only other term that an advance needs is `in_service`.
    With `advised` it needs none, unless it has a service life, which runs from `in_service`.

    Fields:
        date: The sponsor paid on this day, or the study or resource funds the upgrade from it.
        sponsor: This party paid. It is required unless a study or a resource funds the upgrade.
        amount: The sponsor paid this much. It is required with `sponsor`, and cannot be zero. A
            negative amount is a refund of earlier payments.
        study: The customers of this aggregate study fund the upgrade, in place of a sponsor.
        annual_rr: The upgrade has this annual revenue requirement (RR). It is required once, unless
            it is worked out from a present worth or a resource.
        in_service: The upgrade is in service from this day. For an advance, give the generator's
            commercial operation date. It is required once.
        service_life_years: Crediting ends this many years after the upgrade enters service. It is
            required once.
        rating_mw: The upgrade can carry this many MW. It is required once if the upgrade has
            sponsors.
        owner: This transmission owner pays the funders if it rolls the upgrade into general rates.
            For an advance or advised credits, it is the utility that pays.
        device: Say yes if the upgrade is a power-controlling device.
        present_worth: The upgrade costs this much up front. Give it with `discount_rate_percent`,
            in place of `annual_rr`.
        discount_rate_percent: This annual rate turns a cost into an annual RR. It is required with
            `present_worth` or `resource`.
        resource: This designated resource funds the upgrade, in place of a sponsor. Its designation
            gives the customer and the cost.
        impact_mw: The resource's customer puts this many MW on the upgrade. It is required with
            `resource`, and refused without it.
        repayment: The payment comes back in this way: by credits from later service (`z2`, the
            default), by credits on the generator's transmission bills (`bill_credits`), by
            quarterly instalments (`level` or `equal_principal`), or as each `CreditAdvised` says
            (`advised`).
        repayment_years: An advance is repaid within this many years. The default is 5 for
            instalments and 20 for `bill_credits`.
        repayable_percent: This part of each sponsor's advance is repaid. By default, all of it is.
        repayable_cap: At most this much of all the advances is repaid. By default there is no cap.
    """

    years_ahead = 1
    introduces = ("upgrade", "sponsor", "owner")
    edited_within_days = 20
    party_fields = PARTY_FIELDS | {"owner"}
    shared_terms = TERMS
    example: ClassVar[dict[str, Any]] = {
        "date": "2006-03-01",
        "upgrade": "U1",
        "sponsor": "PS1",
        "amount": "6400000.00",
        "annual_rr": "1000000.00",
        "in_service": "2007-01-01",
        "service_life_years": 40,
        "rating_mw": "100",
    }

    date: f.Date
    upgrade: f.Name
    sponsor: f.Party | None = None
    amount: f.Money | None = None
    study: f.Name | None = None
    annual_rr: f.Cost | None = None
    in_service: f.Date | None = None
    service_life_years: f.Years | None = None
    rating_mw: f.PositiveMw | None = None
    owner: f.Party | None = None
    device: bool | None = None
    present_worth: f.Cost | None = None
    discount_rate_percent: f.Percent | None = None
    resource: f.Name | None = None
    impact_mw: f.PositiveMw | None = None
    repayment: Literal["z2", "bill_credits", "level", "equal_principal", "advised"] | None = None
    repayment_years: f.Years | None = None
    repayable_percent: f.Percent | None = None
    repayable_cap: f.Cost | None = None

    def conflicts(self) -> Iterator[Conflict]:
        if self.repayment not in (None, "z2") and (self.study or self.resource):
            remedy = "Give the sponsor and the amount that it advanced."
            yield Conflict("repayment", "Only a sponsor's payment is repaid that way.", remedy)
        if self.resource is not None:
            for name in ("sponsor", "amount", "study", "present_worth"):
                if getattr(self, name) is not None:
                    remedy = "Leave it out: the designation gives the customer and the cost."
                    yield Conflict(name, "It comes with a resource.", remedy)
            for name in ("impact_mw", "discount_rate_percent"):
                if getattr(self, name) is None:
                    yield Conflict(name, "It is missing.", "Funding by a resource needs it.")
            return
        if self.impact_mw is not None:
            yield Conflict("impact_mw", "Only funding by a resource has it.", "Leave it out.")
        either = "Give either sponsor and amount, or study."
        if self.study is not None:
            if self.sponsor is not None or self.amount is not None:
                yield Conflict("study", "It comes with a sponsor's payment.", either)
            return
        if self.sponsor is None:
            yield Conflict("sponsor", "It is missing.", either)
        if self.amount is None:
            yield Conflict("amount", "It is missing.", either)
        elif not self.amount:
            yield Conflict("amount", "It is zero.", "Give the payment, or leave the row out.")

    def stream(self) -> str:
        return UPGRADE.of(self.upgrade)

    def mentions(self) -> Iterator[tuple[str, str]]:
        yield "upgrade", self.upgrade
        yield from (("party", name) for name in (self.sponsor, self.owner) if name)
        if self.study is not None:
            yield "study", self.study
        if self.resource is not None:
            yield "resource", self.resource


class TransmissionChargePaid(Event, name="TransmissionChargePaid"):
    """A generator paid transmission charges, which repay its advance by bill credits.

    Fields:
        date: The generator paid on this day.
        upgrade: The generator made its advance for this upgrade.
        amount: This part of the charges does not depend on usage. It cannot be zero, and a negative
            amount is a refund.
    """

    years_ahead = 1
    example: ClassVar[dict[str, Any]] = {"date": "2021-02-15", "upgrade": "G1", "amount": "9000.00"}

    date: f.Date
    upgrade: f.Name
    amount: f.Money

    def conflicts(self) -> Iterator[Conflict]:
        if not self.amount:
            yield Conflict("amount", "It is zero.", "Give the payment, or leave the row out.")

    def stream(self) -> str:
        return UPGRADE.of(self.upgrade)

    def mentions(self) -> Iterable[tuple[str, str]]:
        return (("upgrade", self.upgrade),)


class RollIn(Event, name="RollIn"):
    """The owner rolled an upgrade into general rates.

    Crediting ends, and the owner repays the funders. An upgrade is rolled in only once.

    Fields:
        date: The upgrade is rolled in on this day, which must be within its service life.
    """

    example: ClassVar[dict[str, Any]] = {"date": "2015-01-01", "upgrade": "U1"}

    date: f.Date
    upgrade: f.Name

    def stream(self) -> str:
        return UPGRADE.of(self.upgrade)

    def mentions(self) -> Iterable[tuple[str, str]]:
        return (("upgrade", self.upgrade),)


class UpgradeTermsRevised(Event, name="UpgradeTermsRevised"):
    """An upgrade has new terms from a date.

    Give at least one term. Those that are left out stay as they were.

    Fields:
        date: The new terms hold from this day.
        annual_rr: This is the new annual revenue requirement.
        rating_mw: The upgrade can now carry this many MW.
        in_service: This is the new first day in service. It can be revised only until that day
            arrives.
        service_life_years: Crediting now ends this many years after the upgrade enters service.
        owner: This transmission owner now pays for a roll-in.
    """

    introduces = ("owner",)
    party_fields = PARTY_FIELDS | {"owner"}
    example: ClassVar[dict[str, Any]] = {
        "date": "2008-01-01",
        "upgrade": "U1",
        "annual_rr": "1080000.00",
    }

    date: f.Date
    upgrade: f.Name
    annual_rr: f.Cost | None = None
    rating_mw: f.PositiveMw | None = None
    in_service: f.Date | None = None
    service_life_years: f.Years | None = None
    owner: f.Party | None = None

    def conflicts(self) -> Iterator[Conflict]:
        if all(getattr(self, term) is None for term in REVISABLE):
            terms = joined(", ", map(Term, REVISABLE))
            yield Conflict("", "It revises nothing.", Message("Give any of {}.", terms))

    def stream(self) -> str:
        return UPGRADE.of(self.upgrade)

    def mentions(self) -> Iterator[tuple[str, str]]:
        yield "upgrade", self.upgrade
        if self.owner is not None:
            yield "party", self.owner


class CreditsAssigned(Event, name="CreditsAssigned"):
    """A funder's right to credits on an upgrade passed to another party, in whole or in part.

    Fields:
        date: The right passed on this day.
        assignor: This party gave up the right. It must be a funder on that day.
        assignee: This party is the new holder.
        percent: This part of the assignor's right passes, such as 40. It cannot be zero.
    """

    introduces = ("assignee",)
    once_unread: ClassVar[tuple[str, ...]] = ("percent",)
    example: ClassVar[dict[str, Any]] = {
        "date": "2009-01-01",
        "upgrade": "U1",
        "assignor": "PS1",
        "assignee": "PS3",
    }

    date: f.Date
    upgrade: f.Name
    assignor: f.Party
    assignee: f.Party
    percent: f.Percent = Decimal(100)

    def conflicts(self) -> Iterator[Conflict]:
        if self.assignor == self.assignee:
            yield Conflict("assignee", "It is the assignor too.", "Name the new holder.")
        if not self.percent:
            yield Conflict("percent", "It is zero.", "Give the part that passes, or leave it out.")

    def stream(self) -> str:
        return UPGRADE.of(self.upgrade)

    def mentions(self) -> Iterable[tuple[str, str]]:
        return ("upgrade", self.upgrade), ("party", self.assignor), ("party", self.assignee)
