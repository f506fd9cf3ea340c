"""The report, as a reader sees it in a browser."""

import pytest

from helpers.real_store import HOSTILE, command, real_store  # noqa: F401
from qbat_exp.analysis.claims.claim import paper_claims

# ruff: noqa: F811


@pytest.mark.browser
def test_the_page_is_whole_offline_and_agrees_with_the_headline(page, real_store, tmp_path):
    printed = command(real_store, "report", "--out", tmp_path / "report.html")
    requests, complaints = [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.goto((tmp_path / "report.html").as_uri())

    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert complaints == []
    assert page.evaluate("document.images.length > 3 && [...document.images].every(image => image.naturalWidth)")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    rows = page.locator("tr[data-verdict]:visible")
    assert rows.count() == len(paper_claims())
    assert f"2 exact, 0 within seed spread, 0 differs, {len(paper_claims()) - 15} not run, 13 not comparable" in printed
    assert page.locator(".tally b").first.inner_text() == "2 exact"
    assert "experiment=production" in rows.first.inner_text()
    page.uncheck("#show-not-run")
    assert rows.count() == 15
    page.uncheck("#show-not-comparable")
    assert rows.count() == 2
    assert rows.first.locator("td").all_inner_texts()[1:5] == ["127; 65; 65; 65", "127; 65; 65; 65", "", "exact"]

    assert page.locator("#table-circuits td").first.inner_text() == HOSTILE
    assert page.locator("script").count() == 0
