"""Open a page of the site, record what it does, and look it over."""

import io
import re
import time
from urllib.parse import urljoin

import numpy as np
from axe_playwright_python.sync_playwright import Axe
from PIL import Image

DESKTOP = {"width": 1400, "height": 900}
PHONE = {"width": 360, "height": 740}
TOUCH = {"viewport": PHONE, "has_touch": True, "is_mobile": True}

_SETTLE = """async () => {
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
}"""

_AT_REST = """async () => {
  for (let before; before !== scrollY;) {
    before = scrollY;
    for (let frame = 0; frame < 4; frame++) await new Promise(requestAnimationFrame);
  }
  return scrollY;
}"""

_UNFOLD = """() => {
  document.querySelectorAll("article details").forEach((fold) => (fold.open = true));
}"""

_BAD_MATHS = r"""() => {
  const article = document.querySelector("article"), found = [];
  // MathJax shows an unknown command in red, and a syntax error as merror.
  for (const error of article.querySelectorAll('mjx-merror, mjx-mtext[style*="red"]'))
    found.push(error.dataset.mjxError ?? error.closest("mjx-container").textContent);
  for (const formula of article.querySelectorAll(".math"))
    if (!formula.querySelector("mjx-container")) found.push(formula.textContent);
  const walker = document.createTreeWalker(article, NodeFilter.SHOW_TEXT);
  while (walker.nextNode()) {
    const text = walker.currentNode;
    if (text.parentElement.closest("pre, code, mjx-container, script, .sig")) continue;
    if (/\$|\\[a-zA-Z([]|:::|```/.test(text.data)) found.push(text.data);
  }
  return found;
}"""

_BORROW = """async (address) => {
  const article = document.querySelector("article"), text = await (await fetch(address)).text();
  const other = new DOMParser().parseFromString(text, "text/html").querySelector("article");
  MathJax.typesetClear();
  MathJax.texReset();
  article.style.display = "none";
  article.replaceChildren(...other.childNodes);
  await MathJax.typesetPromise([article]);
}"""

_OVERFLOW = """() => Math.max(
  ...["html", ".bd-article-container", "article"].map((selector) => {
    const box = document.querySelector(selector);
    return box.scrollWidth - box.clientWidth;
  }))"""

# A box gets its mark a frame after its size changes.
_CUT_UNMARKED = """async () => {
  for (let frame = 0; frame < 2; frame++) await new Promise(requestAnimationFrame);
  return [...document.querySelectorAll("article :is(div, pre, table):not(.math *)")]
    .filter((box) => getComputedStyle(box).overflowX !== "visible")
    .filter((box) => box.scrollWidth - box.clientWidth > 3 !==
      getComputedStyle(box, "::before").content.includes("Scroll"))
    .map((box) => box.textContent.slice(0, 60));
}"""

# A formula's number, or else the words just before it.
_NAME = """(formula) => formula.querySelector(".eqno")?.textContent.replace("#", "") ??
  `after "${formula.previousElementSibling?.textContent.trim().slice(-50)}"`"""

_WIDE_FORMULAS = f"""() => [...document.querySelectorAll("article div.math mjx-container")]
  .map((box) => [({_NAME})(box.parentElement), box.scrollWidth - box.clientWidth])
  .filter(([, excess]) => excess > 1)"""

_FORMULA_ROWS = f"""() => [...document.querySelectorAll("article div.math")].map((formula) => {{
  const {{ top, bottom }} = formula.getBoundingClientRect();
  const start = document.querySelector("article").getBoundingClientRect().top;
  return [({_NAME})(formula), Math.round(top - start), Math.round(bottom - start)];
}})"""

_CLIPPED_INLINE = """() => [...document.querySelectorAll("article span.math")]
  .filter((formula) => [formula, formula.firstChild].some(
    (box) => getComputedStyle(box).overflow !== "visible"))
  .map((formula) => formula.textContent)"""

# A picture of the displayed formulas alone is a tenth as tall as one of the page.
_FORMULAS_ALONE = """article :not(div.math, div.math *, :has(div.math)) { display: none !important }
  .bd-header-article, #pst-back-to-top { visibility: hidden !important }
  article div.math { margin-block: 10px !important }"""
_MARK_CLIPPING = """() => {
  for (const box of document.querySelectorAll("article :is(.math, mjx-container, :has(.math))"))
    box.toggleAttribute("data-clips", getComputedStyle(box).overflow !== "visible");
}"""
# Containment keeps the layout that a clipping box had.
_UNCLIPPED = "[data-clips] { overflow: visible !important; contain: layout }"

