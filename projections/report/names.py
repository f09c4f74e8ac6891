"""Finding the party that a user named."""

from ledger.core.errors import require_known
from ledger.core.names import folded
from ledger.core.wording import Run
from ledger.store.view import LogView


def party_named(log: LogView, name: str) -> str:
    """The ledger's spelling of a party's name. An unknown one is an error."""
    known = log.names("party")
    spellings = sorted(candidate for candidate in known if folded(candidate) == folded(name))
    if len(spellings) > 1:
        # All but one are left over from events that were reversed.
        entries = log.streams(log.streams_naming("party", spellings))
        named = {mention for entry in entries for mention in entry.event.mentions()}
        spellings.sort(key=lambda spelling: ("party", spelling) not in named)
    spelt = spellings[0] if spellings else name
    require_known("party", spelt, known, Run("balances") + " shows the parties.")
    return spelt
