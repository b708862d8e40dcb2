"""The walkthroughs run as written, and the manual's links lead somewhere.

A walkthrough is followed from an empty folder, one fenced block after another:

    sh               commands, which exit with 0 unless they end in "# exits with N"
    text             what the last command printed, in part
    LANG from=FILE   lines that the file has
    LANG save=FILE   a file that the reader writes
"""

import json
import re
import shlex
from pathlib import Path
from textwrap import dedent

import pytest
from pytest import approx

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "catalogs" / "README.md", *sorted(DOCS.rglob("*.md"))]
BLOCK = re.compile(r"^ *```(.*?)\n(.*?)^ *```$", re.MULTILINE | re.DOTALL)


def words(text):
    return " ".join(text.split())


@pytest.fixture
def follow(cli, tmp_path, monkeypatch):
    """`follow(name, folder)` does what that page says, and gives the result that it leaves in the folder."""
    monkeypatch.chdir(tmp_path)

    def command(line):
        program, *arguments = shlex.split(line, comments=True)
        status = re.search(r"# exits with (\d+)$", line)
        run = cli(*arguments)
        assert (program, run.status) == ("optdesign", int(status[1]) if status else 0), f"{line}\n{run.err}{run.out}"
        return run.out

    def walk(name, folder):
        page, printed = (DOCS / "walkthroughs" / f"{name}.md").read_text(encoding="utf-8"), ""
        for info, block in BLOCK.findall(page):
            body = dedent(block)
            match re.split("[ =]", info):
                case ["sh"]:
                    *_, printed = map(command, body.splitlines())
                case ["text"]:
                    assert words(body) in words(printed)
                case [_, "from", file]:
                    assert set(body.splitlines()) <= {"", *Path(file).read_text(encoding="utf-8").splitlines()}
                case [_, "save", file]:
                    Path(file).write_text(body, encoding="utf-8")
                case _:
                    pytest.fail(f"A block of {info} is not checked")
        prose, report = words(BLOCK.sub("", page)), Path(folder, "report.html").read_text(encoding="utf-8")
        assert "`optdesign " not in prose, "A command outside a block is not run"
        assert [heading for heading in re.findall('"(.+?)"', prose) if f">{heading}</h" not in report] == []
        assert {"report.html", "report.xlsx"} < {path.name for path in Path(folder).iterdir()}
        return json.loads(Path(folder, "result.json").read_text(encoding="utf-8"))

    return walk


def test_each_walkthrough_has_a_test():
    assert {path.stem for path in (DOCS / "walkthroughs").iterdir()} == {"new-plant", "audit", "tender"}


def test_designing_a_new_plant(follow):
    result = follow("new-plant", "final")
    assert result["status"] == "optimal"
    assert "ride_through" in {rule["rule"] for rule in result["rules"]}
    quoted = {quote["id"] for family in result["price_factors"] for quote in family["quotes"]}
    assert quoted == {"Offer 60 hp", "Offer 100 hp"}


def test_auditing_a_plant_that_fails_some_criteria(follow):
    result = follow("audit", "results")
    assert "redundancy" in {rule["rule"] for rule in result["rules"] if not rule["ok"]}
    assert result["baseline"]["metered_kwh"] == approx(912_000, rel=1e-3)
    assert result["package"]["saved_kwh"] == approx(283_000, rel=0.01)


def test_running_a_tender_with_traps(follow):
    result = follow("tender", "award")
    bids = {bid["bid"][-1]: bid for bid in result["bids"]}
    assert result["too_close"] == [["Bid B", "Bid C"]]
    assert bids["C"]["price"] == approx(316000 * 1.1)
    assert {each["item"] for each in bids["A"]["adjustments"]} == {"receiver"}
    assert bids["A"]["winning_price"] is None
    assert {flag["flag"] for flag in bids["E"]["flags"]} == {"efficiency", "motor_power", "part_load", "dryer_rating"}


def prose_of(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them. A repeated heading is numbered."""
    headings = re.findall(r"^#+ (.*)$", prose_of(page), re.MULTILINE)
    names = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
    return {f"{name}-{before}" if (before := names[:at].count(name)) else name for at, name in enumerate(names)}


def links(page):
    """Each relative link, as its file and its anchor."""
    parts = (link.partition("#") for link in re.findall(r"\]\((?!https?://)([^)]*)\)", prose_of(page)))
    return [((page.parent / file if file else page).resolve(), anchor) for file, _, anchor in parts]


def broken_links(page):
    return [
        (file.name, anchor)
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]


def test_a_broken_link_is_found(tmp_path):
    page = tmp_path / "a.md"
    page.write_text(
        "# `[a]`, b\n# A b\n```sh\n# c\n```\n[](#a-b) [](a.md#a-b-1) [](#c) ![](b.png) [](https://x.invalid)"
    )
    assert broken_links(page) == [("a.md", "c"), ("b.png", "")]


def test_every_link_resolves():
    assert {str(page.relative_to(ROOT)): broken for page in PAGES if (broken := broken_links(page))} == {}


def test_the_index_lists_every_page():
    index = DOCS / "README.md"
    assert {page.resolve() for page in DOCS.rglob("*.md") if page != index} <= {file for file, _ in links(index)}
