"""One name for each party and each path, however it was written, and a word on new names.

Say the ledger has the party "Alder Coop", whose legal name is "Alder Electric Cooperative". Rows
with "ALDER COOP" or "Alder Electric Co-operative" are then posted with "Alder Coop". A name that is
only near one of those is a doubt, which `near_names` raises.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pkgutil import resolve_name
from typing import Any

from ledger.core.errors import quoted
from ledger.core.names import LEGAL_NAME, OtherName, folded, unpunctuated
from ledger.events.base import Event, index_samples
from ledger.events.draft import Draft
from ledger.posting.batch import Batch
from ledger.posting.near_names import PATHS, Name, Used, near_name_doubts, path_of, used_as
from ledger.store.view import LogView
from ledger.subjects import OTHER_NAMES

# The kinds of name that open an account, each with its plural.
_ACCOUNTS = {"party": "parties", "upgrade": "upgrades"}
_MOST_LISTED = 20


def respell(draft: Draft, log: LogView) -> tuple[Draft, Used]:
    """Give each party and path the ledger's spelling, or else the batch's commonest, and say so.

    It also gives the kind and name of everything that the batch then mentions.
    """
    samples = list(index_samples(draft.samples()))
    used = Counter(mention for event in samples for mention in event.mentions())
    # A path's own events are not in the index.
    rated = [path for event in samples if (path := path_of(event)) and PATHS.holds(event.stream())]
    used.update(("path", path) for event in samples if (path := path_of(event)))
    parties = party_spellings(log, used_as("party", used), samples)
    paths = _path_spellings(log, [*rated, *used_as("path", used)])
    changes = {("party", old): new for old, new in parties.items() if new != old}
    changes |= {("path", old): new for old, new in paths.items() if new != old}
    if not changes:
        return draft, used

    respelt = replace(draft, events=[], faults=[*draft.faults], notes=[*draft.notes])
    for (kind, old), new in changes.items():
        used[kind, new] += used.pop((kind, old))
        respelt.notes.append(read_as(kind, old, new))
    for source, event in draft.rows():
        if ("path", path_of(event)) in changes or changes.keys() & event.mentions():
            kinds = dict.fromkeys(event.party_fields, "party") | {"path": "path"}
            fields = event.model_dump(mode="json", exclude_defaults=True)
            renamed = Draft()
            renamed.add_as(type(event), source, _renamed(fields, kinds, changes))
            respelt.faults += renamed.faults
            for row in renamed.rows():
                respelt.append(*row)
        else:
            respelt.append(source, event)
    return respelt, used


def read_as(kind: str, written: str, spelt: str) -> str:
    why = "" if folded(written) == folded(spelt) else ", whose legal name it is"
    return f"Read {quoted(written)} as the {kind} {quoted(spelt)}{why}."


def party_spellings(
    log: LogView, names: Iterable[str], coming: Iterable[Event] = ()
) -> dict[str, str]:
    """The party that each name stands for. Of a new party's spellings, the first is chosen.

    `coming` are the batch's events, which may register legal names.
    """
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault(folded(name), []).append(name)
    chosen = {key: written[0] for key, written in spellings.items()}
    ledger, known = Batch(log), log.names("party")
    for name in known:
        if spellings.get(key := folded(name), [name]) != [name]:
            chosen[key] = ledger.spelt(name) or chosen[key]
    # A name that the ledger has ever had stays a party, or its old rows would be posted again.
    if new := chosen.keys() - set(map(folded, known)):
        register: list[OtherName] = resolve_name(OTHER_NAMES)(log, coming)
        legal = [other for other in register if other.role == LEGAL_NAME]
        holders = _sole_holders(legal, known)
        for key in new - {folded(other.party) for other in legal}:
            if party := holders.get(unpunctuated(chosen[key])):
                chosen[key] = chosen.get(folded(party)) or ledger.spelt(party) or party
    return {name: chosen[key] for key, written in spellings.items() for name in written}


def _sole_holders(legal: list[OtherName], parties: Iterable[str]) -> dict[str, str]:
    """The party of each legal name, unless another has the same legal name or is called by it."""
    holders: dict[str, dict[str, str]] = {}
    for name, party, _ in legal:
        holders.setdefault(unpunctuated(name), {})[folded(party)] = party
    for party in parties if holders else ():
        holders.get(unpunctuated(party), {}).setdefault(folded(party), party)
    return {name: min(some.values()) for name, some in holders.items() if len(some) == 1}


def _path_spellings(log: LogView, names: list[str]) -> dict[str, str]:
    """Earlier releases kept each spelling. Those stay, so that old rows are known as repeats."""
    known = [*sorted(log.stream_names(PATHS)), *sorted(log.names("path"))] if names else []
    chosen = {folded(name): name for name in reversed([*known, *names])}
    kept = set(known)
    return {name: name if name in kept else chosen[folded(name)] for name in names}


def _renamed(
    fields: dict[str, Any], kinds: Mapping[str, str], changes: Mapping[Name, str]
) -> dict[str, Any]:
    """`kinds` has the kind of name that each field holds."""
    for field, value in fields.items():
        if field in kinds:
            fields[field] = changes.get((kinds[field], value), value)
        elif isinstance(value, list):
            fields[field] = [
                _renamed(row, kinds, changes) if isinstance(row, dict) else row for row in value
            ]
    return fields


def notice_new_names(batch: Batch, used: Used) -> None:
    """Note the parties and upgrades that are new, and doubt any name that is near a known one."""
    if not batch.new:
        return
    for kind, plural in _ACCOUNTS.items():
        if new := sorted(set(used_as(kind, used)) - batch.stored.names(kind)):
            more = f" and {len(new) - _MOST_LISTED:,} more" if len(new) > _MOST_LISTED else ""
            listed = ", ".join(map(quoted, new[:_MOST_LISTED]))
            batch.notes.append(f"New {plural if len(new) > 1 else kind}: {listed}{more}.")
    batch.doubts += near_name_doubts(batch, used)
    # What the view remembers refers back to it, and would keep its lists while storing.
    batch.view.remembered.clear()
