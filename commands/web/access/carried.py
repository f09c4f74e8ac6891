"""A form that was sent after its sign-in had ended, while its person signs in again.

The server stores nothing for a caller that it does not know, so the form waits in a cookie of the
browser that sent it. The next sign-in there ends the cookie, and gets the form only if it is of
the person for whom the form was opened.
"""

import base64
import json
import zlib
from collections.abc import Mapping
from typing import NamedTuple

import msgspec

from commands.access.tokens import DESK, Holder
from ledger.core.names import folded

# A form's hidden boxes: its session's key, its person's name, and where the form is.
_KEY, TYPIST, _ADDRESS = NOT_TYPED = "key", "typist", "form_address"
# Marks a form that was too long.
_CUT_SHORT = "cut_short"
SECONDS = 3600
# nginx takes 4,096 bytes of an answer's headers, unless it is told otherwise.
_LONGEST_COOKIE = 3000
_MOST_UNPACKED_BYTES = 2**20


class Carried(NamedTuple):
    typist: str
    address: str
    values: dict[str, str]

    @classmethod
    def of(cls, sent: Mapping[str, str]) -> "Carried":
        values = {name: text for name, text in sent.items() if name not in NOT_TYPED}
        # An empty reason marks a correction that has been filled in.
        values = {name: text for name, text in values.items() if text or name == "reason"}
        return cls(sent.get(TYPIST, ""), sent.get(_ADDRESS, ""), values)

    @classmethod
    def from_cookie(cls, cookie: str) -> "Carried | None":
        try:
            packed = base64.urlsafe_b64decode(cookie + "==")
            text = zlib.decompressobj().decompress(packed, _MOST_UNPACKED_BYTES)
            return msgspec.json.decode(text, type=cls)
        except (ValueError, zlib.error, msgspec.DecodeError):
            return None

    def as_cookie(self) -> str:
        """If it is too long, its longest boxes are emptied. Empty if that does not help."""
        values = dict(self.values)
        longest = sorted(values, key=lambda name: len(values[name]), reverse=True)
        for name in [*longest[:3], None]:
            packed = zlib.compress(json.dumps(self._replace(values=values)).encode())
            cookie = base64.urlsafe_b64encode(packed).decode().rstrip("=")
            if len(cookie) <= _LONGEST_COOKIE:
                return cookie
            if name is not None:
                values |= {name: "", _CUT_SHORT: "yes"}
        return ""

    def is_of(self, holder: Holder) -> bool:
        return holder.role == DESK and folded(holder.name) == folded(self.typist)
