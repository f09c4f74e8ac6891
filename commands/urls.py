"""Which web addresses gridledger will send a secret to, or believe an answer from."""

from urllib.parse import urlsplit

from ledger.store.address import is_loopback


def is_private(url: str) -> bool:
    """Whether what is sent there is hidden from the network."""
    try:
        parts = urlsplit(url)
        host = parts.hostname
        if not (host and url.isprintable()) or parts.port == 0 or "@" in parts.netloc or "#" in url:
            return False
    except ValueError:
        return False
    return parts.scheme == "https" or (parts.scheme == "http" and is_loopback(host))
