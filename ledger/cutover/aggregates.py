"""What was brought forward on one upgrade."""

from ledger.cutover.events import OPENING
from ledger.store.aggregate import Aggregate


class OpeningAggregate(Aggregate, kind=OPENING):
    """It may introduce a party, since the old books know of dealings that this ledger does not."""
