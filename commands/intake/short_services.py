"""A rate with no `rate_per` is for a month, which a service of a few days seldom means.

100 MW at 52 for one day in January is 5,200.00 by the day, and 167.74 by the month.
"""

from typing import Any

from commands.intake.asking import Asker
from ledger.core.doubts import APPLY, Answer, Doubt, DoubtKind
from ledger.core.errors import Source, counted
from ledger.core.wording import Option
from ledger.events.draft import Draft
from ledger.events.fields import Invalid, has_time, read_moment

_WEEK_DAYS = 7


def settle_rate_per(fields: dict[str, Any], source: Source, asker: Asker, draft: Draft) -> None:
    """`fields` are those of a ServiceCommenced, before it is checked."""
    if "rate_per" in fields or "rate" not in fields or fields.get("kind") == "network":
        return
    try:
        first, last = read_moment(fields.get("date")), read_moment(fields.get("end"))
    except Invalid:
        return
    days = last.toordinal() - first.toordinal() + 1
    if has_time(first) or not 0 < days <= _WEEK_DAYS:
        return
    period, kind = "week" if days == _WEEK_DAYS else "day", DoubtKind.UNIT
    cause = f"The service runs for {counted(days, 'day')}, and its rate has no rate_per."
    applying = [Answer(Option(APPLY, str(kind)), f"takes the rate as one for a {period}")]
    doubt = Doubt(kind, source, "rate_per", cause, None, applying, "takes it as one for a month")
    verb = asker.decide(
        doubt, source, cells=f"{fields.get('service')} {fields['rate']} {days}"
    ).verb
    if verb is None:
        draft.doubts.append(doubt)
        return
    fields["rate_per"] = period if verb == APPLY else "month"
    draft.notes.append(f"{source}: read the rate as one for a {fields['rate_per']}, as answered.")
