"""Why a waiting posting cannot be found, decided or posted. None of these is a fault in it."""


class NoSuchPosting(Exception):
    pass


class OwnProposal(Exception):
    """Its proposer tried to approve it."""


class TooManyWaiting(Exception):
    pass


class LedgerBusy(Exception):
    """Others kept posting between each preview and the write lock."""


class Decided(Exception):
    """Someone else got there first."""


class Changed(Exception):
    """It would no longer do what its person was shown."""
