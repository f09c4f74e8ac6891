"""Throwing away all that was derived from the log, so that it is worked out again."""

from ledger.core.errors import StoreError
from ledger.store.view import LogView
from projections.audit import index
from projections.settlement import checkpoints
from projections.subledger import snapshot_store


def start_afresh(log: LogView, everything: bool = False) -> tuple[LogView, list[str]]:
    """Drop the checkpoints and rebuild the index. Gives the view to report from, and notes.

    No balance is read from the subledger's snapshot. It goes if in doubt, or with `everything`.
    """
    whole = log.at(log.store.recorder.head())
    wanted = None if index.is_sound(whole) else index.mentions_of(whole)
    told = f"Replayed positions 1 to {log.position:,} with no cache."
    if wanted is None and not log.database.is_current:
        return log.with_cache("off"), [told]
    try:
        with log.database.writing() as connection:
            mended = wanted is not None and index.replace(whole, connection, wanted)
            checkpoints.clear(connection)
            snapshot_store.drop(connection, log, unless_whole=not (everything or mended))
    except StoreError as error:
        with log.database.reading() as connection:
            if wanted and index.lacking(log, wanted, index.stored_mentions(connection)):
                raise StoreError(
                    f"The index of names is incomplete, and cannot be rebuilt here. {error}\n"
                    "Replay a copy that you can write to."
                ) from None
        kept = "The ledger cannot be written to, so its cache was passed over and not rebuilt."
        return log.with_cache("off"), [told, kept]
    notes = ["The index of names did not match the log, and has been rebuilt."] if mended else []
    return log.with_cache("use"), [told, *notes]
