"""The HTML: self-contained, faithful to the steps, and proof against names."""

import base64
import re
from dataclasses import replace
from fractions import Fraction
from xml.etree import ElementTree

import matplotlib
import pytest

import cyclecover as cc
from cyclecover.report.content import prose
from cyclecover.report.mathml import markup
from cyclecover.report.page import render
from cyclecover.support.labels import printable
from tests.report.runs import NAMES, RUNS, parsed, report_of, shipped


@pytest.mark.parametrize("name", ["uncrossing", "moats", "twins", "geometric tour", "lengths", "failed chords"])
def test_every_step_shows_a_picture_and_its_own_numbers(name):
    report = report_of(name)
    page = parsed(report.html)
    for step, section in zip(report.steps, page.iter("section"), strict=True):
        descriptions = [
            image.get("alt") or image.get("aria-label") for image in section.iter() if image.tag in ("img", "svg")
        ]
        assert descriptions or len(step.programs) == 2
        assert all(descriptions)
        boxes = [box for box in section.iter("div") if box.get("class", "").startswith("comparison")]
        assert boxes or step.programs or not report.result.cycles
        for comparison, box in zip(step.comparisons, boxes, strict=True):
            assert [Fraction(data.get("value")) for data in box.iter("data")] == [
                comparison.left[1],
                comparison.right[1],
            ]
            assert ("✗" in "".join(box.itertext())) == (comparison.verdict == "does not hold")
    for data in page.iter("data"):
        shown = Fraction("".join(data.itertext()).replace("−", "-"))
        assert abs(shown - Fraction(data.get("value"))) <= abs(shown) / 10**6
    ids = [element.get("id") for element in page.iter() if "id" in element.attrib]
    assert len(ids) == len(set(ids))
    addresses = [element.get(key) for element in page.iter() for key in ("src", "href") if key in element.attrib]
    assert all(address.startswith("data:") or address[1:] in ids for address in addresses)
    assert "//" not in re.sub(r"base64,[^\"]*|(?m:^ *// .*)", "", report.html)


@pytest.mark.parametrize("keywords", [{"roots": NAMES[:3]}, {"maximize": True}, {"m": 3, "method": "best-chords"}])
def test_names_stay_text(keywords):
    costs = cc.generate("kite-rich", len(NAMES)).costs
    instance = cc.Instance.from_matrix(costs, NAMES, name="</title><script>$x$")
    page = parsed(cc.explain(instance, **keywords).html)
    text = "".join(page.find(".//main").itertext())
    assert all(printable(name) in text for name in [*NAMES, instance.name])
    assert [len(page.findall(f".//{tag}")) for tag in ("script", "title", "b")] == [1, 1, 0]
    for image in page.iter("img"):
        picture = ElementTree.fromstring(base64.b64decode(image.get("src").split(",")[1]))
        assert not {element.tag.split("}")[1] for element in picture.iter()} & {"b", "script", "img"}


def test_formulas_become_mathml_and_their_arguments_stay_text():
    text = prose(r"#1 & $\sum_{S} y_{#1}^2 ≤ \frac{#2}{n}$", "<b>$x$#2", 3)
    assert markup(text) == (
        "&lt;b&gt;$x$#2 &amp; <math><munder><mo>∑</mo><mrow><mi>S</mi></mrow></munder>"
        "<msubsup><mi>y</mi><mrow><mtext>&lt;b&gt;$x$#2</mtext></mrow><mn>2</mn></msubsup><mo>≤</mo>"
        "<mfrac><mrow><mn>3</mn></mrow><mrow><mi>n</mi></mrow></mfrac></math>"
    )
    assert markup("$x$ <") == "$x$ &lt;"


@pytest.mark.parametrize("name", RUNS)
def test_every_report_typesets_a_primal_and_a_dual_and_leaves_no_tex(name):
    report = report_of(name)
    page = parsed(render("", "", [replace(step, pictures=()) for step in report.steps[1:]], 0)).find(".//main")
    assert not re.search(r"[$\\^_#]", "".join(page.itertext()))
    programs = next(step.programs for step in report.steps if step.programs)
    assert {program.sense for program in programs} == {"minimise", "maximise"}


def test_the_same_run_gives_the_same_page_whatever_the_users_style():
    instance = shipped("gap.atsp")
    plain = cc.explain(instance, method="patching").html
    with matplotlib.rc_context({"figure.facecolor": "black", "text.usetex": True, "svg.fonttype": "none"}):
        assert cc.explain(instance, method="patching").html == plain


def test_a_large_run_gets_short_tables_and_a_small_file():
    report = cc.explain(cc.generate("euclidean", 400), m=40, method="best-chords", improve=False)
    assert len(report.html) < 1_000_000
    tables = [table for step in report.steps[1:] for table in step.tables]
    assert max(len(table.rows) for table in tables) == 40
    assert "15 of 400" in tables[0].caption


def test_a_notebook_gets_the_page_in_a_frame():
    report = report_of("failed chords")
    (frame,) = parsed(report._repr_html_())
    assert (frame.get("srcdoc"), frame.get("sandbox")) == (report.html, "allow-scripts allow-downloads")
