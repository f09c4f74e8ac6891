"""The log as it is stored. `log` and a receipt list only the events that were posted."""


def stored(ledger):
    return list(ledger.view().records())


def has_no_gaps(ledger):
    positions = [record.position for record in stored(ledger)]
    return positions == list(range(1, len(positions) + 1))


def opening_head(ledger):
    """Create the ledger. Whatever a test posts comes after the position that this gives."""
    assert ledger.init()
    return ledger.view().position
