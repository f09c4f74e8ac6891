"""What an agreement brings from before the RTO: its demand, its access and its rollover right."""

from collections.abc import Iterator
from typing import Any, ClassVar, Literal

from ledger.events import fields as f
from ledger.events.base import Conflict
from ledger.rto.events.rates import RtoTerm
from ledger.rto.rules.model import REPRICED


class PreExistingTermsListed(RtoTerm, name="PreExistingTermsListed"):
    """These are the terms of the old contract behind a converted or non-converted agreement.

    Fields:
        mw: The contract has this demand. It is required with `point`, with `flexible_demand`, and
            with a `rollover` of `repriced`.
        point: The contract gave access to this interface point, so the agreement may export `mw`
            there without a fee.
        flexible_demand: Say yes if the contract is point-to-point and covers load growth.
            `LoadGrowthReported` then raises its Transfer Charge.
        rollover: The contract has a right to go on after its end: at its own prices
            (`keeps_prices`), or at the owner's open access rate (`repriced`).
        serves_load: Say yes if an owner needs the contract for its own load. It can then roll over
            automatically.
    """

    setting_for = ("agreement",)
    example: ClassVar[dict[str, Any]] = {
        "agreement": "PT-1",
        "mw": "100",
        "point": "South Tie",
        "flexible_demand": True,
        "rollover": "keeps_prices",
    }

    agreement: f.Name
    mw: f.PositiveMw | None = None
    point: f.Name | None = None
    flexible_demand: bool = False
    rollover: Literal["keeps_prices", "repriced"] | None = None
    serves_load: bool = False

    def conflicts(self) -> Iterator[Conflict]:
        if self.mw is None and (self.point or self.flexible_demand or self.rollover == REPRICED):
            remedy = "Give the contract's demand. Access, load growth and repricing rest on it."
            yield Conflict("mw", "It is missing.", remedy)


class LoadGrowthReported(RtoTerm, name="LoadGrowthReported"):
    """The demand under a contract that covers load growth has changed.

    Fields:
        date: The demand holds from this day.
        mw: The whole demand is now this many MW.
    """

    setting_for = ("agreement", "date")
    example: ClassVar[dict[str, Any]] = {"date": "2003-01-01", "agreement": "PT-1", "mw": "110"}

    date: f.Date
    agreement: f.Name
    mw: f.PositiveMw


class RtoServiceExtended(RtoTerm, name="RtoServiceExtended"):
    """A customer used its rollover right to lengthen an agreement.

    Fields:
        date: The customer gave notice on this day.
        end: This is the agreement's new last day.
    """

    example: ClassVar[dict[str, Any]] = {
        "date": "2004-10-01",
        "agreement": "PT-1",
        "end": "2009-12-31",
    }

    date: f.Date
    agreement: f.Name
    end: f.Date


class OpenAccessRateSet(RtoTerm, name="OpenAccessRateSet"):
    """An owner's own tariff has a new rate for firm point-to-point service.

    Fields:
        date: The rate holds from this day.
        rate_per_mw_month: The rate is this many dollars for each MW in a month.
    """

    setting_for = ("owner", "date")
    example: ClassVar[dict[str, Any]] = {
        "date": "2005-01-01",
        "owner": "Cascade",
        "rate_per_mw_month": "1250",
    }

    date: f.Date
    owner: f.Name
    rate_per_mw_month: f.Rate