_HOLLOW = """() => {
  const formulas = [...document.querySelectorAll("mjx-math")];
  const boxes = formulas.map((formula) => formula.getBoundingClientRect());
  formulas.forEach((formula, index) => {
    formula.replaceChildren();
    formula.style.width = `${boxes[index].width}px`;
    formula.style.height = `${boxes[index].height}px`;
  });
  document.querySelectorAll("mjx-assistive-mml").forEach((copy) => copy.remove());
}"""

# Code is thousands of spans that hold only colour, and axe-core would try each rule on each.
_PLAIN_CODE = """() => {
  for (const code of document.querySelectorAll("article .highlight pre:not(:has(:not(span)))"))
    code.textContent = code.textContent;
}"""

# Contrast is slow to judge, so pick one element for each look of text on each stack of grounds.
_SAMPLE = """([theme, judged]) => {
  document.documentElement.dataset.theme = theme;
  const seen = new Set(judged), grounds = new Map();
  for (const element of document.querySelectorAll("article *")) {
    const style = getComputedStyle(element);
    const own = `${style.backgroundColor} ${style.opacity};`.replace("rgba(0, 0, 0, 0) 1;", "");
    grounds.set(element, (grounds.get(element.parentElement) ?? "") + own);
    const { color, fill, fontSize, fontWeight } = style;
    const look = [theme, color, fill, fontSize, fontWeight, grounds.get(element)].join();
    const text = [...element.childNodes].some((node) => /\\w\\w/.test(node.data ?? ""));
    const chosen = text && !seen.has(look) && element.checkVisibility();
    element.toggleAttribute("data-sample", chosen);
    if (chosen) seen.add(element.look = look);
  }
  return seen.size > judged.length;
}"""

# Return the faults, and the looks that passed. The whole result is slow to send.
_AXE = """async ([selector, options]) => {
  const { violations, passes } = await axe.run(selector, options);
  const faults = violations.filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.slice(0, 3)
      .map((node) => `${id}: ${node.html.slice(0, 120)} ${node.failureSummary.slice(0, 250)}`));
  return [faults, passes.flatMap(({ nodes }) => nodes.flatMap((node) => node.element.look ?? []))];
}"""

_PIXELS = """async (picture) => {
  picture.loading = "eager";
  await picture.decode();
  return picture.currentSrc;
}"""


