"""A preview's doubts as questions: a choice beside each row, and one that is the same for all.

Whichever is chosen, the answer is kept for the rows that were shown, and never for a whole kind.
"""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from commands.catalog.action import Action
from commands.web.problems import Problem
from ledger.core.doubts import Answer, Doubt
from ledger.core.errors import Fault, Source
from ledger.core.places import place_of
from ledger.core.wording import Option, parts_of

FIELD = "answer."
_MOST_ROWS = 50
# So that a place is never longer than an option may be.
_LINES_IN_A_PLACE = 200


class Question(NamedTuple):
    """The doubts of one table that take the same answers. `unshown` counts those left for later."""

    doubts: list[Doubt]
    unshown: int
    # For all its rows, and for one of them.
    for_all: list[Answer]
    for_one: list[Answer]

    @property
    def at_stake(self) -> Decimal | None:
        stakes = [doubt.at_stake for doubt in self.doubts if doubt.at_stake is not None]
        return sum(stakes, Decimal(0)) if stakes else None

    @property
    def lines(self) -> list[int]:
        return sorted({line for doubt in self.doubts for line in doubt.lines})

    @property
    def rows(self) -> list[tuple[int, Doubt]]:
        """Those that have a choice of their own."""
        pairs = ((line, doubt) for doubt in self.doubts for line in doubt.lines[:_MOST_ROWS])
        return sorted(pairs, key=lambda pair: pair[0])[:_MOST_ROWS]


def questions(command: Action, faults: Sequence[Fault]) -> list[Question]:
    alike: dict[tuple[object, ...], list[Doubt]] = {}
    for doubt in (fault for fault in faults if isinstance(fault, Doubt)):
        # Edited rows are one question. Any other cause is its own.
        cause = None if doubt.cells else doubt.problem
        key = doubt.source._replace(line=0), cause, *(one.option for one in doubt.answers)
        alike.setdefault(key, []).append(doubt)
    asked, takes = [], {option.name for option in command.offered()}
    for doubts in alike.values():
        first, unshown = doubts[0], len(doubts[_MOST_ROWS:])
        offered = [_spelt_out(one) for one in first.answers if one.arguments.keys() <= takes]
        for_one = [one for one in offered if one.verb]
        question = Question(doubts[:_MOST_ROWS], unshown, offered, for_one)
        if len(question.lines) > 1:
            for_all = [one for one in offered if one.verb in (None, *first.verbs_for_all)]
            question = question._replace(for_all=for_all)
        asked.append(question)
    return asked


def _spelt_out(answer: Answer) -> Answer:
    """A page does not show the option, so the effect must say which of two names is kept."""
    match answer.option.name, answer.option.value:
        case "word", (_, meaning):
            return answer._replace(effect=answer.effect + f", named “{meaning}”")
        case "skip", _:
            return answer._replace(effect="leaves it out")
    return answer


def missing_values(faults: Sequence[Fault]) -> list[Option]:
    """What a table lacks, and could be given once for all its rows."""
    parts = (part for fault in faults for part in parts_of(fault.remedy))
    return list(dict.fromkeys(p for p in parts if isinstance(p, Option) and p.name == "value"))


def add_answers(values: dict[str, Any], asked: Sequence[Question], form: Mapping[str, str]) -> None:
    """Add what the form says to a command's values."""
    for number, question in enumerate(asked, 1):
        first, name = question.doubts[0], f"{FIELD}{number}"
        for_all = _chosen(form.get(name), question.for_all)
        if for_all and not for_all.verb:
            _add(for_all.arguments, values)
            continue
        by_verb: dict[str, list[int]] = {}
        for line in question.lines:
            answer = _chosen(form.get(f"{name}.{line}"), question.for_one) or for_all
            if answer and answer.verb:
                by_verb.setdefault(answer.verb, []).append(line)
        for verb, lines in by_verb.items():
            for place in _places(first.source, lines):
                earlier = values["answer"].get(place, ())
                _add({"answer": {place: (*earlier, f"{verb}:{first.kind}")}}, values)


def _chosen(option: str | None, offered: Sequence[Answer]) -> Answer | None:
    answer = next((one for one in offered if one.option == option), None)
    if option and answer is None:
        raise Problem(400, "That is not one of the answers. Open the page again.")
    return answer


def _places(source: Source, lines: list[int]) -> Iterator[str]:
    whole = place_of(source, lines)
    step = len(lines) if len(whole) < 1000 else _LINES_IN_A_PLACE
    return (place_of(source, lines[at : at + step]) for at in range(0, len(lines), step))


def _add(arguments: Mapping[str, Any], values: dict[str, Any]) -> None:
    for name, given in arguments.items():
        if isinstance(given, list):
            values[name] = [*(values[name] or ()), *given]
        elif isinstance(given, dict):
            values[name] = {**(values[name] or {}), **given}
        else:
            values[name] = given
