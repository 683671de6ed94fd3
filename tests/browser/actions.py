"""What a user does on several pages."""

from playwright.sync_api import expect


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def upload(page, address, files, **settings):
    """Fill in the form and press Run. A file is a path, or its name and text."""
    page.goto(address)
    for role, file in files.items():
        if isinstance(file, tuple):
            file = {"name": file[0], "mimeType": "text/plain", "buffer": file[1].encode()}
        page.locator(f"[name={role}]").set_input_files(file)
    page.locator("summary", has_text="Settings").click()
    for name, value in settings.items():
        page.locator(f"[name={name}]").fill(value)
    press(page, "Run")


def wait_for_result(page):
    """Wait for the run to end, and fail at once with the page's own words if it ended badly."""
    ending = page.locator(".sentence, [role=alert]").first
    expect(ending).to_be_visible()
    assert ending.get_attribute("role") is None, ending.inner_text()


def wait_for_charts(page):
    expect(page.locator("figure").first).to_be_visible()
    expect(page.locator("figure:not(:has(.main-svg .cartesianlayer .trace))")).to_have_count(0)
    for figure in page.locator("figure").all():
        chart = figure.locator(".main-svg").first.bounding_box()
        assert chart["y"] + chart["height"] <= figure.locator("figcaption").bounding_box()["y"]


def download(page, control):
    with page.expect_download() as started:
        control.click()
    return started.value.path().read_bytes()


def marks_table(names, marks=12):
    """Each region's marks crowd ever more towards its start."""
    rows = [
        '"{}",{:.6f}'.format(name.replace('"', '""'), (mark / (marks + 1)) ** (0.6 + number / 4))
        for number, name in enumerate(names)
        for mark in range(1, marks + 1)
    ]
    return "\n".join(["region,position", *rows])
