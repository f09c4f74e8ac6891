"""A database's failures, told in the user's terms and without the password."""

import re

from ledger.core.errors import RUN_VERIFY, StoreError
from ledger.core.wording import Message, Option
from ledger.store.address import Address
from ledger.store.sqlite import FileChanged

CHECK_DB = Message("Check {}.", Option("db"))
_NONE_FREE = "The server or its pooler has no connection free. Try again shortly."
_REMEDIES = {
    "SQLITE_FULL": "The disk is full. Free some space and try again.",
    "SQLITE_IOERR": "The disk refused a read or write. Check that it has space, and try again.",
    "SQLITE_READONLY": "It is read-only. You need the right to write to the file and its folder.",
    "SQLITE_CANTOPEN": "Check that the folder exists, and that you may read and write there.",
    "SQLITE_NOTADB": "That file is not a gridledger ledger. " + CHECK_DB,
    "SQLITE_CORRUPT": "The file is damaged. Restore your latest backup into a new ledger.",
    "SQLITE_BUSY": "Another program has held it locked for too long. Try again when it is done.",
    "53100": "The server's disk is full. Free some space and try again.",
    "25006": "The database is read-only. Post to the primary server.",
    "42501": "This database user lacks the right. Ask the database's administrator.",
    "42P01": "A table is missing. If the ledger has just been migrated, try again.",
    "53300": _NONE_FREE,
    "22P05": "The database's encoding is not UTF8. Restore a backup into one that is.",
    "57014": "The server's statement_timeout is too short for this. Ask its administrator.",
    "55P03": "Another program has held it locked for too long. Try again when it is done.",
}
_CONNECTION = "Check that the server is running, and the address, user and password."
# A failure to connect has no code of its own, and a pooler gives one code to all of its refusals.
_BY_WORDS = {
    "query_wait_timeout|max_client_conn|too many c|connection slots": _NONE_FREE,
    "certificate|support SSL": "Another machine is reached by TLS, and its certificate is checked. "
    "Name the authority's certificate in $PGSSLROOTCERT, or choose another sslmode in the URL.",
}
# The classes of PostgreSQL's errors that are about connecting, signing in or shutting down.
_NOT_CONNECTED = ("08", "28", "3D", "57")
_AFTER_WRITE = " A batch is stored whole or not at all, and posting the same file again is safe."


class ChangedMeanwhile(StoreError):
    """A read that is worth trying again at once."""


def describe(address: Address, error: BaseException, *, writing: bool) -> StoreError:
    cause = getattr(error, "orig", None) or error
    sqlite_code = "_".join(getattr(cause, "sqlite_errorname", "").split("_")[:2])
    code = sqlite_code or getattr(cause, "sqlstate", None) or ""
    if isinstance(cause, FileChanged):
        return ChangedMeanwhile(f"{address.label} changed while it was being read. Try again.")
    remedy = _REMEDIES.get(code, RUN_VERIFY)
    if address.url.drivername != "sqlite" and code not in _REMEDIES:
        connected = code and not code.startswith(_NOT_CONNECTED)
        remedy = "Show this to the database's administrator." if connected else _CONNECTION
        remedy = next((r for words, r in _BY_WORDS.items() if re.search(words, str(cause))), remedy)
    detail = (str(cause).strip().splitlines() or ["no reason given"])[0].rstrip(".")
    for secret in (address.url.password, address.url.query.get("password")):
        if secret:
            detail = detail.replace(str(secret), "***")
    action = "write to" if writing else "read"
    message = f"Cannot {action} {address.label}: {detail}.\n" + remedy
    return StoreError(message, _AFTER_WRITE if writing else "")
