"""Opens reports in headless Chromium."""

import json
import os
import re
import shutil

import pytest
from adder import deliver, send, write_system, write_trace
from awkward import TEXTS, WITH_NUL
from places import BUILD, ROOT, STUCK_SECONDS
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

QUEUE = ROOT / "examples" / "crdt-server" / "rwf-rpq.json"
HOSTILE = "</script><script>document.title='ran'</script><img/src=x><!--{{data}}"


@pytest.fixture(scope="module")
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    assert chromium and driver, "chromium and chromedriver are needed; scripts/test installs them"
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in ["headless", "disable-gpu", "disable-component-update", "window-size=1300,800"]:
        options.add_argument("--" + flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


class Page:
    def __init__(self, browser, path):
        self.browser = browser
        browser.get(path.as_uri())

    def find(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return [each.text for each in self.find(selector)]

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def step(self):
        [band] = self.find(".band.selected")
        return int(band.get_attribute("data-step"))

    def require_clean(self):
        """No script error, and nothing that tried to load: its policy would have logged that."""
        assert self.browser.get_log("browser") == []
        assert self.browser.execute_script("return performance.getEntriesByType('resource')") == []


@pytest.fixture
def doubled(met, tmp_path, browser):
    """The page of a failure in step 3 of 3, in which node 2 adds twice as much as it should."""
    large = 2**53 + 1

    def states(*totals):
        return {"states": {str(node): {"total": each} for node, each in enumerate(totals, 1)}}

    trace = write_trace(
        tmp_path,
        send(1, f"add {large}", expect=states(large, 0)),
        send(2, "add 1"),
        deliver(cause=1, to=2, expect=states(large, large + 1)),
    )
    met("run", write_system(tmp_path, "double"), trace, "--out", "out", status=1)
    return Page(browser, tmp_path / "out" / "one-1.html")


def test_it_opens_at_the_wrong_step_with_the_state_against_the_model(doubled, tmp_path):
    assert doubled.step() == 3
    assert doubled.texts(".node h3") == [
        "Node 1 ✓ as in the model",
        "Node 2 ✕ differs from the model, changed",
    ]
    assert doubled.texts(".marked") == [
        '{"total": 18014398509481987}',
        '{"total": 9007199254740994}',
    ]
    [replay] = doubled.texts("#replay")
    assert replay.endswith(f"met-intercept run {tmp_path}/system.json out/one-1.trace.json")
    doubled.require_clean()


def test_keys_and_clicks_step_through_it(doubled):
    doubled.press(Keys.ARROW_UP)
    assert doubled.step() == 2
    assert "Node 2 sends to node 1, never delivered" in doubled.texts("#details p")
    doubled.press(Keys.ARROW_LEFT, Keys.ARROW_LEFT)
    assert doubled.step() == 1
    assert doubled.texts("#details pre") == [
        "add 9007199254740993\\n",
        "Node 1 answers request 1: ok",
        "plus 9007199254740993 1\\n",
        '{"total": 9007199254740993}',
        '{"total": 0}',
    ]
    doubled.find('.row[data-step="2"] .mark')[0].click()
    assert doubled.step() == 2
    doubled.find("#next")[0].click()
    assert doubled.step() == 3
    for _ in range(2):
        doubled.find("#details a")[0].click()
        # The page hears of a followed link in an event that comes after the click returns.
        WebDriverWait(doubled.browser, STUCK_SECONDS).until(lambda _: doubled.step() == 1)
        doubled.press(Keys.END)
    doubled.require_clean()


def luminance(colour):
    channels = [int(part) / 255 for part in colour[colour.index("(") + 1 : -1].split(",")[:3]]
    red, green, blue = (c / 12.92 if c < 0.04 else ((c + 0.055) / 1.055) ** 2.4 for c in channels)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_it_is_readable_in_both_schemes(doubled, browser, scheme):
    feature = {"name": "prefers-color-scheme", "value": scheme}
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [feature]})
    paper = luminance(doubled.find("body")[0].value_of_css_property("background-color"))
    assert (paper > 0.5) == (scheme == "light")
    inks = [each.value_of_css_property("fill") for each in doubled.find("svg text")]
    inks += [each.value_of_css_property("color") for each in doubled.find("h1, p, h3 span")]
    for ink in map(luminance, inks):
        assert (max(ink, paper) + 0.05) / (min(ink, paper) + 0.05) >= 4.5


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_svg_has_the_colours_of_the_page_without_variables(met, tmp_path, doubled, browser, scheme):
    feature = {"name": "prefers-color-scheme", "value": scheme}
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": [feature]})
    colours = """return [...document.querySelectorAll(".row *, .pending, .lane")]
        .map(each => getComputedStyle(each)).map(style => [style.fill, style.stroke])"""
    in_page = browser.execute_script(colours)
    met("report", "out/one-1.trace.json", "-o", "picture.svg")
    assert "var(" not in (tmp_path / "picture.svg").read_text()
    browser.get((tmp_path / "picture.svg").as_uri())
    assert len(in_page) > 10 and browser.execute_script(colours) == in_page


