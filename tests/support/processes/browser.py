"""A headless Chromium for the pages that we write. Its tests skip where there is none."""

import os
import shutil
from contextlib import contextmanager

import pytest

NAMES = ("chromium", "chromium-browser", "google-chrome")
NO_HOSTS = "--host-resolver-rules=MAP * ~NOTFOUND"


@contextmanager
def chromium():
    """LPGTD_CHROMIUM names one that is not on the PATH."""
    program = os.environ.get("LPGTD_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    if not program:
        pytest.skip("there is no Chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=[NO_HOSTS])


@contextmanager
def opened(browser, path, first_script="", **device):
    """The page of a file, which must raise no error and load nothing else."""
    faults = []
    with browser.new_context(viewport={"width": 1200, "height": 700}, **device) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: faults.append(request.url))
        page.add_init_script(first_script)
        page.goto(path.as_uri())
        yield page
    assert set(faults) == {path.as_uri()}