class Visit:
    """A tab in its own browser context. Requests off the site are recorded and refused."""

    def __init__(self, browser, base_url, path, **options):
        self.base_url, self.outside, self.errors = base_url, [], []
        self.passed_looks = []
        self.context = browser.new_context(
            **{"viewport": DESKTOP} | options, reduced_motion="reduce"
        )
        self.context.route(re.compile(f"^(?!{re.escape(base_url)})"), self._refuse)
        self.page = self.context.new_page()
        self.page.set_default_timeout(60_000)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", self._note)
        self.page.goto(base_url + path)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.context.close()

    def _refuse(self, route):
        self.outside.append(route.request.url)
        route.abort()

    def _note(self, message):
        if message.type == "error":
            self.errors.append(f"{message.text} {message.location['url']}")

    def open(self, path):
        """Go on to another page, with a clean record. A new context would cost as much again."""
        self.page.goto("about:blank")
        self.page.set_viewport_size(DESKTOP)
        self.outside, self.errors = [], []
        self.page.goto(self.base_url + path)

    def open_as_another_site(self, path):
        """Open a copy of a page that is in another folder of the same host."""
        other = urljoin(self.base_url, "/another/")
        self.page.route(
            f"{other}**",
            lambda route: route.continue_(url=route.request.url.replace(other, self.base_url)),
        )
        self.page.goto(other + path)

    def settle(self):
        self.page.add_style_tag(content="*, ::before, ::after { transition: none !important }")
        self.page.evaluate(_SETTLE)

    def swipe(self, target, right, down, hold=0.0):
        """Put a finger on the middle of something, and move it. Return how far the page scrolls."""
        target.evaluate("(node) => node.scrollIntoView({ block: 'center', behavior: 'instant' })")
        self.page.evaluate(_AT_REST)
        box, screen = target.bounding_box(), self.context.new_cdp_session(self.page)
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        before, start = self.page.evaluate("scrollY"), time.time()

        def touch(kind, seconds, *fingers):
            # The events carry their own times, so a busy machine cannot turn a swipe into a hold.
            event = {"type": kind, "touchPoints": fingers, "timestamp": start + seconds}
            screen.send("Input.dispatchTouchEvent", event)

        touch("touchStart", 0, {"x": x, "y": y})
        for part in (0.25, 0.5, 0.75, 1) if right or down else ():
            touch("touchMove", hold + part / 10, {"x": x + part * right, "y": y + part * down})
        touch("touchEnd", hold + 0.3)
        return self.page.evaluate(_AT_REST) - before

    def unfold(self):
        self.page.evaluate(_UNFOLD)

    def borrow_article(self, address):
        """Typeset another page's article here, unseen: laying it out takes twenty times as long."""
        self.page.evaluate(_BORROW, address)

    def bad_mathematics(self):
        return self.page.evaluate(_BAD_MATHS)

    def dead_sliders(self):
        """Return the labels of controls that leave the picture alone under the keyboard."""
        dead = []
        for explorer in self.page.locator(".hwsn-explorer").all():
            picture = explorer.locator("img")
            for slider in explorer.get_by_role("slider").all():
                start, last = int(slider.input_value()), int(slider.get_attribute("max"))
                # A frame's file is named after its content, so a new name means new pixels.
                first = picture.evaluate(_PIXELS)
                for key in ["End", "Home", *["ArrowRight"] * last]:
                    slider.press(key)
                    if picture.evaluate(_PIXELS) != first:
                        break
                else:
                    dead.append(slider.get_attribute("aria-label"))
                slider.fill(str(start))
            for group in explorer.get_by_role("radiogroup").all():
                seen = set()
                for _ in range(group.get_by_role("radio").count()):  # round to the start again
                    group.locator(":checked").press("ArrowDown")
                    seen.add(picture.evaluate(_PIXELS))
                if len(seen) == 1:
                    dead.append(group.get_attribute("aria-label"))
        return dead

    def sideways_scroll(self):
        """Return by how many pixels the page is too wide for the window."""
        return self.page.evaluate(_OVERFLOW)

    def cut_in_silence(self):
        """Return the start of each box that is cut off with no sign, or has a false sign."""
        return self.page.evaluate(_CUT_UNMARKED)

    def wide_formulas(self):
        """Return each displayed formula that needs scrolling, and by how many pixels."""
        return self.page.evaluate(_WIDE_FORMULAS)

    def lost_ink(self):
        """Return the formulas that look different once no box round them may clip."""
        lost = self.page.evaluate(_CLIPPED_INLINE)
        if not self.page.locator("article div.math").count():
            return lost
        self.page.evaluate(_MARK_CLIPPING)
        alone = self.page.add_style_tag(content=_FORMULAS_ALONE)
        shown, whole = (
            np.asarray(Image.open(io.BytesIO(picture)).convert("L"), dtype=int)
            for picture in (
                self.page.locator("article").screenshot(style=style) for style in ("", _UNCLIPPED)
            )
        )
        changed = np.any(np.abs(shown - whole) > 100, axis=1)
        for name, top, bottom in self.page.evaluate(_FORMULA_ROWS):
            if changed[max(top - 10, 0) : bottom + 10].any():
                lost.append(name)
        alone.evaluate("(style) => style.remove()")
        return lost

    def resize(self, viewport):
        self.page.set_viewport_size(viewport)
        self.page.evaluate("new Promise((done) => setTimeout(done, 400))")  # debounced handlers

    def hollow_formulas(self):
        """Keep only each formula's outline: its inside is MathJax's, and slows axe-core."""
        self.page.evaluate(_HOLLOW)

    def contrast_faults(self, theme):
        """Judge each look of text that has not passed already, on this page or an earlier one."""
        if not self.page.evaluate(_SAMPLE, [theme, self.passed_looks]):
            return []
        faults, passed = self._axe("[data-sample]", {"runOnly": ["color-contrast"]}, "passes")
        self.passed_looks += passed
        return faults

    def accessibility_faults(self):
        """Return what axe-core finds in the article, contrast aside."""
        self.page.evaluate(_PLAIN_CODE)
        return self._axe("article", {"rules": {"color-contrast": {"enabled": False}}})[0]

    def _axe(self, selector, options, *kinds):
        if not self.page.evaluate("'axe' in window"):
            self.page.add_script_tag(content=Axe().axe_script)
        options |= {"resultTypes": ["violations", *kinds], "preload": False}
        options |= {"selectors": False, "elementRef": True}
        return self.page.evaluate(_AXE, [selector, options])
