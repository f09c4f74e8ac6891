"""What a close must ask before it bills a month's upgrade charges."""

from collections.abc import Iterator

from ledger.core.days import month_named
from ledger.core.doubts import DoubtKind
from ledger.core.errors import nearest, quoted
from ledger.cost_allocation.rules.recovery import Cause, Recovered
from ledger.crediting.aggregates.service import ServiceAggregate
from ledger.crediting.aggregates.study import studies_in
from ledger.crediting.aggregates.upgrade import UpgradeAggregate
from ledger.crediting.events import SERVICE
from ledger.store.view import LogView
from projections.cost_allocation.recovery import recovered, recovered_twice
from projections.settlement.tariffs import Gap

_ACCEPTING = "bills the rest, and leaves this share unrecovered until that is mended"


def gaps(log: LogView, label: str, part: str) -> Iterator[Gap]:
    """A share that was withdrawn, or whose service ended, was given up by an event of its own."""
    month = month_named(label)
    shares = recovered(log, month, month.stop - 1)
    twice = [one for one in recovered_twice(log) if shares and one.first < month.stop]
    for one in shares:
        share = one.share
        whose = label, share.founder.customer, part, share.service if share.study else share.upgrade
        if one.unbilled > 0 and (lack := _lack(log, one)):
            yield Gap(DoubtKind.UNBILLED, *whose, *lack, one.unbilled, _ACCEPTING)
        for both in twice:
            if both.upgrade == share.upgrade and one.billed and both.stop > month.first:
                cause = both.problem + " " + both.remedy
                yield Gap(DoubtKind.TWICE, *whose, f"{share.upgrade} in rates", cause, one.billed)


def _lack(log: LogView, one: Recovered) -> tuple[str, str] | None:
    """The matter and its cause in words, if it lasts to the month's end."""
    share, cause = one.share, one.stretches[-1].cause
    service, upgrade = quoted(share.service), quoted(share.upgrade)
    if cause is Cause.NOT_FUNDED:
        is_funded = log.get(UpgradeAggregate, share.upgrade).first_funded is not None
        remedy = "Check the date and the study of" if is_funded else "Post"
        return f"funding of {share.upgrade}", (
            f"{service} is due to pay for {upgrade}, but study {quoted(share.study)} has not "
            f"funded that. {remedy} its UpgradeFunded."
        )
    if cause is not Cause.NOT_COMMENCED:
        return None
    if not share.has_term and log.get(ServiceAggregate, share.service).commencements:
        # Nothing says that it was to start any sooner.
        return None
    own = SERVICE.names_in(log.streams_naming("party", [share.founder.customer]))
    hint = nearest(share.service, own - studies_in(log).requests.keys())
    slip = " If it was posted under another name, correct that. " + hint if hint else ""
    return f"start of {share.service}", (
        f"{service} is due to pay its share of study {quoted(share.study)}, but has not commenced. "
        f"Post its ServiceCommenced.{slip.rstrip()}"
    )
