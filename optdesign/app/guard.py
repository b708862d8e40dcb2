"""Lets in only the browser that was given the app's address."""

import secrets
from collections.abc import Awaitable, Callable, MutableMapping
from typing import Any
from urllib.parse import parse_qs

LOOPBACK = "127.0.0.1"

Message = MutableMapping[str, Any]
Receive = Callable[[], Awaitable[Message]]
Send = Callable[[Message], Awaitable[None]]
Application = Callable[[Message, Receive, Send], Awaitable[None]]


class Guard:
    """Wraps an ASGI application, so that no page, download or socket can be reached past it.

    The token comes in the address, and from then on in a cookie. A browser sends that cookie to every port of the
    host, and on behalf of pages from those ports, so the request's origin is checked as well.
    """

    def __init__(self, app: Application, port: int, token: str) -> None:
        self.app, self._token, self._cookie = app, token, f"optdesign-{port}"
        self._hosts = f"{LOOPBACK}:{port}", f"localhost:{port}"
        sockets = " ".join(f"ws://{host}" for host in self._hosts)
        self._headers = {
            # The browser itself then refuses any outside request. Vue compiles its templates with eval.
            "content-security-policy": "default-src 'self' data: 'unsafe-inline' 'unsafe-eval'; "
            f"connect-src 'self' {sockets}; frame-ancestors 'self'; form-action 'none'; base-uri 'none'",
            "referrer-policy": "same-origin",
            "x-content-type-options": "nosniff",
        }

    async def __call__(self, scope: Message, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self.app(scope, receive, send)
        headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}
        in_address = self._holds_token(parse_qs(scope["query_string"].decode("latin-1")).get("token", []))
        if reason := self._refusal(headers, in_address):
            return await _refuse(scope, send, reason)
        added = self._headers.copy()
        if in_address:
            added["set-cookie"] = f"{self._cookie}={self._token}; Path=/; HttpOnly; SameSite=Strict"

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message.get("headers", ()), *_encoded(added)]
            await send(message)

        return await self.app(scope, receive, send_with_headers)

    def _refusal(self, headers: dict[str, str], in_address: bool) -> str:
        host = headers.get("host", "")
        if host not in self._hosts:
            return "The app answers only at the address that it printed."
        is_own = headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        if headers.get("origin", f"http://{host}") != f"http://{host}" or not (is_own or in_address):
            return "The app does not answer other sites. Open the address that it printed."
        cookies = (cookie.strip().partition("=") for cookie in headers.get("cookie", "").split(";"))
        if not (in_address or self._holds_token([value for name, _, value in cookies if name == self._cookie])):
            return "The token is missing or out of date. Open the whole address that `optdesign app` printed."
        return ""

    def _holds_token(self, offered: list[str]) -> bool:
        return any(secrets.compare_digest(each.encode(), self._token.encode()) for each in offered)


async def _refuse(scope: Message, send: Send, reason: str) -> None:
    if scope["type"] == "websocket":
        await send({"type": "websocket.close", "code": 1008})
        return
    await send({"type": "http.response.start", "status": 403, "headers": _encoded({"content-type": "text/plain"})})
    await send({"type": "http.response.body", "body": reason.encode()})


def _encoded(headers: dict[str, str]) -> list[tuple[bytes, bytes]]:
    return [(name.encode(), value.encode()) for name, value in headers.items()]