def test_a_payload_that_holds_markup_stays_text(met, tmp_path, browser):
    wrong = {"states": {"2": HOSTILE}}
    trace = write_trace(tmp_path, send(1, ["say", HOSTILE]), deliver(cause=1, expect=wrong))
    trace = trace.rename(tmp_path / "<i>&.trace.json")
    met("run", write_system(tmp_path), trace, "--out", "out", status=1)
    page = Page(browser, tmp_path / "out" / "<i>&-1.html")
    assert page.texts("#details pre")[0] == f"blob {HOSTILE}\\n"
    assert page.texts(".marked")[1] == f'"{HOSTILE}"'
    page.press(Keys.ARROW_UP)
    request, reply, message, *_ = page.texts("#details pre")
    assert HOSTILE in request and HOSTILE in reply and HOSTILE in message
    assert browser.title == "<i>&-1.trace.json: wrong state at step 2"
    assert page.find("img, i") == []
    page.require_clean()


VALUES = [*TEXTS, WITH_NUL, "ﬂ°°60¶ß", "a\u2028end", "$$x$$ <br/>", "wrap: a"]


def as_shown(value):
    """Control codes are spelled out."""

    def spelled(found):
        named = {"\n": r"\n", "\r": r"\r", "\t": r"\t"}
        return named.get(found[0]) or "".join(f"\\x{byte:02x}" for byte in found[0].encode())

    return re.sub("[\0-\x1f\x7f-\x9f]", spelled, value)


def write_awkward_trace(folder):
    return write_trace(folder, *(send(1, [value, "."]) for value in VALUES))


