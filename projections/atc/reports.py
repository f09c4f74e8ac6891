"""ATC with every term of its formulas, and whether a request fits."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import Annotated, NamedTuple

from ledger.atc.rules.formula import FIRM, NON_FIRM, Capability
from ledger.core.days import date_of
from ledger.core.errors import LedgerError, quoted
from ledger.core.money import ZERO, Exact, exact, trimmed
from ledger.core.wording import Message, Option
from ledger.events.fields import MAX_DECIMALS, Kind
from ledger.store.view import LogView
from projections.atc.outlook import Outlook, Question
from projections.atc.path import Path, rated_paths, shown
from projections.report.as_of import takes_as_of
from projections.report.table import Column, Table

Now = Annotated[
    dt.datetime | None, "The moment from which the horizons are counted. Default: the present."
]
Prescheduled = Annotated[
    dt.date | None, "The operating horizon's last day, as before a weekend. Default: tomorrow."
]
_END = "A last day, or the time at which it stops."


class Atc(NamedTuple):
    """Each row is one path's available transfer capability (ATC) for one period, in MW.

    Fields:
        start: The period starts at this time.
        end: The period stops at this time.
        horizon: The period is in the scheduling, the operating or the planning horizon.
        ttc_mw: This is the total transfer capability (TTC): the rating with its upgrades, or the
            limit that replaces it.
        etc_firm_mw: Existing firm commitments (ETC) hold this much. It is the sum of the six fields
            from `native_load_mw` to `other_mw`.
        cbm_mw: This much is held as capacity benefit margin (CBM). None is held without a request.
        trm_mw: This much is held as transmission reliability margin (TRM).
        postbacks_firm_mw: Services have released this much firm capacity.
        counterflows_firm_mw: Counterflows add nothing to firm ATC, so this is always zero.
        firm_atc: This much can still be sold as firm service.
        etc_non_firm_mw: Existing non-firm commitments hold this much. It is the sum of the four
            kinds of non-firm commitment below.
        cbm_scheduled_mw: This part of the CBM is scheduled.
        trm_unreleased_mw: This part of the TRM is not for non-firm sale: none in the scheduling and
            operating horizons, and otherwise all.
        postbacks_non_firm_mw: This is all released capacity. In the scheduling and operating
            horizons it also has the firm capacity that is not scheduled.
        counterflows_non_firm_mw: This much is scheduled against the path. It counts only in the
            scheduling and operating horizons.
        non_firm_atc: This much can still be sold as non-firm service.
        native_load_mw: Native load holds this much firm capacity.
        network_mw: Network service holds this much firm capacity.
        grandfathered_mw: Grandfathered contracts hold this much firm capacity.
        point_to_point_mw: Point-to-point service holds this much firm capacity.
        rollover_mw: This much firm capacity is held for services that may be renewed.
        other_mw: Other uses hold this much firm capacity.
        non_firm_network_mw: Network service holds this much non-firm capacity.
        non_firm_grandfathered_mw: Grandfathered contracts hold this much non-firm capacity. It is
            zero unless an earlier release took such a set-aside.
        non_firm_point_to_point_mw: Point-to-point service holds this much non-firm capacity.
        non_firm_other_mw: Other uses hold this much non-firm capacity. It is zero unless an earlier
            release took such a set-aside.
        oversold: This says which ATC is below zero: the firm, the non-firm or both.
    """

    path: str
    start: Annotated[dt.datetime, Column("From")]
    end: Annotated[dt.datetime | None, Column(hidden=True)]
    horizon: str
    ttc_mw: Annotated[Decimal, Column("TTC")]
    etc_firm_mw: Annotated[Decimal, Column("ETC F")]
    cbm_mw: Annotated[Decimal, Column("CBM")]
    trm_mw: Annotated[Decimal, Column("TRM")]
    postbacks_firm_mw: Annotated[Decimal, Column("Postback F")]
    counterflows_firm_mw: Annotated[Decimal, Column("Counter F")]
    firm_atc: Annotated[Decimal, Column("Firm ATC")]
    etc_non_firm_mw: Annotated[Decimal, Column("ETC NF", starts_block=True)]
    cbm_scheduled_mw: Annotated[Decimal, Column("CBM S")]
    trm_unreleased_mw: Annotated[Decimal, Column("TRM U")]
    postbacks_non_firm_mw: Annotated[Decimal, Column("Postback NF")]
    counterflows_non_firm_mw: Annotated[Decimal, Column("Counter NF")]
    non_firm_atc: Annotated[Decimal, Column("Non-firm ATC")]
    native_load_mw: Annotated[Decimal, Column("NL F", starts_block=True)]
    network_mw: Annotated[Decimal, Column("NITS F")]
    grandfathered_mw: Annotated[Decimal, Column("GF F")]
    point_to_point_mw: Annotated[Decimal, Column("PTP F")]
    rollover_mw: Annotated[Decimal, Column("ROR F")]
    other_mw: Annotated[Decimal, Column("OS F")]
    non_firm_network_mw: Annotated[Decimal, Column("NITS NF", optional=True)]
    non_firm_grandfathered_mw: Annotated[Decimal, Column("GF NF", optional=True)]
    non_firm_point_to_point_mw: Annotated[Decimal, Column("PTP NF", optional=True)]
    non_firm_other_mw: Annotated[Decimal, Column("OS NF", optional=True)]
    oversold: Annotated[str | None, Column(optional=True)]


class Fit(NamedTuple):
    """Each row is a period in which the request does not fit. If it fits, one row has its term.

    Fields:
        start: The period starts at this time.
        end: The period stops at this time.
        fits: It is true if the request fits in this period.
        requested_mw: The request is for this many MW.
        available_mw: This many MW are available to it.
        short_mw: The path is short by this many MW.
        curtailable_mw: This many MW of a non-firm request are above non-firm ATC, and are
            curtailed before their hour unless firm schedules fall.
    """

    path: Annotated[str, Column(hidden=True)]
    start: Annotated[dt.datetime, Column("From")]
    end: Annotated[dt.datetime, Column("Until")]
    fits: Annotated[bool, Column(hidden=True)]
    requested_mw: Annotated[Decimal, Column("Requested MW")]
    available_mw: Annotated[Decimal, Column("Available MW")]
    short_mw: Annotated[Decimal, Column("Short MW")]
    curtailable_mw: Annotated[Decimal, Column("Curtailable MW", optional=True)]


class _Offer(NamedTuple):
    available: Exact
    curtailable: Exact


@takes_as_of
def atc(
    log: LogView,
    *,
    path: Annotated[str | None, "Only this path."] = None,
    at: Annotated[dt.datetime | None, "The time of use, on the path's clock. Default: now."] = None,
    to: Annotated[dt.date | None, Kind("moment"), f"Show each change until then. {_END}"] = None,
    now: Now = None,
    prescheduled: Prescheduled = None,
) -> Table[Atc]:
    """Firm and non-firm available transfer capability, with every term.

    The report "atc check" says whether a request fits.
    """
    rows: list[Atc] = []
    notes: list[str] = []
    warnings: list[str] = []
    for name in rated_paths(log) if path is None else [path]:
        rated = Path(log, name)
        if path is None and (at or now or dt.date.today()).toordinal() < rated.rated_from:
            notes.append(f"{quoted(name)} is not rated until {date_of(rated.rated_from)}.")
            continue
        outlook = Outlook(rated, Question(at, to, now, prescheduled))
        own = list(_atc_rows(outlook, is_moment=to is None))
        rows += own
        until = f" The last row holds until {outlook.when(outlook.stop)}." if to else ""
        notes += [f"Horizons are counted from {outlook.when(outlook.now)}.{until}", *outlook.notes]
        warnings += [*outlook.warnings, *_oversold(own)]
    if rows:
        notes.append("F is firm, NF non-firm, S scheduled and U unreleased.")
    title = "Available transfer capability in MW" + (f", {path}" if path else "")
    return Table(Atc, rows, title, group_by="path", notes=dict.fromkeys(notes), warnings=warnings)


@takes_as_of
def atc_check(
    log: LogView,
    *,
    path: Annotated[str, "The path."],
    mw: Annotated[Decimal, "The MW requested."],
    from_: Annotated[dt.datetime, "The first day, or the time at which it starts."],
    to: Annotated[dt.date, Kind("moment"), _END],
    non_firm: Annotated[bool, "The request is for non-firm service."] = False,
    renews: Annotated[str | None, "The service whose rollover right the request uses."] = None,
    now: Now = None,
    prescheduled: Prescheduled = None,
) -> Table[Fit]:
    """Whether a request fits over its whole term, and if not, when and by how many MW.

    The command's exit status is 1 if it does not.
    """
    if mw <= 0:
        raise LedgerError(
            Message("A request for {} MW is no request. Give {} above zero.", mw, Option("mw"))
        )
    outlook = Outlook(Path(log, path), Question(from_, to, now, prescheduled, renews))
    wanted, local = exact(mw), outlook.clock.local

    def offer(each: Capability) -> _Offer:
        if non_firm:
            return _Offer(each.non_firm_for_sale, each.curtailable(wanted))
        return _Offer(each.firm_atc, ZERO)

    def row(start: int, stop: int, found: _Offer) -> Fit:
        short = max(wanted - found.available, ZERO)
        figures = map(_mw, (found.available, short, found.curtailable))
        return Fit(path, local(start), local(stop), not short, mw, *figures)

    offered = [(start, stop, offer(each)) for start, stop, each in outlook.stretches()]
    runs = ((list(run), found) for found, run in groupby(offered, lambda each: each[2]))
    rows = [row(run[0][0], run[-1][1], found) for run, found in runs if found.available < wanted]
    cut_from, _, most = max(offered, key=lambda each: each[2].curtailable)
    request = f"{mw:,} MW of {'non-firm' if non_firm else 'firm'} service on {path}"
    if rows:
        worst = max(rows, key=lambda each: each.short_mw)
        title = f"{request} does not fit"
        note = f"It is short by {worst.short_mw:,} MW at most, from {shown(worst.start)}."
    else:
        start, _, least = min(offered, key=lambda each: each[2].available)
        least = least._replace(curtailable=most.curtailable)
        rows, title = [row(outlook.start, outlook.stop, least)], f"{request} fits"
        note = f"The least that is available is shown, from {outlook.when(start)}."
    notes = [f"{note} Horizons are counted from {outlook.when(outlook.now)}.", *outlook.notes]
    if most.curtailable:
        notes.append(
            "In the scheduling horizon, non-firm service is sold up to TTC. Up to "
            f"{_mw(most.curtailable):,} MW, from {outlook.when(cut_from)}, is above non-firm ATC, "
            "and is curtailed before its hour unless firm schedules fall."
        )
    return Table(Fit, rows, title, notes=notes, warnings=outlook.warnings)


def _mw(number: Exact) -> Decimal:
    # Every term is a sum of posted decimals, so nothing is rounded at their own limit.
    return trimmed(number, MAX_DECIMALS)


def _figures(each: Capability) -> list[Exact]:
    return [
        *(each.ttc, each.etc_firm, each.cbm, each.trm),
        *(each.postbacks_firm, each.counterflows_firm, each.firm_atc),
        *(each.etc_non_firm, each.cbm_scheduled, each.trm_unreleased),
        *(each.postbacks_non_firm, each.counterflows_non_firm, each.non_firm_atc),
        *(each.mw(term) for term in (*FIRM, *NON_FIRM)),
    ]


def _atc_rows(outlook: Outlook, is_moment: bool) -> Iterator[Atc]:
    """Neighbouring stretches with the same figures make one row."""
    local = outlook.clock.local
    alike = groupby(outlook.stretches(), lambda s: (s.capability.horizon, _figures(s.capability)))
    for (horizon, figures), (*run,) in alike:
        each, end = run[0].capability, None if is_moment else local(run[-1].stop)
        below = {"firm": each.firm_atc < 0, "non-firm": each.non_firm_atc < 0}
        oversold = "both" if all(below.values()) else next((k for k in below if below[k]), None)
        place = outlook.path.name, local(run[0].start), end, horizon
        yield Atc._make([*place, *map(_mw, figures), oversold])


def _oversold(rows: list[Atc]) -> Iterator[str]:
    for kind, field in (("firm", "firm_atc"), ("non-firm", "non_firm_atc")):
        lowest = min(rows, key=attrgetter(field))
        if (mw := getattr(lowest, field)) < 0:
            yield f"{lowest.path} is oversold: {kind} ATC is {mw:,} MW at {shown(lowest.start)}."
