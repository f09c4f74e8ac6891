"""What an agreement brings from before the RTO: its demand, its access and its rollover right."""

from collections.abc import Iterator
from typing import Any, ClassVar, Literal

from ledger.events import fields as f
from ledger.events.base import Conflict
from ledger.rto.events.rates import RtoTerm
from ledger.rto.rules.model import REPRICED


class PreExistingTermsListed(RtoTerm, name="PreExistingTermsListed"):
    """The terms of the contract behind a converted or non-converted agreement."""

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
    """A flexible demand base is `mw` in all from a date."""

    setting_for = ("agreement", "date")
    example: ClassVar[dict[str, Any]] = {"date": "2003-01-01", "agreement": "PT-1", "mw": "110"}

    date: f.Date
    agreement: f.Name
    mw: f.PositiveMw


class RtoServiceExtended(RtoTerm, name="RtoServiceExtended"):
    """On `date`, a customer used its rollover right. The agreement's last day is now `end`."""

    example: ClassVar[dict[str, Any]] = {
        "date": "2004-10-01",
        "agreement": "PT-1",
        "end": "2009-12-31",
    }

    date: f.Date
    agreement: f.Name
    end: f.Date


class OpenAccessRateSet(RtoTerm, name="OpenAccessRateSet"):
    """An owner's own tariff rate for firm point-to-point service, from a date."""

    setting_for = ("owner", "date")
    example: ClassVar[dict[str, Any]] = {
        "date": "2005-01-01",
        "owner": "Cascade",
        "rate_per_mw_month": "1250",
    }

    date: f.Date
    owner: f.Name
    rate_per_mw_month: f.Rate
