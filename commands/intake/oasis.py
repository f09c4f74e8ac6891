"""OASIS reservation exports, as the rows of ServiceCommenced events."""

import datetime as dt
from typing import Any, Literal
from zoneinfo import ZoneInfo

from commands.intake.grid import key_of
from commands.intake.kinds import Slot
from ledger.core.days import years_after
from ledger.core.errors import quoted
from ledger.core.wording import Message, Option
from ledger.events.fields import Invalid, read_moment

REFERENCE = "assignmentref"
# Those that only rename a field become that field. The rest are worked on by `translate`.
SLOTS = {
    key_of(heading): Slot(name, name, kind, False)
    for heading, name, kind in (
        ("ASSIGNMENT_REF", "service", "name"),
        ("CUSTOMER_CODE", "customer", "party"),
        ("CAPACITY_GRANTED", "mw", "number"),
        ("POINT_OF_RECEIPT", "por", "name"),
        ("POINT_OF_DELIVERY", "pod", "name"),
        ("SERVICE_INCREMENT", "SERVICE_INCREMENT", "text"),
        ("TS_CLASS", "TS_CLASS", "text"),
        ("TS_TYPE", "TS_TYPE", "text"),
        ("START_TIME", "START_TIME", "moment"),
        ("STOP_TIME", "STOP_TIME", "moment"),
        ("TIME_QUEUED", "TIME_QUEUED", "moment"),
        ("STATUS", "STATUS", "text"),
        ("CONTINUATION_FLAG", "CONTINUATION_FLAG", "flag"),
        ("REQUEST_TYPE", "REQUEST_TYPE", "text"),
        ("RELATED_REF", "RELATED_REF", "name"),
        ("REASSIGNED_REF", "REASSIGNED_REF", "name"),
    )
}
_CARRIED = (
    *("service", "customer", "STATUS", "SERVICE_INCREMENT", "TS_CLASS", "TS_TYPE", "rate_per"),
    *("REQUEST_TYPE", "RELATED_REF", "REASSIGNED_REF", "START_TIME", "STOP_TIME"),
)
# The unit of a rate that comes without one.
USUAL_RATE_PER = "usual rate_per"
_INCREMENTS = {"hourly": "hour", "daily": "day", "weekly": "week", "monthly": "month"}
_INCREMENTS |= {"yearly": "year"}
_NOT_IN_FORCE = (
    *("queued", "invalid", "received", "study", "refused", "counteroffer", "rebid"),
    *("superseded", "accepted", "declined", "withdrawn", "displaced", "annulled", "retracted"),
    *("craccepted", "crcounteroffer"),
)


def is_confirmed(status: Any) -> bool:
    """A status that OASIS does not have is a fault, since it may be a mistyped CONFIRMED."""
    if isinstance(status, Invalid):
        raise status
    if key_of(status or "") not in ("confirmed", *_NOT_IN_FORCE):
        problem = f"{quoted(status)} is no OASIS status." if status else "It is blank."
        raise Invalid(problem, "Write CONFIRMED for a reservation to post.")
    return key_of(status) == "confirmed"


def continued(row: dict[str, Any], before: dict[str, Any]) -> dict[str, Any]:
    """A row that continues the one before it repeats little but its times and capacity."""
    same = row.get("service") in (None, before.get("service"))
    if not (same and (row.get("CONTINUATION_FLAG") is True or "STATUS" not in row)):
        return row
    if "service" not in row and row.get("CONTINUATION_FLAG") is not True:
        return row
    return {name: before[name] for name in _CARRIED if name in before} | row


def translate(row: dict[str, Any], zone: ZoneInfo | None) -> None:
    """Replace OASIS's columns by the event's fields. What cannot be read is left as `Invalid`."""
    given = {name: row.pop(name) for name in list(row) if name.isupper()}
    steps = (
        ("SERVICE_INCREMENT", USUAL_RATE_PER, _increment),
        ("START_TIME", "date", lambda text: _edge(text, row, zone, is_stop=False)),
        ("STOP_TIME", "end", lambda text: _edge(text, row, zone, is_stop=True)),
        ("TIME_QUEUED", "requested", lambda text: _local(text, zone).date().isoformat()),
        ("TS_CLASS", "kind", lambda text: _kind(text, given.get("TS_TYPE"), row)),
    )
    for heading, name, step in steps:
        if heading in given and name not in row:
            try:
                value = given[heading]
                row[name] = value if isinstance(value, Invalid) else step(value)
            except Invalid as error:
                row[name] = Invalid(f"{heading}: {error.problem}", error.remedy)
    if "date" in row and "end" not in row and "TS_CLASS" in given:
        row["end"] = Invalid("STOP_TIME: It is blank.", "Every reservation has one.")
    timed = "START_TIME" in given and row.get("kind") != "network"
    if timed and not row.keys() & {USUAL_RATE_PER, "rate_per"}:
        row["rate_per"] = Invalid("SERVICE_INCREMENT: It is missing.", "Give it, or a rate_per.")
    if row.get("kind") == "network" and row.get(USUAL_RATE_PER) != "hour":
        row.pop(USUAL_RATE_PER, None)


def _increment(text: str) -> str:
    if key_of(text) not in _INCREMENTS:
        raise Invalid(f"{quoted(text)} will not do.", f"Use {', '.join(_INCREMENTS).upper()}.")
    return _INCREMENTS[key_of(text)]


def _local(text: str, zone: ZoneInfo | None) -> dt.datetime:
    read_moment(text)
    when = dt.datetime.fromisoformat(text)
    return when.astimezone(zone) if zone and when.tzinfo else when


def _edge(text: str, row: dict[str, Any], zone: ZoneInfo | None, *, is_stop: bool) -> str:
    """A start or stop. Service ends as STOP_TIME begins, so its last day is the day before."""
    if row.get("rate_per", row.get(USUAL_RATE_PER)) == "hour":
        return _local(text, zone).isoformat()
    for when in (_local(text, zone), _local(text, None)):
        if is_stop and when.time() >= dt.time(23, 59):
            return when.date().isoformat()
        if when.time() == dt.time():
            return (when.date() - dt.timedelta(is_stop)).isoformat()
    remedy = Message(
        "If the export is in another time zone, give the provider's with {}.", Option("timezone")
    )
    raise Invalid(f"{text} is not midnight, and only hourly service has a time of day.", remedy)


def _kind(ts_class: str, ts_type: Any, row: dict[str, Any]) -> str:
    if isinstance(ts_type, Invalid):
        raise ts_type
    named = key_of(ts_class), key_of(ts_type or "pointtopoint")
    if named in (("firm", "network"), ("network", "network"), ("network", "pointtopoint")):
        return "network"
    if named in (("nonfirm", "pointtopoint"), ("secondary", "pointtopoint")):
        return "non_firm"
    if named != ("firm", "pointtopoint"):
        problem = f"{quoted(f'{ts_class} {ts_type}' if ts_type else ts_class)} will not do."
        raise Invalid(problem, "Use FIRM or NON-FIRM, or add a column headed kind.")
    first, last = row.get("date"), row.get("end")
    if not (isinstance(first, str) and isinstance(last, str)):
        return "short_term_firm"
    return firm_kind(read_moment(first), read_moment(last))


def firm_kind(first: dt.date, last: dt.date | None) -> Literal["long_term_firm", "short_term_firm"]:
    """Firm service is long-term if it runs for a year or more."""
    lasts = last is None or last.toordinal() + 1 >= years_after(first.toordinal(), 1)
    return "long_term_firm" if lasts else "short_term_firm"
