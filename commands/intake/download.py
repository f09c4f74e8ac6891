"""Fetching the prime rate. It is the only thing that gridledger downloads, and only when asked."""

import requests

from commands.catalog.values import File
from commands.urls import is_private
from ledger.core.errors import FERC_RATES_PAGE, LedgerError
from ledger.core.wording import Message, Run

FRED_PRIME_RATE = "https://fred.stlouisfed.org/graph/fredgraph.csv?id=MPRIME"
# A century of months takes 20 kB.
MOST_BYTES = 2**20
_WAIT_SECONDS = 30


def prime_rate_series(url: str | None = None) -> File:
    url = url or FRED_PRIME_RATE
    if not is_private(url):
        raise LedgerError("The prime rate's address must be https, unless it is on this machine.")
    try:
        with requests.get(url, timeout=_WAIT_SECONDS, stream=True, allow_redirects=False) as answer:
            content, problem = b"", f"it answered {answer.status_code} {answer.reason}"
            if answer.status_code == requests.codes.ok:
                for part in answer.iter_content(MOST_BYTES // 16):
                    if len(content := content + part) > MOST_BYTES:
                        problem = f"its answer is over {MOST_BYTES:,} bytes"
                        break
                else:
                    return File("MPRIME.csv", content)
    except requests.RequestException as error:
        problem = f"it cannot be reached ({type(error).__name__})"
    raise LedgerError(
        Message(
            "The prime rate did not come from {}: {}. Nothing was posted. Download it in a browser "
            "for {}, or post FERC's own figure from {}",
            *(url, problem, Run("interest import"), FERC_RATES_PAGE),
        )
    )
