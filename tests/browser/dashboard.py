"""The dashboard as its user meets it."""

from urllib.parse import parse_qsl, urlencode, urlsplit

from playwright.sync_api import expect

LAPTOP = {"width": 1440, "height": 900}
PHONE = {"width": 390, "height": 844}
PATIENCE_MS = 60_000
_THUMB = 16  # px

_UNSETTLED = (
    "[data-status=loading]:not([hidden]), [data-status=drawing], [aria-busy], [data-dash-is-loading], "
    "[data-job=queued], [data-job=running]"
)

expect.set_options(timeout=PATIENCE_MS)


class Dashboard:
    """One browser with its own cookies. `problems` gathers console errors and requests to other hosts."""

    def __init__(self, browser, url, viewport=LAPTOP, unfolds=True, color_scheme="light", context=None, **options):
        self.unfolds = unfolds
        self.url = url
        self.problems = []
        self.context = context or browser.new_context(viewport=viewport, ignore_https_errors=True, **options)
        self.context.set_default_timeout(PATIENCE_MS)
        self.page = self.context.new_page()
        self.page.set_viewport_size(viewport)
        self.page.emulate_media(color_scheme=color_scheme)
        self.page.on("console", self._note_error)
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("request", self._check_host)

    def _note_error(self, message):
        if message.type == "error":
            self.problems.append(f"{message.text} {urlsplit(message.location['url']).path}")

    def _check_host(self, request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob", "file") and address.hostname != urlsplit(self.url).hostname:
            self.problems.append(f"outside request: {request.url}")

    def expected(self, text):
        """Forget console errors that hold this text, such as the status of a refusal that the test asked for."""
        self.problems[:] = [problem for problem in self.problems if text not in problem]

    def open(self, path="", **state):
        self.page.goto(self.url + path + (f"?{urlencode(state)}" if state else ""))
        return self.settle()

    def visit(self, path="", **state):
        """Go to an address as the Back button does, which is quicker than `open` since nothing loads again."""
        before = self.page.locator(".bd-view").element_handle()
        move = "url => { history.pushState(null, '', url); dispatchEvent(new PopStateEvent('popstate')) }"
        self.page.evaluate(move, self.url + path + (f"?{urlencode(state)}" if state else ""))
        before.wait_for_element_state("hidden")
        return self.settle()

    def reload(self):
        self.page.reload()
        return self.settle()

    def settle(self, timeout=3 * PATIENCE_MS):
        """Wait until the page is drawn and no card is waiting for the server or a job."""
        self.page.locator(".bd-view").wait_for(state="attached")
        for _ in range(2):
            self.page.wait_for_timeout(60)
            if self.unfolds:
                self.page.evaluate("birddash.unfold()")
            expect(self.page.locator(_UNSETTLED)).to_have_count(0, timeout=timeout)
        return self

    def follow(self, locator):
        """Click something that draws another view, and wait for it."""
        before = self.page.locator(".bd-view").element_handle()
        locator.click()
        before.wait_for_element_state("hidden")
        return self.settle()

    @property
    def state(self):
        """The settings in the address."""
        self.page.wait_for_timeout(300)
        # A busy page saves its address late, but always before a timer that is set after its own has run out.
        href = self.page.evaluate("new Promise((done) => setTimeout(() => done(location.href), 20))")
        return dict(parse_qsl(urlsplit(href).query))

    def card(self, card_id):
        return self.page.locator(f'[data-card="{card_id}"]')

    def answer(self, card_id):
        return self.card(card_id).locator(".bd-answer").inner_text()

    def traces(self, card_id):
        """What the card's figure has drawn: a list of Plotly traces."""
        return self.card(card_id).locator(".js-plotly-plot").evaluate("plot => plot.data")

    def trace(self, card_id, name):
        return next(trace for trace in self.traces(card_id) if trace.get("name") == name)

    def field(self, name):
        """A setting's control, with the fold that holds it opened."""
        field = self.page.locator(f'[data-setting="{name}"]')
        field.evaluate("field => field.closest('details')?.setAttribute('open', '')")
        return field

    def choose(self, name, label):
        field = self.field(name)
        if field.locator("select").count():
            field.locator("select").select_option(label=label)
        else:
            field.locator(".dash-dropdown").click()
            field.get_by_role("searchbox").fill(label)
            field.get_by_role("option", name=label, exact=True).first.click()
            self.page.keyboard.press("Escape")
        self.page.wait_for_timeout(200)
        return self.settle()

    def type(self, name, text):
        box = self.field(name).locator("input:not([type=hidden])").first
        box.fill(str(text))
        box.blur()
        self.page.wait_for_timeout(700)  # the pause after which typing counts
        return self.settle()

    def drag(self, name, to, steps=8):
        """Drag a slider to a share of its length."""
        self.hold(name)(to, steps)
        self.page.mouse.up()
        return self.settle()

    def hold(self, name):
        """Press a slider's thumb. Gives the function that moves it to a share of its length."""
        slider = self.field(name).get_by_role("slider")
        slider.scroll_into_view_if_needed()
        track = slider.bounding_box()

        def move(share, steps=1):
            x = track["x"] + _THUMB / 2 + share * (track["width"] - _THUMB)
            self.page.mouse.move(x, track["y"] + track["height"] / 2, steps=steps)

        move(slider.evaluate("slider => (slider.value - slider.min) / (slider.max - slider.min)"))
        self.page.mouse.down()
        return move

    def download(self, card_id, label):
        card = self.card(card_id)
        if not card.locator(".bd-downloads").is_visible():
            card.get_by_role("button", name="Download", exact=True).click()
        with self.page.expect_download() as download:
            card.get_by_role("button", name=label, exact=True).click()
        return download.value.path()
