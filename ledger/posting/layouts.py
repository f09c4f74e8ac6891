"""The layouts that a ledger keeps."""

from ledger.events.layouts import LAYOUT, LayoutSaved
from ledger.store.entry import of_type
from ledger.store.view import LogView


def layouts_in(log: LogView, reads: str | None = None) -> list[LayoutSaved]:
    """The latest under each name, newest first."""
    saved = of_type(log.streams([*map(LAYOUT.of, log.stream_names(LAYOUT))]), LayoutSaved)
    latest = {entry.stream: (entry.position, event) for entry, event in saved}
    newest_first = sorted(latest.values(), key=lambda pair: -pair[0])
    return [event for _, event in newest_first if event.reads == reads]
