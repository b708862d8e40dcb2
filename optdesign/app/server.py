"""The web server: the pages, the downloads and the uploads, all behind the guard."""

import asyncio
import mimetypes
import secrets
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.responses import PlainTextResponse
from nicegui import app, ui

from optdesign.app import downloads, uploads, views
from optdesign.app.guard import LOOPBACK, Guard
from optdesign.app.workspace import Workspace
from optdesign.inputs.studies.settings import study_in
from optdesign.study.errors import InputError

_STATIC = Path(__file__).parent / "static"
_WATCH_EVERY_S = 1.0
_THREAD_TURN_S = 0.0005
"""A search would otherwise hold the interpreter for 5 ms each time that a re-check or a page lets go of it."""


def serve(path: Path, port: int, announce: Callable[[str], None], opens_browser: bool) -> None:
    """Until Ctrl-C. `path` is a study, or a folder."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(f"port {port} cannot be used ({error.strerror}). Leave out --port, or give another.") from None
    sys.setswitchinterval(_THREAD_TURN_S)
    with listener, suppress(KeyboardInterrupt):
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        address = f"http://{LOOPBACK}:{port}/?token={token}"

        def on_ready() -> None:
            announce(address)
            if opens_browser:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

        asyncio.run(_run(path.resolve(), listener, token, on_ready))


async def _run(path: Path, listener: socket.socket, token: str, on_ready: Callable[[], None]) -> None:
    loop = asyncio.get_running_loop()

    def post(call: Callable[[], None]) -> None:
        with suppress(RuntimeError):  # the app has stopped
            loop.call_soon_threadsafe(call)

    workspace = Workspace(path if path.is_dir() else path.parent, post)
    if (study := study_in(path) if path.is_dir() else path).exists():
        workspace.open(study)
    # As it starts, NiceGUI holds every object for a moment. That breaks a tuple which another thread is building.
    while workspace.project and workspace.project.reading.run.is_running:
        await asyncio.sleep(0.02)
    guarded = Guard(_application(workspace), listener.getsockname()[1], token)
    config = uvicorn.Config(guarded, log_level="warning", proxy_headers=False, timeout_graceful_shutdown=2)
    on_ready()
    try:
        await uvicorn.Server(config).serve([listener])
    finally:
        workspace.close()


def _application(workspace: Workspace) -> FastAPI:
    server = FastAPI(openapi_url=None)

    @server.get("/files/{run}/{name}")
    def download(run: str, name: str) -> Response:
        project = workspace.project
        answer = downloads.answer_of(project, run) if project else None
        if not (project and answer and (make := downloads.files_of(answer).get(name))):
            return PlainTextResponse("There is no such file. Make the run first.", 404)
        with project.editor.draft.laid_over():
            return Response(make(), media_type=mimetypes.guess_type(name)[0], headers={"cache-control": "no-store"})

    @server.put("/upload")
    async def upload(request: Request, name: str, target: str = "", units: str = "si") -> Response:
        folder = workspace.project.editor.draft.folder if workspace.project and target != "start" else workspace.root
        try:
            stated_bytes = int(request.headers.get("content-length", 0))
            async with uploads.received(folder, name, request.stream(), stated_bytes) as path:
                return PlainTextResponse(workspace.take(path, target, units))
        except InputError as error:
            return PlainTextResponse(str(error), 413 if isinstance(error, uploads.TooLarge) else 400)
        except OSError as error:
            return PlainTextResponse(f"The file cannot be stored ({error.strerror}).", 400)

    views.register(workspace)
    app.add_static_files("/static", _STATIC, max_cache_age=0)
    app.timer(_WATCH_EVERY_S, workspace.notice_changes)
    ui.run_with(
        server,
        title="optdesign",
        favicon=_STATIC / "icon.svg",
        language="en-US",
        tailwind=False,
        binding_refresh_interval=None,
        reconnect_timeout=30,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    return server
