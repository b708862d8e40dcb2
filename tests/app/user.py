"""What a user does in the app's pages."""

import re

from playwright.sync_api import expect


class User:
    def __init__(self, page, app):
        self.page, self.app, self.faults = page, app, []
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("console", self._on_message)
        page.on("request", self._on_request)
        page.goto(app.address)
        self.wait_until_live()

    def _on_message(self, message):
        # A refusal or a stopped server is logged too, and the tests that cause one check it themselves.
        if message.type == "error" and not re.search("Failed to load resource|WebSocket", message.text):
            self.faults.append(message.text)

    def _on_request(self, request):
        if not request.url.startswith((self.app.origin, "data:")):
            self.faults.append(f"asked for {request.url}")

    def wait_until_live(self):
        self.page.wait_for_function("window.did_handshake")

    def go(self, path):
        self.page.goto(self.app.origin + path)
        self.wait_until_live()

    def arrive(self, path):
        self.page.wait_for_url(self.app.origin + path)
        self.wait_until_live()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def card(self, title):
        return self.page.get_by_role("region", name=title, exact=True)

    def field(self, label):
        return self.page.get_by_label(label, exact=True)

    def fill(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Enter")

    def choose(self, label, option):
        self.field(label).click()
        self.field(label).fill(option)
        self.page.get_by_role("option").filter(has_text=re.compile(f"^{re.escape(option)}\\b")).first.click()

    def cell(self, row, column):
        """By the row's number as it is shown, and the column's from 0."""
        return self.page.locator(f'.sheet [row-id="{row - 1}"] [col-id="{column}"]')

    def type_in(self, row, column, text):
        self.cell(row, column).dblclick()
        self.cell(row, column).locator("input").fill(text)
        self.page.keyboard.press("Enter")

    def paste(self, row, column, text):
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.cell(row, column).click()
        self.page.keyboard.press("ControlOrMeta+V")

    def drop(self, *paths):
        self.page.locator(".drop input").set_input_files(paths)

    def slide(self, name, steps):
        """By the keyboard."""
        handle = self.page.get_by_role("slider", name=name, exact=True)
        for _ in range(abs(steps)):
            handle.press("ArrowRight" if steps > 0 else "ArrowLeft")

    def save(self):
        expect(self.page.locator(".state")).to_have_text("Not saved")
        self.button("Save").click()
        expect(self.page.locator(".state")).to_have_text("Saved")

    def download(self, name):
        with self.page.expect_download() as started:
            self.page.get_by_role("link", name=name, exact=True).click()
        return started.value.path().read_bytes()

    @property
    def report(self):
        return self.page.frame_locator("iframe.report").locator("main")
