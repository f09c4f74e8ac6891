"""Shapes in which people keep tables, turned into a row for each event or for each of its items.

    Request | Upgrade | 20SP | 21SP                        a row for each summer's impact
    Request | Queued | Agreement signed | Withdrawn        an event for each date that is filled
    Upgrade | Annual RR | Life     and, on another sheet,  the terms join each payment
    Upgrade | Date | Sponsor | Amount
    Repayment: "5-yr level"                                a way of repayment, and its years

Every row keeps its own line, so a fault or a doubt points into the file as it is.
"""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from commands.intake import inference
from commands.intake.blocks import IGNORED, Block
from commands.intake.grid import Cell, is_blank, key_of, text_in
from commands.intake.vocabulary import BESIDE_A_REPAYMENT
from ledger.core.errors import quoted
from ledger.cost_allocation.events.studies import (
    RedispatchChosen,
    RequestWithdrawn,
    ServiceRequested,
    StudyAgreementExecuted,
    UpgradeEstimated,
)
from ledger.crediting.events import (
    AggregateStudyClosed,
    CreditPaid,
    TransmissionChargePaid,
    UpgradeFunded,
)
from ledger.crediting.events.upgrades import TERMS
from ledger.events.base import Event

_SUMMER = re.compile(
    r"(?:impacts?)?(?:mw)?(?:summer|sp)?(?:peak)?(20\d\d|\d\d(?=s))"
    r"(?:summer|sum|sp|s)?(?:peak)?(?:impacts?)?(?:mw)?"
)
_REPAYMENT = re.compile(
    r"(?i)(?:(?P<years>\d\d?)[- ]?(?:yrs?|years?)\.?,? )?(?P<way>[a-z][a-z _-]{0,40}?)"
    r"(?:(?:,| over)? (?P<later_years>\d\d?)[- ]?(?:yrs?|years?))?"
    r"(?P<cap>[,;]? \(?(?:with a )?cap(?:ped)?\b[^,;]*(?:,\d[^,;]*)*)?"
)


class Milestone(NamedTuple):
    """A tracker's column of dates: the key of its heading, and the event that each date gives."""

    heading: str
    event_type: type[Event]
    values: Mapping[str, str] = {}


_SIGNED = "(agreement)?(signed|executed)"
_MILESTONES = (
    Milestone("queued?|requested|request", ServiceRequested),
    Milestone(
        f"(a?fsa|facilit(y|ies)(study)?){_SIGNED}",
        StudyAgreementExecuted,
        {"agreement": "facilities"},
    ),
    Milestone(
        f"(a?sisa|(system)?impact(study)?|study)?{_SIGNED}",
        StudyAgreementExecuted,
        {"agreement": "system_impact"},
    ),
    Milestone("withdrawn|withdrawal|withdrew", RequestWithdrawn),
    Milestone("redispatch(chosen|elected)", RedispatchChosen),
)


def reshaped(blocks: list[Block], notes: list[str]) -> list[Block]:
    """A table that names its rows' types is taken as it stands."""
    tables: list[Block] = []
    for block in blocks:
        if inference.type_column(block) is not None or not block.lines:
            tables.append(block)
        else:
            tables += _by_summer(block, notes) or _by_milestone(block, notes) or [block]
            _notice_upgrades(block)
        _name_repayment_terms(block, notes)
        _split_repayments(block, notes)
    payments = [table for table in tables if _may_be_funding(table)]
    if any(table.is_partial for table in tables) and len(payments) == 1:
        payments[0].event_type = UpgradeFunded
    return tables


def _fields(event_type: type[Event], block: Block) -> set[str]:
    matched = inference.matched(event_type, block, roles=False)
    return {slot.heading for slot in matched.values()} | set(block.options.fixed)


def _by_summer(block: Block, notes: list[str]) -> list[Block]:
    summers = {at: m[1] for at, key in enumerate(block.keys) if (m := _SUMMER.fullmatch(key))}
    fields = _fields(AggregateStudyClosed, block) if summers else set()
    if not {"service", "upgrade"} <= fields or fields & {"impact_mw", "summer"}:
        return []
    filled = [
        (row, at)
        for row in range(len(block.lines))
        for at in summers
        if not is_blank(block.columns[at][row])
    ]
    table = block.with_rows([row for row, _ in filled], hiding=summers)
    table.add_column("impact_mw", *(block.columns[at][row] for row, at in filled))
    table.add_column("summer", *(f"20{summers[at][-2:]}" for _, at in filled))
    table.event_type = AggregateStudyClosed
    block.spread |= dict.fromkeys(summers, "impact_mw")
    first, last = block.headings[min(summers)], block.headings[max(summers)]
    notes.append(f"{block.place}: read {first} to {last} as each summer's impact.")
    return [table]


