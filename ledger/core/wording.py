"""Messages that point to an option or a command, which each front end words for itself.

A remedy often says what to do next. At the command line that is `--due`, and in the portal it is
the box “Due date”. So a message keeps what it points to as data:

>>> remedy = Message("It is due before its date, {}. Check {}.", "2009-01-31", Option("due"))
>>> print(remedy)
It is due before its date, 2009-01-31. Check --due.
>>> remedy.parts[1].name
'due'

As text, a message has the command line's words. An f-string or `str.join` keeps only that text, so
build a longer message with `Message`, `joined` or `+`. A user's own text is never searched.
"""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain, groupby
from shlex import quote
from typing import Any, Self

# A flag has no value, and a mapping such as --word has a pair.
OptionValue = str | tuple[str, str] | None
# How the command line writes a command to run.
FULL, SHORT, BARE = "`gridledger {}`", "`{}`", "{}"


class Message(str):
    """Each {} of the template takes the next value. `parts` are text, options and commands."""

    parts: tuple[str, ...]

    def __new__(cls, template: str, *values: object) -> Self:
        texts = template.split("{}")
        return cls.of(chain.from_iterable(zip(texts, (*values, ""), strict=True)))

    @classmethod
    def of(cls, pieces: Iterable[object]) -> Self:
        parts: list[str] = []
        flat = (part for piece in pieces for part in parts_of(piece) if part)
        for is_pointer, (*run,) in groupby(flat, lambda part: isinstance(part, Message)):
            parts += run if is_pointer else ["".join(run)]
        message = str.__new__(cls, "".join(parts))
        message.parts = tuple(parts)
        return message

    def __add__(self, other: str) -> "Message":
        return Message.of((self, other))

    def __radd__(self, other: str) -> "Message":
        return Message.of((other, self))

    def __str__(self) -> str:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Message.of, (self.parts,)


class Option(Message):
    """An option of an action or a report, by its name on the command line: "day-first"."""

    name: str
    value: OptionValue
    quote: Callable[[str], str]

    def __new__(
        cls, name: str, value: OptionValue = None, quote: Callable[[str], str] = quote
    ) -> Self:
        written = "=".join(value) if isinstance(value, tuple) else value
        option = str.__new__(cls, f"--{name}" if written is None else f"--{name} {quote(written)}")
        option.name, option.value, option.quote, option.parts = name, value, quote, (option,)
        return option

    @property
    def written(self) -> str | None:
        return "=".join(self.value) if isinstance(self.value, tuple) else self.value

    def __reduce__(self) -> tuple[Any, ...]:
        return Option, (self.name, self.value, self.quote)


class Run(Message):
    """An action or a report to run, by its command's name: `Run("close", "2009-01")`."""

    name: str
    arguments: tuple[str, ...]
    style: str

    def __new__(cls, name: str, *arguments: str, style: str = FULL) -> Self:
        run = str.__new__(cls, style.format(" ".join([name, *arguments])))
        run.name, run.arguments, run.style, run.parts = name, arguments, style, (run,)
        return run

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Run, style=self.style), (self.name, *self.arguments)


class Term(Message):
    """A field of an event, or one of its choices, by its stored name. A form has a label for it."""

    def __new__(cls, name: str) -> Self:
        term = str.__new__(cls, name)
        term.parts = (term,)
        return term

    def __reduce__(self) -> tuple[Any, ...]:
        return Term, (self[:],)


class Given(Message):
    """The user's own `value` that a message objects to. A form marks the box that holds it."""

    value: str

    def __new__(cls, value: str, written: str = "") -> Self:
        given = str.__new__(cls, written or value)
        given.value, given.parts = value, (given,)
        return given

    def __reduce__(self) -> tuple[Any, ...]:
        return Given, (self.value, self[:])


def with_terms(template: str) -> Message:
    """Each word between backticks is a `Term`. The template must hold no text of a user's."""
    return Message.of(Term(text) if at % 2 else text for at, text in enumerate(template.split("`")))


def parts_of(text: object) -> tuple[str, ...]:
    """Of a message, of an error that has one, or of anything else as plain text."""
    told = str(text)
    return told.parts if isinstance(told, Message) else (told,)


def joined(separator: str, texts: Iterable[object]) -> Message:
    """Like `str.join`, without the texts that are empty."""
    pieces = [piece for text in texts if text != "" for piece in (separator, text)]
    return Message.of(pieces[1:])


def as_data(text: str) -> Any:
    """A message as JSON can hold it. Plain text stays as it is."""
    if isinstance(text, Option):
        return {"option": text.name, "value": text.value}
    if isinstance(text, Run):
        return {"run": text.name, "arguments": list(map(as_data, text.arguments))}
    if isinstance(text, Term | Given):
        return text[:]
    return list(map(as_data, text.parts)) if isinstance(text, Message) else text


def from_data(data: Any) -> str:
    match data:
        case {"option": name, "value": value}:
            return Option(name, tuple(value) if isinstance(value, list) else value)
        case {"run": name, "arguments": arguments}:
            return Run(name, *map(from_data, arguments))
        case list():
            return Message.of(map(from_data, data))
    return str(data)
