"""What users read is in the trade's terms, and a client's page names no key."""

import ast
import html
import re
from pathlib import Path

import pytest

import optdesign
from optdesign.inputs.studies.keys import KEYS
from optdesign.reports.audit import audit_document
from optdesign.reports.design import result_document
from optdesign.reports.page import page_html
from optdesign.reports.simulation import simulation_document
from optdesign.reports.terminal import terminal_text
from optdesign.reports.what_if.risk import risk_document
from optdesign.reports.what_if.sweep import sweep_document
from tests.what_if import DESIGN, in_memory

ROOT = Path(__file__).parents[1]
PRIVATE_WORDS = re.compile(
    r"(keeps?|kept|passes) (every|all the|the) rules?|(break|breaks|breaking|broke) (a|no|any|the|these|\S+) rules?"
    r"|what binds|what to buy|what it wastes|\bmend(s|ed|ing)?\b|\bdear(er|est)?\b|\beasing\b|neediest|worst place"
    r"|surplus pressure's|\bpriced in\b(?! [A-Z]{3})|\bcures?\b|winning price|least size|capacity time|least regret"
    r"|compressor bases|heated dryer|without end|flat out|for want of|\bsize \d|Ø\d",
    re.IGNORECASE,
)
PRIVATE_LABELS = {"holds", "breaks", "Schedule", "Sobol indices"}


def private_words(text):
    return [match[0] for match in PRIVATE_WORDS.finditer(" ".join(text.split()))]


def messages(path):
    """The strings of a module, but for docstrings. Those of the commands are their help, and so count."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    remarks = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    texts = [node for node in ast.walk(tree) if isinstance(node, ast.Constant) and isinstance(node.value, str)]
    is_help = "cli" in path.relative_to(ROOT).parts
    return [node.value for node in texts if " " in node.value and (is_help or id(node) not in remarks)]


def test_the_search_finds_a_private_word():
    assert private_words("It keeps\nevery rule, but Size 2 is dear.") == ["keeps every rule", "Size 2", "dear"]


def test_no_message_has_a_private_word():
    found = {path.name: private_words(" | ".join(messages(path))) for path in (ROOT / "optdesign").rglob("*.py")}
    assert {name: words for name, words in found.items() if words} == {}


def test_no_page_of_the_manual_has_a_private_word():
    pages = [ROOT / "README.md", ROOT / "catalogs" / "README.md", *(ROOT / "docs").rglob("*.md")]
    pages += (ROOT / "studies").rglob("*.toml")
    found = {path: private_words(re.sub("`.*?`", "|", path.read_text(encoding="utf-8"))) for path in pages}
    assert {path.name: words for path, words in found.items() if words} == {}


def study(overrides=()):
    """With heat recovery, a dryer, and a flow unit that is not free air."""
    keys = {"economics.heat_recovery": "50 %", "economics.heat_price": "0.03 /kWh", "air.dew_point": "3 degC"}
    return optdesign.load_study(in_memory(), keys | {"flow_unit": "Nm3/h", "pipe_sizes": "DN"} | dict(overrides))


REPORTS = {
    "solve": lambda: result_document(optdesign.solve(study(), gap=0.05)),
    "infeasible": lambda: result_document(optdesign.solve(study({"rules.max_compressors": 1, "network": "none"}))),
    "check": lambda: result_document(optdesign.evaluate(study({"demand.scale": "150 %"}), DESIGN)),
    "simulate": lambda: simulation_document(optdesign.simulate(study(), DESIGN, trip=True)),
    "sweep": lambda: sweep_document(optdesign.sweep(study(), {"demand.scale": "80,150 %"}, design=DESIGN, workers=1)),
    "risk": lambda: risk_document(optdesign.risk(study({"network": "none"}), samples=16, gap=0.2, workers=1)),
    "audit": lambda: audit_document(optdesign.audit(study({"existing": DESIGN}), gap=0.2)),
}


@pytest.mark.parametrize("kind", REPORTS)
def test_a_report_is_in_the_words_and_units_of_its_reader(kind):
    document = REPORTS[kind]()
    whole = page_html(document).partition("<main>")[2]
    texts = [html.unescape(text).strip() for text in re.split("<[^>]*>", whole)]
    page, terminal = " | ".join(texts), terminal_text(document, width=500)
    assert private_words(page) + private_words(terminal) == []
    assert PRIVATE_LABELS.isdisjoint(texts)
    assert [key for key in KEYS if re.search("[._]", key) and key in page] == []
    assert re.findall(r"\b[a-z]+_[a-z_]+\b|`", page) == []
    assert re.findall(r"(?<!kW/\()m[3³]/min|\d in\b(?! (?:year|the|all))", page) == []
    first = whole.partition('<div class="detail">')[0]
    assert "Flows in Nm³/h are at 0 °C and 1.013 bara" in first
    assert "net of heat recovery" in first
