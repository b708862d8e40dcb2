"""The pages. They show what the workspace holds and pass on what the user does, and keep no state that matters."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from optdesign.app.views import audit, bids, edit, explore, frame, solve, start
from optdesign.app.views.tab import Tab
from optdesign.app.workspace import Workspace

_PAGES = {"Edit": edit.page, "Solve": solve.page, "Explore": explore.page, "Audit": audit.page, "Bids": bids.page}


def register(workspace: Workspace) -> None:
    def show(title: str, page: Callable[[Tab], None]) -> None:
        tab = Tab(workspace)
        if workspace.project is None:
            title, page = "Studies", start.page
        with frame.around(tab, title, list(_PAGES)):
            page(tab)

    def route(path: str, build: Callable[[], None]) -> None:
        @ui.page(path)
        def page() -> None:
            build()

    route("/", partial(show, "Edit", edit.page))
    route("/studies", partial(show, "Studies", start.page))
    for title, page in _PAGES.items():
        route(f"/{title.lower()}", partial(show, title, page))
