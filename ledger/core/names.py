"""Names that differ only in case or spacing are one name. Others may be near each other."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

_SUFFIXES = frozenset(
    {"inc", "incorporated", "llc", "llp", "lp", "ltd", "limited", "plc", "gmbh"}
    | {"co", "company", "corp", "corporation", "coop", "cooperative"}
)
# "L. L. C." is three words, and "Co-op" is two.
_MOST_WORDS_IN_A_SUFFIX = 4
# In a shorter name, one letter makes another name.
_FEWEST_LETTERS = 6
_NUMBER = re.compile(r"\d+")


def folded(name: str) -> str:
    return "".join(name.split()).casefold()


class OtherName(NamedTuple):
    """A name that the register has for a party. `role` is a phrase, such as "an alias"."""

    name: str
    party: str
    role: str


LEGAL_NAME = "the legal name"


def unpunctuated(name: str) -> str:
    """What is left of a name without its case, spacing, punctuation and accents.

    >>> unpunctuated("Bluff Solar, L.L.C.") == unpunctuated("BLUFF SOLAR LLC")
    True
    >>> unpunctuated("Wind 1-2") == unpunctuated("Wind 12")
    False
    """
    return "".join(f" {word} " if word.isdecimal() else word for word in _words(name))


class NearNames:
    """Finds the known name that a new one is probably meant to be.

    Names are near if they differ by punctuation, accents, a legal suffix or one slip of typing.
    Numbers and short tags are how names are told apart, so "Wind 1" is far from "Wind 2", and
    "Unit A" from "Unit B".
    """

    def __init__(self, fewest_letters: int = _FEWEST_LETTERS) -> None:
        self._fewest_letters = fewest_letters
        # By a name's numbers, and then by key: the name, and the letters that gave the key.
        self._known: dict[tuple[int, ...], dict[str, list[tuple[str, str]]]] = {}
        # Keys take time to make, and most names' numbers are never asked for.
        self._without_keys: dict[tuple[int, ...], list[str]] = {}

    def add(self, name: str) -> None:
        self._without_keys.setdefault(_numbers(name), []).append(name)

    def near(self, name: str) -> Iterator[str]:
        numbers = _numbers(name)
        for known in self._without_keys.pop(numbers, ()):
            for key, letters in _keys(known):
                self._known.setdefault(numbers, {}).setdefault(key, []).append((known, letters))
        if by_key := self._known.get(numbers):
            yield from dict.fromkeys(
                other
                for key, letters in _keys(name)
                for other, its_letters in by_key.get(key, ())
                if self._are_near(letters, its_letters)
            )

    def _are_near(self, letters: str, others: str) -> bool:
        one, two = sorted((letters, others), key=len)
        if one == two:
            return True
        if sum(map(str.isalpha, two)) < self._fewest_letters:
            return False
        if len(one) < len(two):
            return True
        at = [n for n, (a, b) in enumerate(zip(one, two, strict=True)) if a != b]
        return len(at) == 1 or (
            at == [at[0], at[0] + 1] and one[at[0]] + one[at[1]] == two[at[1]] + two[at[0]]
        )


def _numbers(name: str) -> tuple[int, ...]:
    return tuple(map(int, _NUMBER.findall(unicodedata.normalize("NFKD", name))))


def _words(name: str) -> list[str]:
    plain = unicodedata.normalize("NFKD", name.casefold().replace("&", " and "))
    plain = re.sub(r"[\u0300-\u036f'’]|(?<=\b[a-z])\.", "", plain)
    words = [str(int(w)) if w.isdecimal() else w for w in re.findall(r"\d+|[^\W\d_]+", plain)]
    return words[len(words) > 1 and words[0] == "the" :] or [name]


def _without_suffixes(words: list[str]) -> list[str]:
    for start in range(max(1, len(words) - _MOST_WORDS_IN_A_SUFFIX), len(words)):
        if "".join(words[start:]) in _SUFFIXES:
            return _without_suffixes(words[:start])
    return words


def _keys(name: str) -> Iterator[tuple[str, str]]:
    """Near names share a key: their letters, whole or less one letter of a long word.

    Each comes with the letters that it was made from, which are with or without the suffixes.
    """
    words = _words(name)
    stem = _without_suffixes(words)
    yield from _shortened("", stem)
    if suffixes := words[len(stem) :]:
        yield from _shortened("".join(stem), suffixes)


def _shortened(start: str, words: list[str]) -> Iterator[tuple[str, str]]:
    letters, at = start + "".join(words), len(start)
    yield letters, letters
    for word in words:
        if _may_slip(word):
            yield from (
                (letters[:n] + letters[n + 1 :], letters) for n in range(at, at + len(word))
            )
        at += len(word)


def _may_slip(word: str) -> bool:
    return len(word) >= 4 and word.isalpha() and not re.fullmatch("[ivx]+", word)
