"""One account for each party, however its name was cased or spaced, and a word on new names."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from ledger.core.doubts import Answer, Doubt, DoubtKind
from ledger.core.errors import Source, quoted
from ledger.core.names import NearNames, folded
from ledger.core.wording import Option
from ledger.events.base import index_samples
from ledger.events.draft import Draft
from ledger.posting.batch import Batch
from ledger.store.entry import Entry
from ledger.store.view import LogView

# The kinds of name that open an account, each with its plural.
_ACCOUNTS = {"party": "parties", "upgrade": "upgrades"}
_MOST_LISTED = 20
Used = Counter[tuple[str, str]]


def respell(draft: Draft, log: LogView) -> tuple[Draft, Used]:
    """Give each party the ledger's spelling, or else the batch's commonest, and say so.

    It also gives the kind and name of everything that the batch then mentions.
    """
    samples = index_samples(draft.samples())
    mentioned = Counter(mention for event in samples for mention in event.mentions())
    used = {name: count for (kind, name), count in mentioned.items() if kind == "party"}
    spellings: dict[str, list[str]] = {}
    for name in sorted(used, key=lambda name: (-used[name], name)):
        spellings.setdefault(folded(name), []).append(name)
    chosen = {key: names[0] for key, names in spellings.items()}
    ledger = Batch(log)
    for name in log.names("party"):
        if spellings.get(key := folded(name), [name]) != [name]:
            chosen[key] = ledger.spelt(name) or chosen[key]
    changes = {name: chosen[folded(name)] for name in used if chosen[folded(name)] != name}
    if not changes:
        return draft, mentioned

    for old, new in changes.items():
        mentioned["party", new] += mentioned.pop(("party", old))
    notes = [f"Read {quoted(old)} as the party {quoted(new)}." for old, new in changes.items()]
    respelt = replace(draft, events=[], faults=[*draft.faults], notes=[*draft.notes, *notes])
    for source, event in draft.rows():
        if any(kind == "party" and name in changes for kind, name in event.mentions()):
            fields = event.model_dump(mode="json", exclude_defaults=True)
            renamed = Draft()
            renamed.add_as(type(event), source, _renamed(fields, event.party_fields, changes))
            respelt.faults += renamed.faults
            for row in renamed.rows():
                respelt.append(*row)
        else:
            respelt.append(source, event)
    return respelt, mentioned


def _renamed(
    fields: dict[str, Any], parties: frozenset[str], changes: Mapping[str, str]
) -> dict[str, Any]:
    for name, value in fields.items():
        if name in parties:
            fields[name] = changes.get(value, value)
        elif isinstance(value, list):
            fields[name] = [
                _renamed(row, parties, changes) if isinstance(row, dict) else row for row in value
            ]
    return fields


def notice_new_names(batch: Batch, used: Used) -> None:
    """Note the parties and upgrades that are new, and doubt those that are near a known one."""
    near = {}
    for kind, plural in _ACCOUNTS.items():
        known = batch.stored.names(kind)
        new = [name for (of, name), _ in used.most_common() if of == kind and name not in known]
        if not new:
            continue
        index = NearNames()
        for name in sorted(known):
            index.add(name)
        for name in new:
            meant = (o for o in index.near(name) if o not in known or _is_named(batch, kind, o))
            if other := next(meant, None):
                near[kind, name] = other
            else:
                index.add(name)
        more = f" and {len(new) - _MOST_LISTED:,} more" if len(new) > _MOST_LISTED else ""
        listed = ", ".join(map(quoted, sorted(new)[:_MOST_LISTED]))
        if batch.new:
            batch.notes.append(f"New {plural if len(new) > 1 else kind}: {listed}{more}.")
    if near:
        batch.doubts += _doubts(batch, near)
    # What the view remembers refers back to it, and would keep its lists while storing.
    batch.view.remembered.clear()


def _is_named(batch: Batch, kind: str, name: str) -> bool:
    """The index also has the names of events that were reversed."""
    if kind == "party":
        return batch.knows_party(name)
    wholes = map(batch.whole, sorted(batch.view.streams_naming(kind, [name]), reverse=True))
    return any((kind, name) in entry.event.mentions() for one in wholes for entry in one.entries)


def _doubts(batch: Batch, near: Mapping[tuple[str, str], str]) -> Iterator[Doubt]:
    rows: dict[tuple[str, str], list[Entry]] = {}
    for entry in batch.view.pending:
        for mention in near.keys() & entry.sample.mentions():
            rows.setdefault(mention, []).append(entry)
    for (kind, name), entries in rows.items():
        other = near[kind, name]
        stakes = [abs(stake) for entry in entries if (stake := entry.event.at_stake())]
        yield Doubt(
            DoubtKind.NEAR_NAME,
            entries[0].source or Source(name),
            "",
            f"The {kind} {quoted(name)} is new, and very like {quoted(other)}.",
            sum(stakes, Decimal(0)) if stakes else None,
            [Answer(Option("word", (name, other)), f"takes them for one {kind}")],
            f"keeps it as another {kind}",
        )
