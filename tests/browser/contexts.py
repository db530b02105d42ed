"""Lends browser contexts to tests. A process that has compiled the scripts before opens a page in half the time."""

from collections import defaultdict
from contextlib import contextmanager, suppress

from playwright.sync_api import Error

from tests.browser.dashboard import Dashboard

# One process for a site, which keeps its compiled scripts, does not parse them again, and seldom collects garbage.
_V8 = "--no-script-streaming --no-flush-bytecode --min-semi-space-size=64 --initial-old-space-size=500"
FLAGS = ("--process-per-site", "--disable-gpu", f"--js-flags={_V8}")


class Contexts:
    def __init__(self, browser):
        self._browser = browser
        self._idle = defaultdict(list)

    @contextmanager
    def dashboard(self, url, has_touch=False, **options):
        """On a new page, with no cookies, permissions or stored theme."""
        idle = self._idle[has_touch]
        context = idle.pop() if idle else self._new(url, has_touch)
        dashboard = Dashboard(self._browser, url, context=context, **options)
        try:
            yield dashboard
        finally:
            for page in context.pages[1:]:
                with suppress(Error):  # a blank page has no storage
                    page.evaluate("localStorage.clear()")
                page.close()
            context.clear_cookies()
            context.clear_permissions()
            idle.append(context)

    def _new(self, url, has_touch):
        """Its first page stays open on the site, and so keeps the site's process alive."""
        context = self._browser.new_context(ignore_https_errors=True, has_touch=has_touch)
        keeper = context.new_page()
        keeper.route("**", lambda route: route.fulfill(body="", content_type="text/html"))
        keeper.goto(url)
        return context
