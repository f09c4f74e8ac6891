"""Finding the party that a user named."""

from ledger.core.errors import require_known
from ledger.core.names import folded
from ledger.core.wording import Run
from ledger.store.view import LogView


def party_named(log: LogView, name: str) -> str:
    """The ledger's spelling of a party's name. An unknown one is an error."""
    known = log.names("party")
    spellings = sorted(candidate for candidate in known if folded(candidate) == folded(name))
    # All but one are left over from events that were reversed.
    in_force = log.spelling_in_force(spellings) if spellings[1:] else None
    spelt = in_force or next(iter(spellings), name)
    require_known("party", spelt, known, Run("balances") + " shows the parties.")
    return spelt
