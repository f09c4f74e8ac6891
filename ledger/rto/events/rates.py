"""What sets the RTO's rates: owners, their filings, system peaks, the pool and the budget."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from decimal import Decimal
from typing import Annotated, Any, ClassVar

from pydantic import PlainValidator

from ledger.core.days import Day
from ledger.core.errors import quoted
from ledger.core.streams import Stale, StreamKind
from ledger.core.wording import with_terms
from ledger.events import fields as f
from ledger.events.base import Conflict, Event, Part
from ledger.rto.rules.form_1 import DEBT, OPERATING, RESERVE, group_of

RTO = StreamKind("rto", Stale.CHARGES | Stale.EARLIER)
# Its only stream.
TERMS = "terms"
NOTHING = Decimal("0.00")


def _read_account(value: object) -> str:
    text = f.read_name(value).lower().replace("_", " ")
    if text == DEBT:
        return text
    if not re.fullmatch(r"[1-9]\d\d(\.\d{1,6})?", text, re.ASCII):
        remedy = f"Write a Form 1 number, such as 561 or 408.1, or the words {DEBT!r}."
        raise f.Invalid(f"{quoted(value)} is not an account.", remedy)
    return text


Year = Annotated[int, f.whole(f.FIRST_YEAR, f.LAST_YEAR), f.Kind("number")]
Quantity = Annotated[Decimal, f.within(0, 10**12), f.AS_DIGITS, f.Kind("number")]
Divisor = Annotated[Decimal, f.within(0, 10**12, above=True), f.AS_DIGITS, f.Kind("number")]
AccountNumber = Annotated[str, PlainValidator(_read_account, str), f.Kind("name")]


def _twice(field: str, what: str, keys: Iterable[Hashable]) -> Iterator[Conflict]:
    if repeated := [str(key) for key, count in Counter(keys).items() if count > 1]:
        problem = f"It has more than one row for {', '.join(repeated[:12])}."
        yield Conflict(field, problem, f"Give each {what} once.")


class RtoTerm(Event):
    """Rates depend on one another, so all that sets them is judged as one stream."""

    def stream(self) -> str:
        return RTO.of(TERMS)


class ReferenceRevenue(Part):
    """One year of an owner's revenue before the RTO.

    Fields:
        year: The revenue is for this calendar year.
        revenue: The owner earned this much from short-term and non-firm service to others than its
            affiliates.
    """

    year: Year
    revenue: f.Cost


class TransmissionOwnerJoined(RtoTerm, name="TransmissionOwnerJoined"):
    """The RTO began service over an owner's lines. The first to join starts its operations.

    Fields:
        date: The owner joined on this day.
        adjusts_transfers: Say yes if the owner has elected that its Transfer Charges move with its
            later filings of costs.
        revenues: There is one row for each year from 1999 through the last full year before
            operations. Their mean is the owner's target in the revenue pool.
    """

    example: ClassVar[dict[str, Any]] = {
        "date": "2001-01-01",
        "owner": "Cascade",
        "adjusts_transfers": True,
        "revenues": [{"year": 1999, "revenue": "900000"}, {"year": 2000, "revenue": "1100000"}],
    }

    date: f.Date
    owner: f.Name
    adjusts_transfers: bool
    revenues: tuple[ReferenceRevenue, ...] = ()

    def conflicts(self) -> Iterator[Conflict]:
        return _twice("revenues", "year", (row.year for row in self.revenues))


class CompanyRatePeriodSet(RtoTerm, name="CompanyRatePeriodSet"):
    """The Company Rate Period ends on a day, which the draft tariff leaves to another agreement.

    Fields:
        end: This is the period's last day.
    """

    setting_for = ()
    example: ClassVar[dict[str, Any]] = {"end": "2011-12-14"}

    end: f.Date


class CompanyCostsFiled(RtoTerm, name="CompanyCostsFiled"):
    """An owner filed the annual figures that set its Company Rate.

    Fields:
        date: The figures are in force from this day.
        company_costs: The owner's Company Costs are this much a year.
        company_mw_months: This is the sum of a year's twelve monthly billing demands of Company
            Load, which is the load that pays the owner's rate.
        interconnected_mw_months: This is the same sum for Interconnected Load, of which Company
            Load is a part.
        non_converted_revenue: The owner receives this much a year under non-converted agreements.
        non_converted_costs: The owner pays this much a year under non-converted agreements.
        facility_sharing: Facility sharing adds this much a year to the rate's costs. A negative
            amount lowers them.
        toa_costs: The owner has these costs a year under its Transmission Operating Agreement (TOA)
            with the RTO.
        merchant_revenue: The owner's own trading arm paid this much for access at the owner's
            points. The default is the ledger's figure for the calendar year before.
        pool_allocation: The owner received this much from the Replacement Revenue Pool. The default
            is the ledger's figure for the calendar year before.
    """

    setting_for = ("owner", "date")
    example: ClassVar[dict[str, Any]] = {
        "date": "2001-01-01",
        "owner": "Cascade",
        "company_costs": "60000000.00",
        "company_mw_months": "36000",
        "interconnected_mw_months": "48000",
    }

    date: f.Date
    owner: f.Name
    company_costs: f.Cost
    company_mw_months: Divisor
    interconnected_mw_months: Divisor
    non_converted_revenue: f.Cost = NOTHING
    non_converted_costs: f.Cost = NOTHING
    facility_sharing: f.Money = NOTHING
    toa_costs: f.Cost = NOTHING
    merchant_revenue: f.Cost | None = None
    pool_allocation: f.Money | None = None

    def conflicts(self) -> Iterator[Conflict]:
        if self.company_mw_months > self.interconnected_mw_months:
            problem = with_terms(
                f"It is above `interconnected_mw_months`, {self.interconnected_mw_months:,}."
            )
            remedy = "Company Load is a part of Interconnected Load. Check both figures."
            yield Conflict("company_mw_months", problem, remedy)


class MonthlyPeak(Part):
    """Internal load and exports in the hour of a month's system peak.

    Fields:
        month: The peak was in this month.
        load_mw: Internal load was this many MW in the hour of the peak.
        export_mw: Exports were this many MW in that hour.
    """

    month: f.MonthLabel
    load_mw: f.PositiveMw
    export_mw: f.Mw


class SystemPeaksReported(RtoTerm, name="SystemPeaksReported"):
    """Twelve monthly system peaks were reported, which set the access fee.

    Fields:
        date: The peaks set the fee from this day.
        peaks: There is one row for each of twelve months in a row.
    """

    setting_for = ("date",)
    example: ClassVar[dict[str, Any]] = {
        "date": "2001-01-01",
        "peaks": [
            {"month": f"2000-{month:02}", "load_mw": "5400", "export_mw": "600"}
            for month in range(1, 13)
        ],
    }

    date: f.Date
    peaks: tuple[MonthlyPeak, ...]

    def conflicts(self) -> Iterator[Conflict]:
        yield from _twice("peaks", "month", (peak.month for peak in self.peaks))
        given = {int(peak.month[:4]) * 12 + int(peak.month[5:]) - 1 for peak in self.peaks}
        wanted = range(min(given, default=0), min(given, default=0) + 12)
        missing = [f"{n // 12}-{n % 12 + 1:02}" for n in wanted if given and n not in given]
        if missing or len(given) != 12:
            problem = (
                f"It lacks {', '.join(missing)}." if missing else f"It has {len(given)} months."
            )
            yield Conflict("peaks", problem, "Give twelve months in a row.")


class LongTermContractExpired(RtoTerm, name="LongTermContractExpired"):
    """An owner's long-term contract ended, which raises the revenue pool's target.

    Fields:
        date: This was the contract's last day.
        contract: This names the contract.
        commenced: The contract began on this day.
        reference_revenue: The contract earned this much in the last full year before the RTO's
            operations. Give either this or `full_year_revenue`.
        full_year_revenue: The contract earned this much in a full year. It is required if the
            contract began after 1 January of the last full year before operations.
    """

    years_ahead = None
    example: ClassVar[dict[str, Any]] = {
        "date": "2001-12-31",
        "owner": "Cascade",
        "contract": "LT-7",
        "commenced": "1990-01-01",
        "reference_revenue": "250000.00",
    }

    date: f.Date
    owner: f.Name
    contract: f.Name
    commenced: f.Date
    reference_revenue: f.Cost | None = None
    full_year_revenue: f.Cost | None = None

    def conflicts(self) -> Iterator[Conflict]:
        if self.commenced > self.date:
            yield Conflict(
                "commenced", f"It is after the expiry, {self.date}.", "Check both dates."
            )


class PoolRevenueCollected(RtoTerm, name="PoolRevenueCollected"):
    """The Replacement Revenue Pool collected these amounts in a year.

    Fields:
        year: The amounts are for this calendar year.
        fto_auctions: Auctions of financial transmission options (FTOs) raised this much.
        congestion_net: Congestion brought in this much, net of its costs. It may be negative.
        access_fees: Access fees raised this much. The default is what the ledger billed for the
            year.
        backstop_fees: Backstop fees raised this much. The default is what the ledger billed for the
            year.
    """

    setting_for = ("year",)
    example: ClassVar[dict[str, Any]] = {
        "year": 2001,
        "fto_auctions": "400000.00",
        "congestion_net": "-25000.00",
    }

    year: Year
    fto_auctions: f.Cost
    congestion_net: f.Money
    access_fees: f.Cost | None = None
    backstop_fees: f.Money | None = None

    def day(self) -> Day:
        return dt.date(self.year, 12, 31).toordinal()


class BudgetAccount(Part):
    """One account of the RTO's budget.

    Fields:
        account: Give a FERC Form 1 number, such as 561 or 408.1, or the words `debt service`.
        amount: The whole account comes to this much.
        excluded: Exhibit J leaves out this part of the amount, such as the cost of managing
            congestion.
    """

    account: AccountNumber
    amount: f.Money
    excluded: f.Money = NOTHING

    def conflicts(self) -> Iterator[Conflict]:
        if not min(NOTHING, self.amount) <= self.excluded <= max(NOTHING, self.amount):
            problem = f"It is not a part of the account's amount, {self.amount:,}."
            yield Conflict("excluded", problem, "Give the whole account as amount.")


class GridBudgetAdopted(RtoTerm, name="GridBudgetAdopted"):
    """The RTO adopted a year's budget, which sets the Grid Management Charge.

    Fields:
        date: The budget is in force from this day.
        load_mwh: The year's loads are expected to take this many MWh.
        export_mwh: The year's exports are expected to be this many MWh.
        accounts: There is one row for each account. The reserve (128) is required, and so is an
            operating expense (560 to 574, 901 to 917, 920 to 935, or 408.1).
    """

    setting_for = ("date",)
    example: ClassVar[dict[str, Any]] = {
        "date": "2001-01-01",
        "load_mwh": "36000000",
        "export_mwh": "4000000",
        "accounts": [
            {"account": "561", "amount": "9000000.00", "excluded": "1000000.00"},
            {"account": "128", "amount": "1200000.00"},
        ],
    }

    date: f.Date
    load_mwh: Divisor
    export_mwh: Quantity
    accounts: tuple[BudgetAccount, ...]

    def conflicts(self) -> Iterator[Conflict]:
        yield from _twice("accounts", "account", (row.account for row in self.accounts))
        groups = {group_of(row.account) for row in self.accounts}
        if RESERVE not in groups:
            remedy = "Give the reserve projected for the end of the year before, even if it is 0."
            yield Conflict("accounts", "Account 128 is missing.", remedy)
        if groups.isdisjoint(OPERATING):
            remedy = "Give accounts 560 to 574, 901 to 917, 920 to 935 or 408.1."
            yield Conflict("accounts", "It has no operating expenses.", remedy)