def _by_milestone(block: Block, notes: list[str]) -> list[Block]:
    dated = dict(_milestones(block))
    is_tracker = any(one.event_type is not ServiceRequested for one in dated.values())
    if not is_tracker or not {"study", "service"} <= _fields(RequestWithdrawn, block):
        return []
    if inference.named_type(block) not in (None, ServiceRequested) or "upgrade" in _fields(
        UpgradeFunded, block
    ):
        return []
    naming = {
        at
        for at, slot in inference.matched(RequestWithdrawn, block, roles=False).items()
        if slot.field in ("study", "service")
    }
    rows = range(len(block.lines))
    undated = {row for row in rows if all(_is_open(block.columns[at][row]) for at in dated)}
    tables = []
    for at, (_, event_type, values) in dated.items():
        # The request has the row's other cells. A row with no date at all is a fault in the first.
        others = dated.keys() if event_type is ServiceRequested else range(len(block.keys))
        own = [row for row in rows if not _is_open(block.columns[at][row]) or row in undated]
        table = block.with_rows(own, hiding=set(others) - naming - {at})
        table.keys[at], table.event_type, undated = "date", event_type, set()
        for field, value in values.items():
            table.add_column(field, block.options.fixed.get(field, value))
        # The dates say where a request stands, so "Withdrawn" as its status voids nothing.
        table.applied |= {n for n, key in enumerate(table.keys) if key.endswith("status")}
        tables.append(table)
        block.spread[at] = "date"
        told = " ".join([event_type.type_name, *(f"({value})" for value in values.values())])
        notes.append(f"{block.place}: read each date under {block.headings[at]} as {told}.")
    return tables


def _is_open(cell: Cell) -> bool:
    """What a tracker has for a step that has not come."""
    return isinstance(cell, str) and key_of(cell) in (
        "",
        "tbd",
        "tba",
        "na",
        "no",
        "none",
        "pending",
    )


def _milestones(block: Block) -> Iterator[tuple[int, Milestone]]:
    for at, key in enumerate(block.keys):
        bare = re.sub("^date|(date|on)$", "", key)
        milestone = next((one for one in _MILESTONES if re.fullmatch(one.heading, bare)), None)
        cells = [cell for cell in block.distinct[at] if not _is_open(cell)] if milestone else []
        if milestone and (any(map(inference.is_date, cells)) or not cells):
            yield at, milestone


def _notice_upgrades(block: Block) -> None:
    """A table of upgrades with no date is a study's estimates, or the terms of their funding."""
    if inference.named_type(block) not in (None, UpgradeFunded):
        return
    funding = _fields(UpgradeFunded, block)
    if {"study", "upgrade", "needed"} <= _fields(UpgradeEstimated, block):
        block.event_type = UpgradeEstimated
    elif "upgrade" in funding and not funding & {"date", "amount", "study"}:
        # Any other column of dates may be the funding's own, under a heading that is not known.
        matched = inference.matched(UpgradeFunded, block, roles=False)
        others = (at for at, key in enumerate(block.keys) if at not in matched and key != IGNORED)
        if len(funding & set(TERMS)) > 1 and not any(inference.has_dates(block, n) for n in others):
            block.event_type, block.is_partial = UpgradeFunded, True


def _name_repayment_terms(block: Block, notes: list[str]) -> None:
    """Beside a way of repayment, a plain Term or Cap can only be that of the repayment."""
    given = {slot.field for slot in inference.matched(UpgradeFunded, block, roles=False).values()}
    for at, key in enumerate(block.keys if "repayment" in given else ()):
        if (field := BESIDE_A_REPAYMENT.get(key)) and field not in given:
            given.add(field)
            block.keys[at] = key_of(field)
            notes.append(f"{block.place}: read the column {quoted(block.headings[at])} as {field}.")


def _split_repayments(block: Block, notes: list[str]) -> None:
    """A cell such as "5-yr level, cap $60k/MW" gives a way of repayment and its years.

    It is left as it is, to be refused, if its row has no cap in dollars or has other years.
    """
    at = {s.field: n for n, s in inference.matched(UpgradeFunded, block, roles=False).items()}
    cells = block.distinct[at["repayment"]] if "repayment" in at else ()
    phrases = {cell: _REPAYMENT.fullmatch(text_in(cell).strip()) for cell in cells}
    phrases = {cell: one for cell, one in phrases.items() if one and one[0] != one["way"]}
    if not phrases:
        return
    if "repayment_years" not in at:
        at["repayment_years"] = len(block.keys)
        block.add_column("repayment_years", *[""] * len(block.lines))
    ways: dict[int, Cell] = {}
    years: dict[int, Cell] = {}
    for row, cell in enumerate(block.columns[at["repayment"]]):
        if (phrase := phrases.get(cell)) is None:
            continue
        given = text_in(block.columns[at["repayment_years"]][row])
        stated = phrase["years"] or phrase["later_years"]
        has_cap = "repayable_cap" in at and not is_blank(block.columns[at["repayable_cap"]][row])
        if (has_cap or not phrase["cap"]) and given in ("", stated or given):
            ways[row], years[row] = phrase["way"], stated or given
            told = f"{phrase['way']} over {years[row]} years" if years[row] else phrase["way"]
            capped = ", with the cap in its own column" if phrase["cap"] else ""
            notes.append(f"{block.place}: read {quoted(cell)} as {told}{capped}.")
    block.put(at["repayment"], ways)
    block.put(at["repayment_years"], years)


def _may_be_funding(block: Block) -> bool:
    if block.event_type or "type" in block.keys or inference.hinted(TransmissionChargePaid, block):
        return False
    matched = inference.matched(CreditPaid, block, roles=False).values()
    has_payer = "customer" in _fields(ServiceRequested, block)
    return not has_payer and {slot.heading for slot in matched} - {"id", "note"} == {
        "date",
        "upgrade",
        "amount",
    }
