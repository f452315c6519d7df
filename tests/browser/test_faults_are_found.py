"""The check that the other browser tests rely on can fail."""

from tests.browser.steps import faults

PAGE = """<!doctype html><html lang="en"><title>Made up</title><main><h1>Made up</h1>
<p style="color: #000; background: #fff">Plain</p>
<p style="color: rgb(0 0 0 / 20%)">Faint</p>
<p style="color: #000; background: #222">Dark</p>
<p style="color: #fff; background: #222; width: 2000px">Wide</p>
<input></main>"""


def test_poor_contrast_a_missing_label_and_overflow(window, tmp_path):
    (file := tmp_path / "page.html").write_text(PAGE)
    page = window(file.as_uri(), "en")
    page.goto(file.as_uri())
    assert [fault.removeprefix(f"{page.url} ") for fault in faults(page)] == [
        'color-contrast: <p style="color: rgb(0 0 0 / 20%)">Faint</p>',
        'color-contrast: <p style="color: #000; background: #222">Dark</p>',
        "label: <input>",
        "sideways",
    ]
