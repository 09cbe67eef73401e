"""Take keys, passwords and tokens out of a text that a user may pass on."""

import os
import re
from collections.abc import Iterable
from urllib.parse import unquote

from rstar.data.providers.client import fred_key

_ADDRESSES = re.compile(r"RSTAR_\w+_URL|\w+_proxy", re.IGNORECASE)  # among the environment's names
_SHORTEST = 4  # characters; blanking anything shorter would only garble the text


def without_secrets(text: str, addresses: Iterable[str]) -> str:
    """Return a text without FRED's key, or secrets from these addresses or the environment's."""
    secrets = {fred_key()}
    configured = [value for name, value in os.environ.items() if _ADDRESSES.fullmatch(name)]
    for address in (*addresses, *configured):
        login = re.match(r"(?:\w+://)?([^/]*)@", address)
        secrets.update(login[1].split(":", 1) if login else ())
        secrets.update(pair.rpartition("=")[2] for pair in address.partition("?")[2].split("&"))
    secrets |= {unquote(secret) for secret in secrets}
    for secret in sorted(secrets, key=len, reverse=True):
        text = text.replace(secret, "...") if len(secret) >= _SHORTEST else text
    # An error in a config may quote an address, or the start of one, even without its scheme. The
    # name of an OECD dataflow only looks like a login.
    text = re.sub(r"(\w+://)[^\s'\"]+", r"\1...", text)
    return re.sub(r"\?\w+=[^\s'\"]*|[^\s'\":,]+:[^\s'\":,]+@(?!DF_)", "...", text)
