"""A server of the page, and a user who works it by the labels that a person would read."""

import os
import re
import subprocess
import sys

import docx
import pandas as pd
from playwright.sync_api import expect


class Server:
    """`pyrmcpv app` in a process of its own, with its temporary files in `folder`."""

    def __init__(self, folder):
        self.temporary = folder / "temporary"
        self.temporary.mkdir()
        self._log, self._read = folder / "errors.txt", 0

    def __enter__(self):
        command = [sys.executable, "-m", "pyrmcpv", "app", "--no-browser"]
        environment = {**os.environ, "TMPDIR": str(self.temporary)}
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=log, text=True, env=environment
            )
        found = re.search(r"http://127\.0\.0\.1:(\d+)/(\S+)/", self.process.stdout.readline())
        assert found, self.new_errors()
        self.address, self.port, self.token = found[0], int(found[1]), found[2]
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(60)
        self.process.stdout.close()

    def new_errors(self):
        text = self._log.read_text()
        new, self._read = text[self._read :], len(text)
        return new

    def serves(self, url):
        return f"{url}/".startswith(
            (self.address, self.address.replace("http", "ws", 1), "data:", "blob:")
        )

    def stored(self):
        return [path for path in self.temporary.rglob("*") if path.is_file()]


class User:
    def __init__(self, browser, server, folder):
        self.folder = folder
        self.page = browser.new_context(viewport={"width": 1366, "height": 768}).new_page()
        self.page.set_default_timeout(60_000)
        self.requests, self.script_errors, self.received = [], [], []
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.on("pageerror", lambda error: self.script_errors.append(error.message))
        self.questions, self.agrees = [], True  # what the browser asked, and the answer to give
        self.page.on("dialog", self._answer)
        self.page.on("websocket", self._listen)
        self.page.goto(server.address)
        expect(self.page.get_by_role("button", name="Type counts")).to_be_visible()

    def _answer(self, dialog):
        self.questions.append(dialog.type)
        dialog.accept() if self.agrees else dialog.dismiss()

    def _listen(self, socket):
        self.requests.append(socket.url)
        socket.on("framereceived", lambda frame: self.received.append(frame))

    def upload(self, data, name="study.csv", **options):
        """`data` is a DataFrame, a DataFrame for each sheet, or the bytes of a file."""
        path = self.folder / name
        if isinstance(data, bytes):
            path.write_bytes(data)
        elif isinstance(data, dict):
            with pd.ExcelWriter(path) as workbook:
                for sheet, frame in data.items():
                    frame.to_excel(workbook, sheet_name=sheet, index=False)
        else:
            data.to_csv(path, index=False, **options)
        self.page.set_input_files("#file", path)

    def open_analysis(self, path):
        self.page.set_input_files("#analysis", path)

    def control(self, label, within=None):
        return (within or self.page).get_by_label(label).filter(visible=True)

    def press(self, name):
        self.page.get_by_role("button", name=name).filter(visible=True).click()

    def choose(self, label, option, within=None):
        self.control(label, within).select_option(label=option)

    def card(self, label):
        """The box with the questions about the reference, or about one test."""
        return self.page.locator(".role").filter(has=self.page.get_by_text(label)).first

    def columns(self, reference, *tests):
        self.choose("Reference standard", reference)
        self.tests(*tests)

    def tests(self, *names):
        for number, name in enumerate(names, 1):
            self.choose(re.compile(f"^Test {number}$"), name)

    def tick(self, label, within=None):
        inside = within or self.page
        inside.get_by_role("checkbox", name=label).or_(
            inside.get_by_role("radio", name=label)
        ).check()

    def tick_value(self, card, question, value):
        group = self.card(card).get_by_role("group", name=question)
        self.tick(re.compile(rf"^{re.escape(value)} \("), group)

    @property
    def check(self):
        return self.page.locator("#check")

    @property
    def report(self):
        return self.page.locator("#report article")

    def sees_counts(self, text):
        expect(self.check).to_contain_text(text)

    def notice_at(self, place):
        return self.page.locator(f"#at_{place}")

    def make_report(self):
        expect(self.check.locator("table").first).to_be_visible()
        self.press("Make the report")
        expect(self.report).to_be_visible()
        return self.report.inner_text()

    def download(self, name):
        with self.page.expect_download() as started:
            self.press(name)
        path = self.folder / started.value.suggested_filename
        started.value.save_as(path)
        return path

    def word_report(self):
        """Its paragraphs, and then each row of its tables."""
        document = docx.Document(self.download("Word"))
        rows = [row for table in document.tables for row in table.rows]
        lines = [paragraph.text for paragraph in document.paragraphs]
        return "\n".join(lines + [" | ".join(cell.text for cell in row.cells) for row in rows])

    def code(self):
        """The command and the Python that the page offers."""
        return self.page.locator("#repeat pre").all_text_contents()
