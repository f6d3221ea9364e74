"""`evtlab lecture`, in chromium, by the steps of docs/lectures.md and no others."""

import base64
import re
import subprocess
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

import evtlab as evt
from evtlab.cli import main
from evtlab.lecturing import script
from tests.known import ROOT
from tools import check_lectures, lab

SLIDES = script.read(ROOT / "lectures" / "03_block_maxima.md").slides
EXPLORER = next(number for number, slide in enumerate(SLIDES, start=1) if slide.explorer)
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser(browser_path):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=browser_path, args=lab.QUIET)


@contextmanager
def presenting(browser, name, folder):
    """The page at the address that the command prints."""
    line = [sys.executable, "-m", "evtlab", "lecture", name, "--no-browser"]
    with subprocess.Popen(line, cwd=folder, stdout=subprocess.PIPE, text=True, encoding="utf-8") as command:
        try:
            url = next(line.strip() for line in command.stdout if line.startswith("http://127.0.0.1:"))
            with browser.new_context() as context:
                page, requests = context.new_page(), []
                context.on("request", lambda request: requests.append(request.url))
                page.goto(url)
                yield page
                assert [other for other in requests if not other.startswith((url, "data:"))] == []
        finally:
            command.terminate()


@pytest.fixture(scope="module")
def page(browser, tmp_path_factory):
    with presenting(browser, "3", tmp_path_factory.mktemp("anywhere")) as page:
        yield page


def shown(page):
    return int(page.locator("section:visible footer span").last.inner_text().split("/")[0])


def test_it_opens_on_the_first_slide_and_every_slide_fits(page):
    assert shown(page) == 1 and "Block maxima" in page.locator("section:visible").inner_text()
    assert list(check_lectures.faults(page)) == []


def test_one_key_is_one_slide_after_a_slider_or_a_menu(page):
    page.goto(f"{page.url.partition('#')[0]}#{EXPLORER}")
    slide = page.locator(f"#s{EXPLORER}")
    image, readout = slide.locator("img"), slide.locator("output")
    expect(image).to_have_js_property("naturalWidth", 1800)
    first_picture = image.get_attribute("src")

    def choose():
        slide.get_by_label("return period").select_option("0")
        slide.get_by_label("return period").focus()  # as after a choice with the mouse

    for use in (slide.get_by_role("slider").click, choose):
        for key, back in (("ArrowRight", "ArrowLeft"), ("PageDown", "PageUp"), (" ", "ArrowLeft")):
            use()
            page.keyboard.press(key)
            assert shown(page) == EXPLORER + 1
            page.keyboard.press(back)
            assert shown(page) == EXPLORER
    expect(readout).not_to_have_text("0.00")
    expect(image).not_to_have_attribute("src", first_picture)

    slide.get_by_role("button", name="Reset").click()
    expect(image).to_have_attribute("src", first_picture)
    with page.expect_download() as download:
        slide.get_by_role("button", name="Save picture").click()
    assert download.value.path().read_bytes().startswith(b"\x89PNG")
    page.keyboard.press("p")
    expect(readout).not_to_have_text("0.00")
    page.keyboard.press("p")
    expect(slide.get_by_role("button", name="Play")).to_be_visible()


def test_the_notes_are_in_their_own_window_and_follow_the_slides(page):
    words = "harbour town in South Australia"
    assert words in SLIDES[1].notes and words not in page.content()
    page.keyboard.press("Home")
    with page.expect_popup() as popup:
        page.keyboard.press("n")
    expect(popup.value.locator(".shown")).to_contain_text("2 min, until minute 2")
    popup.value.keyboard.press("PageDown")
    expect(popup.value.locator(".shown")).to_contain_text(words)
    assert shown(page) == 2


def test_only_the_printed_address_answers(page):
    assert page.request.get(re.sub(r"(:\d+/).*", r"\1", page.url)).status == 404


def test_the_docs_example_presents_and_the_check_finds_what_does_not_fit(browser, tmp_path):
    example = re.search(r"````markdown\n(.*?)````", (ROOT / "docs" / "lectures.md").read_text("utf-8"), re.DOTALL)[1]
    faulty = ["A line.\n\n" * 14, f"$${'x+' * 60}x$$", r"$\nosuchmacro$"]
    (tmp_path / "my.md").write_text(example + "".join(f"\n## More\n\n{text}\n" for text in faulty))
    with presenting(browser, "my.md", tmp_path) as page:
        found = [fault for fault in check_lectures.faults(page) if "1280" in fault]
    assert found == [
        "slide 5 at 1280: the text does not fit",
        "slide 6 at 1280: the text does not fit",
        "slide 7 at 1280: a formula is broken",
    ]


def test_the_handout_reads_offline_has_no_notes_and_replaces_no_file(browser, tmp_path):
    path = tmp_path / "handout.html"
    assert main(["lecture", "3", "--handout", str(path)]) == 0
    assert main(["lecture", "3", "--notes", str(path)]) == 2
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto(path.as_uri())
        expect(page.locator("body")).to_have_attribute("data-ready", "yes")
        assert page.locator("section:visible").count() == len(SLIDES) and page.locator("mjx-container svg").count() > 20
        widths = page.locator("img").evaluate_all("images => images.map(image => image.naturalWidth)")
        assert len(widths) == sum(bool(slide.figure or slide.explorer) for slide in SLIDES) and all(widths)
        assert "harbour town" not in page.content()


def test_a_slow_result_follows_a_provisional_picture(browser, tmp_path):
    slide = "## Coverage\n\n```explorer\nhundred_intervals()\n```\n"
    (tmp_path / "own.md").write_text(f"# A lecture\n\n{slide}", encoding="utf-8")
    with presenting(browser, "own.md", tmp_path) as page:
        page.keyboard.press("ArrowRight")
        with page.expect_response(lambda response: response.request.method == "POST") as first:
            page.get_by_label("method").select_option(label="Parametric bootstrap")
        explorer = evt.explorers.hundred_intervals()
        explorer.set(method="Parametric bootstrap")
        assert base64.b64decode(first.value.json()["picture"].partition(",")[2]) != explorer.image.value
        full = f"data:image/png;base64,{base64.b64encode(explorer.picture()).decode()}"
        page.wait_for_function("full => document.querySelector('figure img').src === full", arg=full)
