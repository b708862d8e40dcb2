"""The app in Chromium: how soon a slider's re-check shows, and how a table of 2,000 pipes behaves."""

import random
import shutil
import statistics
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from benchmarks.stations import MACHINE_PLANT
from tests.app.running import PATIENCE_S, App
from tests.app.user import User
from tests.browser import chromium_program

MOVES, PIPES, EDITS = 15, 2000, 5
ROOMS = "compressor room", "cleaning room", "machine shop", "shipping room", "assembly room"

# Timed inside the page, from the key going down to the frame after the new cost is there.
NEXT_COST = """() => {
  const cost = () => document.querySelector(".mine .figure")?.textContent, before = cost();
  window.seconds = new Promise(done => addEventListener("keydown", ({timeStamp}) => {
    const look = () => requestAnimationFrame(() =>
      cost() && cost() !== before ? done((performance.now() - timeStamp) / 1000) : look());
    look();
  }, {once: true, capture: true}));
}"""


@contextmanager
def opened(browser):
    """Gives a function that opens a tab on a copy of the machine plant."""
    with tempfile.TemporaryDirectory() as home:
        app = App(shutil.copytree(MACHINE_PLANT, Path(home, "plant")), Path(home, "app.log"))
        context = browser.new_context(permissions=["clipboard-read", "clipboard-write"])
        context.set_default_timeout(PATIENCE_S * 1000)
        try:
            yield lambda: User(context.new_page(), app)
        finally:
            context.close()
            app.stop()


def timed(action, outcome):
    started = time.perf_counter()
    action()
    outcome.wait_for()
    return time.perf_counter() - started


def spread(seconds):
    return f"median {statistics.median(seconds):.2f} s, worst {max(seconds):.2f} s"


def rechecks(new_tab):
    """Each move interrupts Explore's own search, while a second tab keeps a long Solve running."""
    user, other = new_tab(), new_tab()
    user.go("/explore")
    expect(user.card("Best design for these values")).to_contain_text("Your design is the best")
    other.go("/solve")
    other.page.get_by_role("checkbox").click()
    seconds = []
    for _ in range(MOVES):
        if other.button("Solve").count():
            other.button("Solve").click()
        expect(other.button("Stop")).to_be_visible()
        user.page.bring_to_front()
        user.page.wait_for_timeout(600)  # by when the search has begun
        user.page.evaluate(NEXT_COST)
        user.slide("Electricity price", 1)
        seconds.append(user.page.evaluate("window.seconds"))
    return seconds


def long_table(user, seed):
    """Seconds for the pipes to show when pasted, and for a wrong cell among them to be marked."""
    rng, nodes = random.Random(seed), [*ROOMS, *(f"n{number}" for number in range(len(ROOMS), PIPES + 1))]
    lines = [f"p{n}\t{nodes[rng.randrange(n // 2, n)]}\t{nodes[n]}\t{rng.randint(10, 50)}" for n in range(1, PIPES + 1)]
    user.go("/edit?topic=Pipes")
    text = "\n".join(["id\tfrom\tto\tlength (ft)", *lines])
    pasted = timed(lambda: user.paste(2, 0, text), user.cell(2, 0).filter(has_text="p1"))
    marked = []
    for row in range(2, 2 + EDITS):
        user.cell(row, 3).dblclick()
        user.cell(row, 3).locator("input").fill("long")
        marked.append(
            timed(lambda: user.page.keyboard.press("Enter"), user.cell(row, 3).and_(user.page.locator(".wrong")))
        )
    return pasted, marked


def rows(seed):
    expect.set_options(timeout=PATIENCE_S * 1000)
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium_program())
        with opened(browser) as new_tab:
            work = "App: a slider's re-check on the machine plant, during two searches"
            yield work, "", "Within 0.3 s", spread(rechecks(new_tab))
        with opened(browser) as new_tab:
            pasted, marked = long_table(new_tab(), seed)
            measured = f"Pasted in {pasted:.1f} s. A wrong cell is marked in {spread(marked)}"
            yield f"App: a table of {PIPES:,} pipes", "", "Stays usable", measured
