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
    """A sponsor's payment for an upgrade, or the study or designated resource that funds it.

    `present_worth` with `discount_rate_percent` may stand in place of `annual_rr`. With a
    `repayment` of bill_credits or level, the payment is an advance that the provider repays.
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
    repayment: Literal["z2", "bill_credits", "level"] | None = None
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
    """A generator paid transmission charges that do not depend on usage. They repay its advance."""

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
    """The owner rolled an upgrade into general rates."""

    example: ClassVar[dict[str, Any]] = {"date": "2015-01-01", "upgrade": "U1"}

    date: f.Date
    upgrade: f.Name

    def stream(self) -> str:
        return UPGRADE.of(self.upgrade)

    def mentions(self) -> Iterable[tuple[str, str]]:
        return (("upgrade", self.upgrade),)


class UpgradeTermsRevised(Event, name="UpgradeTermsRevised"):
    """New terms for an upgrade from a date. Terms left out stay as they were."""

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
    """A funder's right to credits on an upgrade, or `percent` of it, passed to another party."""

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
