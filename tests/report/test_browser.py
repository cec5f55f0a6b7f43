"""The page in a real browser, opened from disk. Its ids and file name hold markup."""

import shutil

import pytest

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("no chromium on PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def visit(browser, tmp_path):
    """Open a page. Returns its tab, and all that it asked for besides itself."""

    def visit(page, **options):
        file, requests = tmp_path / "report.html", []
        file.write_text(page, encoding="utf-8")
        tab = browser.new_page(offline=True, **options)
        tab.on("request", lambda request: requests.append(request.url))
        tab.goto(file.as_uri())
        return tab, [url for url in requests if url != file.as_uri() and not url.startswith("data:")]

    yield visit
    for context in browser.contexts:
        context.close()


@pytest.mark.parametrize("bypass_csp", [False, True], ids=["as shipped", "escaping alone"])
def test_ids_and_file_names_run_nothing_and_fetch_nothing(visit, pages, bypass_csp):
    tab, requests = visit(pages("awkward"), bypass_csp=bypass_csp)
    assert requests == []
    assert tab.evaluate("[window.ran, document.scripts.length]") == [None, 0]
    assert tab.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    text = tab.inner_text("main")
    assert "<script>window.ran=1</script>" in text
    assert "<img src=b.png onerror=ran=1>.csv" in text
    assert tab.title().startswith("</title><script>")


def test_the_policy_alone_stops_a_script_that_would_otherwise_be_noticed(visit, pages):
    page = pages("plain").replace("<main>", "<main><script>ran=1</script><img src=a.png>")
    tab, requests = visit(page, bypass_csp=True)
    assert (tab.evaluate("window.ran"), len(requests)) == (1, 1)
    tab, _ = visit(page)
    assert tab.evaluate("window.ran") is None


@pytest.mark.parametrize("name", ["awkward", "extended"])
@pytest.mark.parametrize("width", [360, 1280])
def test_the_page_never_scrolls_sideways(visit, pages, name, width):
    tab, _ = visit(pages(name), viewport={"width": width, "height": 800})
    assert tab.evaluate("document.documentElement.scrollWidth") <= width
