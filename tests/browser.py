"""Looking at a report as a reader would, in headless Chromium with the network off."""

import shutil
from pathlib import Path

WIDTHS = {"desktop": 1200, "phone": 375, "print": 688}

_LAYOUT_FAULTS = """() => {
  const faults = [], shown = (node) => node.getClientRects().length > 0;
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page is wider than the screen");
  for (const holder of document.querySelectorAll(".table"))
    if (holder.scrollWidth > holder.clientWidth + 1)
      faults.push(`clipped table: ${holder.firstElementChild.ariaLabel}`);
  for (const svg of [...document.querySelectorAll("svg[role=img]")].filter(shown)) {
    const frame = svg.getBoundingClientRect();
    if (frame.height < 20 || !svg.querySelector("rect, polyline, polygon, circle, line"))
      faults.push(`nothing drawn: ${svg.ariaLabel}`);
    const labels = [...svg.querySelectorAll("text")].map((text) => [text.textContent, text.getBoundingClientRect()]);
    labels.forEach(([words, a], index) => {
      if (a.left < frame.left - 1 || a.right > frame.right + 1 || a.top < frame.top - 1 || a.bottom > frame.bottom + 1)
        faults.push(`${svg.ariaLabel}: "${words}" is cut off`);
      for (const [other, b] of labels.slice(index + 1))
        if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
            && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2)
          faults.push(`${svg.ariaLabel}: "${words}" overlaps "${other}"`);
    });
  }
  // US Letter less its margins.
  if (matchMedia("print").matches && document.querySelector(".page-one")?.getBoundingClientRect().bottom > 935)
    faults.push("page one is longer than a page");
  return faults;
}"""


def chromium_program():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "chrome"))), None)


class Report:
    """An open report.html. `page` is playwright's."""

    def __init__(self, context, path):
        self.page = context.new_page()
        self._errors = []
        address = Path(path).resolve().as_uri()
        self.page.on("console", lambda message: message.type == "error" and self._errors.append(message.text))
        self.page.on("pageerror", lambda error: self._errors.append(str(error)))
        self.page.on("request", lambda asked: asked.url != address and self._errors.append(f"fetched {asked.url}"))
        self.page.goto(address)

    def view(self, name):
        self.page.emulate_media(media="print" if name == "print" else "screen")
        self.page.set_viewport_size({"width": WIDTHS[name], "height": 900})

    def faults(self):
        """Console errors, requests, clipped tables, empty charts, labels that collide, and a long page one."""
        found = list(self._errors)
        for name in reversed(WIDTHS):
            self.view(name)
            found += [f"{name}: {fault}" for fault in self.page.evaluate(_LAYOUT_FAULTS)]
        return found

    def text(self):
        return self.page.inner_text("main")

    def page_one(self):
        return self.page.inner_text(".page-one")

    def charts(self):
        """The titles of the charts and drawings."""
        return self.page.eval_on_selector_all("svg[role=img]:visible", "all => all.map(svg => svg.ariaLabel)")

    def table(self, title):
        """Its rows, with the total last, as text by column heading such as "Flow (cfm)"."""
        return self.page.get_by_role("table", name=title, exact=True).evaluate(
            """table => {
              const headings = [...table.tHead.rows[0].cells].map(cell => cell.children.length
                ? `${cell.firstChild.textContent.trim()} (${cell.children[0].textContent})` : cell.textContent);
              return [...table.querySelectorAll("tbody tr:not(.group), tfoot tr")].map(
                row => Object.fromEntries([...row.cells].map((cell, index) => [headings[index], cell.textContent])));
            }"""
        )

    def screenshot(self, path, view="desktop"):
        self.view(view)
        self.page.screenshot(path=path, full_page=True)


def shows(text, number):
    """Whether a figure on the page is `number`, rounded to the decimals that it has."""
    figure = text.split()[0].replace(",", "")
    return abs(float(figure) - number) <= 0.5000001 * 10 ** -len(figure.partition(".")[2])
