"""A party that was reversed and spelt anew is on old invoices under its old spelling."""

from collections import Counter
from collections.abc import Callable

from ledger.core.names import folded
from ledger.store.view import LogView, once_a_view
from projections.report.names import party_named


@once_a_view
def spellings(log: LogView) -> dict[str, str]:
    """The present spelling of each name that the log has held in more than one."""
    names = log.names("party")
    uses = Counter(map(folded, names))
    return {name: party_named(log, name) for name in names if uses[folded(name)] > 1}


def speller(log: LogView) -> Callable[[str], str]:
    """From any spelling that the log has held to the present one."""
    present = spellings(log)
    return (lambda name: present.get(name, name)) if present else str
