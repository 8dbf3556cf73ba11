"""Getting one web address, within limits of time and size. No message holds its query or its token."""

import logging
import os
import re
import ssl
import time
from datetime import date
from http import HTTPStatus
from urllib.parse import quote

import httpx
import truststore

from chped_gui.model.errors import InputError
from chped_gui.plant.sources import Source

MAX_BYTES = 20_000_000
TIME_LIMIT_S = 60.0
_WAIT_S = 20.0
"""For a connection, and for each part of the reply."""
_MOST_REDIRECTS = 5
_PLACEHOLDER = re.compile(r"\{(from|until)(?::([^{}]*))?\}")
_REASON = re.compile(r'<text>([^<]*)</text>|"(?:reason|message|detail)"\s*:\s*"([^"]*)"')
_NO_DATA = re.compile(rb"<Acknowledgement_MarketDocument.*No matching data", re.DOTALL)
_REMEDIES = {
    HTTPStatus.UNAUTHORIZED: "Check the token.",
    HTTPStatus.FORBIDDEN: "Check the token.",
    HTTPStatus.TOO_MANY_REQUESTS: "Fetch less often.",
}

# At lower levels it logs each address whole, with its token.
logging.getLogger("httpx").setLevel(logging.WARNING)


def has_days(source: Source) -> bool:
    return _PLACEHOLDER.search(source.url) is not None


def download(source: Source, first: date, until: date) -> bytes:
    """The reply for these days; empty if the service says that it has nothing for them."""
    days = {"from": first, "until": until}
    address = _PLACEHOLDER.sub(
        lambda found: days[found[1]].strftime(found[2] or "%Y-%m-%d"), source.url.strip()
    )
    if "{token}" in address:
        if not (token := os.environ.get(source.token_variable, "").strip()):
            raise InputError(f"It needs a token. Put it in the environment variable {source.token_variable}.")
        address = address.replace("{token}", quote(token, safe=""))
    try:
        url = httpx.URL(address)
        status, data = _get(url)
    except (httpx.InvalidURL, UnicodeError):
        raise InputError("Its address is not valid. Write it as https://host/path.") from None
    except httpx.TimeoutException:
        raise InputError(f"{url.host} did not answer in time. Try again later.") from None
    except (httpx.HTTPError, OSError, ValueError, ImportError) as error:
        reason = without_secrets(str(error) or type(error).__name__, source)[:200].rstrip(".")
        raise InputError(
            f"{url.host} could not be read: {reason}. Check the address and the network."
        ) from None
    if _NO_DATA.search(data[:5000]):
        return b""
    if not 200 <= status < 300:
        said = _REASON.search(data[:5000].decode(errors="replace"))
        reason = f": {without_secrets(said[1] or said[2] or '', source)[:200].rstrip('.')}" if said else ""
        remedy = "Try again later." if status >= 500 else _REMEDIES.get(status, "Check the address.")  # type: ignore[call-overload]
        raise InputError(
            f"{url.host} answered {status} {httpx.codes.get_reason_phrase(status)}{reason}. {remedy}"
        )
    return data


def _get(url: httpx.URL) -> tuple[int, bytes]:
    """Redirects are followed here, so that each is held to the same rules."""
    deadline = time.monotonic() + TIME_LIMIT_S
    certificates = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    with httpx.Client(verify=certificates, timeout=_WAIT_S, headers={"User-Agent": "CHPED"}) as client:
        for _ in range(_MOST_REDIRECTS + 1):
            if url.scheme not in ("http", "https") or not url.host:
                raise InputError("Only http and https addresses are followed. For a folder, give files.")
            with client.stream("GET", url) as response:
                if response.has_redirect_location:
                    url = url.join(response.headers["location"])
                    continue
                data = bytearray()
                for part in response.iter_bytes():
                    data += part
                    if len(data) > MAX_BYTES:
                        raise InputError(
                            f"The reply is over the limit of {MAX_BYTES / 1e6:g} MB. Ask for less."
                        )
                    if time.monotonic() > deadline:
                        raise httpx.ReadTimeout("too slow")
                return response.status_code, bytes(data)
    raise InputError(f"It redirects more than {_MOST_REDIRECTS} times. Check the address.")


def without_secrets(text: str, source: Source) -> str:
    """A service may quote the request back, and an address may have a key or a password written into it."""
    written = re.findall(
        r"(?i)(?:token|key|secret|password|auth|sig)\w*=([^&#{]+)|://[^/:]*:([^/@]+)@", source.url
    )
    secrets = [
        os.environ.get(source.token_variable, "").strip(),
        *(part for pair in written for part in pair),
    ]
    for secret in filter(None, secrets):
        text = text.replace(secret, "…").replace(quote(secret, safe=""), "…")
    return text
