"""The check that the other browser tests rely on can fail."""

from tests.browser.steps import faults

PAGE = """<!doctype html><html lang="en"><title>Made up</title><main><h1>Made up</h1>
<p style="color: #000; background: #fff">Plain</p>
<p style="color: rgb(0 0 0 / 20%)">Faint</p>
<p style="color: #000; background: #222">Dark</p>
<p style="color: #fff; background: #222; width: 2000px">Wide</p>
<div style="width: 50px; overflow: auto">Unreachable_by_keyboard</div>
<input></main>"""


def test_poor_contrast_a_missing_label_and_overflow(window, tmp_path):
    (file := tmp_path / "page.html").write_text(PAGE)
    page = window(file.as_uri(), "en")
    page.goto(file.as_uri())
    scrolling = 'scrollable-region-focusable: <div style="width: 50px; overflow: auto">Unreachable_by_keyboard</div>'
    assert [fault.removeprefix(f"{page.url} ") for fault in faults(page, only_fit=True)] == [scrolling, "sideways"]
    assert [fault.removeprefix(f"{page.url} ") for fault in faults(page)] == [
        'color-contrast: <p style="color: rgb(0 0 0 / 20%)">Faint</p>',
        'color-contrast: <p style="color: #000; background: #222">Dark</p>',
        "label: <input>",
        scrolling,
        "sideways",
    ]


def test_text_that_passed_is_judged_again_on_another_ground(window, tmp_path):
    page = window(tmp_path.as_uri(), "en")

    def contrast_faults(markup):
        (file := tmp_path / "page.html").write_text(f'<!doctype html><body style="color: #555">{markup}')
        page.goto(file.as_uri())
        return sum("color-contrast" in fault for fault in faults(page))

    dark_block = '<div style="background: #444; height: 200px"></div>'
    assert contrast_faults("<p>Grey</p><p>Grey</p>") == 0
    assert contrast_faults('<p>Grey</p><div style="background: #444"><p>Grey</p></div>') == 1
    assert contrast_faults('<p>Grey</p><div style="opacity: 0.3"><p>Grey</p></div>') == 1
    assert contrast_faults(f'{dark_block}<p>Grey</p><p style="position: absolute; top: 50px">Grey</p>') == 1
    assert contrast_faults('<p style="color: #888; font-size: 30px">Large</p><p style="color: #888">Small</p>') == 1
