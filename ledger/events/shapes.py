"""A shape has just the fields of a stored event that a hot loop needs, and is read far faster.

>>> from ledger.crediting.events import CreditPaid
>>> @shape_of(CreditPaid)
... class Paid:
...     amount: str
...     payer: str | None
>>> msgspec.json.decode('{"payee": "PS1", "amount": "10.00"}', type=Paid)
Paid(amount='10.00', payer=None)

The model says which fields there are, and what their defaults are. The shape says only how each is
held: `str` leaves a number or a date as its stored text.
"""

from collections.abc import Callable
from inspect import get_annotations, isfunction
from typing import Any, TypeVar, cast

import msgspec

from ledger.events.base import Part

Shape = TypeVar("Shape")


def shape_of(model: type[Part]) -> Callable[[type[Shape]], type[Shape]]:
    """Where the model's default is None, the shape may give a value to stand for that."""

    def make(shape: type[Shape]) -> type[Shape]:
        fields: list[Any] = []
        for name, held_as in get_annotations(shape).items():
            field = model.model_fields[name]
            if field.is_required():
                fields.append((name, held_as))
            elif field.default is None:
                fields.append((name, held_as, getattr(shape, name, None)))
            else:
                fields.append((name, held_as, field.default))
        methods = {name: value for name, value in vars(shape).items() if isfunction(value)}
        body = methods | {"__module__": shape.__module__}
        struct = msgspec.defstruct(shape.__name__, fields, namespace=body, kw_only=True, gc=False)
        return cast("type[Shape]", struct)

    return make