def contents(page, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map(each => each.textContent)"
    return page.browser.execute_script(script, selector)


def test_awkward_values_stay_text_in_the_page(met, tmp_path, browser):
    system = tmp_path / "system.json"
    system.write_text(QUEUE.read_text().replace('"variables": {', '"variables": {"v": "", '))
    setting = "--set", "v=" + "  ".join(TEXTS)
    steps = [send(1, [value, "."]) for value in VALUES]
    trace = write_trace(tmp_path, *steps, send(1, "get e", reply="wrong"))
    printed = met("run", system, trace, *setting, "--out", "out", status=1).stdout
    page = Page(browser, tmp_path / "out" / "one-1.html")
    # What a click selects is what is rendered, where HTML may have joined spaces.
    assert f"  {page.find('#replay')[0].get_property('innerText')}\n" in printed
    page.press(Keys.HOME)
    for number, value in enumerate(VALUES, 1):
        assert contents(page, "#details h2") == [f"request {number} at node 1: {as_shown(value)} ."]
        page.press(Keys.ARROW_DOWN)
    assert page.find("img") == [] and len(page.find("script")) == 2
    page.require_clean()


def test_awkward_values_stay_text_in_svg(met, tmp_path, browser):
    met("report", write_awkward_trace(tmp_path), "-o", "picture.svg")
    page = Page(browser, tmp_path / "picture.svg")
    assert page.find("parsererror, script, img") == []
    rows = contents(page, ".row text:not(.number)")
    for number, (row, value) in enumerate(zip(rows, VALUES, strict=True), 1):
        whole = f"request {number}: {as_shown(value)} ."
        assert row == (whole if len(whole) <= 44 else whole[:43] + "…")
    page.require_clean()


def drawn_by_mermaid(browser, folder, text):
    """The texts of the notes and arrows."""
    (folder / "mermaid.html").write_text(
        f'<meta charset="utf-8"><script src="{BUILD}/mermaid.min.js"></script>'
    )
    page = Page(browser, folder / "mermaid.html")
    draw = """
        const [text, done] = arguments;
        const show = ({svg}) => { document.body.innerHTML = svg; };
        mermaid.render("drawn", text).then(show).then(done, (error) => done(String(error)));"""
    assert browser.execute_async_script(draw, text) is None
    return contents(page, ".noteText"), contents(page, ".messageText")


def test_awkward_values_stay_text_in_mermaid(met, tmp_path, browser):
    text = met("report", write_awkward_trace(tmp_path), "--format", "mermaid").stdout
    notes, _ = drawn_by_mermaid(browser, tmp_path, text)
    for number, (note, value) in enumerate(zip(notes, VALUES, strict=True), 1):
        whole = f"request {number}: {as_shown(value)} ."
        assert note == f"{number}. " + (whole if len(whole) <= 60 else whole[:59] + "…")


def test_mermaid_draws_every_kind_of_row(met, tmp_path, browser):
    faults = [{"event": "drop", "cause": 2}, {"event": "partition", "from": 1}, {"event": "heal"}]
    steps = send(1, "add 5"), deliver(), send(2, "add 1"), *faults, send(1, "add 2", reply="no")
    system = write_system(tmp_path, peers={"framing": "lines", "lossy": True})
    met("run", system, write_trace(tmp_path, *steps), "--out", "out", status=1)
    saved = tmp_path / "out" / "one-1.trace.json"
    # An empty datagram, delivered in the course of a step.
    document = json.loads(saved.read_text())
    moments = document["failure"]["recording"]["steps"][0]["moments"]
    moments.append({"kind": "delivery", "node": 2, "text": "", "message": 0})
    saved.write_text(json.dumps(document))
    text = met("report", saved, "--format", "mermaid").stdout
    notes, arrows = drawn_by_mermaid(browser, tmp_path, text)
    assert arrows[1:] == [r"2. plus 5 1\n (sent in step 1)", r"lost: plus 1 1\n (sent in step 3)"]
    assert notes[-2].startswith("failed check: ") and notes[-1] == "1 message still pending"


def test_a_sketch_says_so_and_shows_the_model(met, tmp_path, browser):
    trace = write_trace(tmp_path, send(1, "add 5", expect={"states": {"2": {"total": 0}}}))
    met("report", trace, "-o", "page.html")
    page = Page(browser, tmp_path / "page.html")
    assert "no recording" in page.texts("#sketch")[0]
    assert page.texts(".node")[1].splitlines() == ["Node 2 not recorded", "Model", '{"total": 0}']
    page.require_clean()


def test_two_thousand_events(met, tmp_path, browser):
    steps = [send(1, "add e 0"), deliver(cause=1, to=2), deliver(cause=1, to=3)]
    for request in range(2, 668):
        others = [node for node in (1, 2, 3) if node != request % 3 + 1]
        steps.append(send(request % 3 + 1, f"increase e {request}"))
        steps += [deliver(cause=request, to=node) for node in others]
    steps[1999]["expect"] = {"converged": True}
    met("run", QUEUE, write_trace(tmp_path, *steps), "--out", "out", status=1)
    assert len(json.loads((tmp_path / "out/one-1.trace.json").read_text())["steps"]) == 2000

    page = Page(browser, tmp_path / "out" / "one-1.html")
    is_in_view = """
        const band = document.querySelector(".band.selected").getBoundingClientRect();
        const names = document.getElementById("lane-names").getBoundingClientRect();
        return names.top >= 0 && band.top >= names.bottom - 1 && band.bottom <= innerHeight"""
    assert page.step() == 2000
    assert page.texts(".verdict small") == ["Node 3", "Node 1"]
    assert browser.execute_script(is_in_view)
    page.press(Keys.HOME, Keys.PAGE_DOWN, Keys.PAGE_DOWN, Keys.ARROW_RIGHT)
    assert page.step() == 42
    assert browser.execute_script(is_in_view)
    page.require_clean()
