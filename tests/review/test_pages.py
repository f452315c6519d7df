import pytest

from tests.samples import DEMO_NAMES, case, demo, gas, process, study
from tests.selection import first_again_on_postgres
from tests.visitor import text, tree


def change_amount(person, saved, key, amount):
    person.edit_row(saved.lines.get(key=key), {"amount": amount})


@pytest.fixture
def pearl(stored, consultant):
    saved = stored(case("freshwater-pearl"))
    consultant.calculate(saved)
    return saved


def test_the_results_give_figures_charts_scores_and_arithmetic(pearl, consultant):
    root = f"/studies/{pearl.pk}/results/"
    page = consultant.get(root)
    for figure in ("84.59", "23.43", "79.21", "33.95", "35.59", "2.778", "81.81"):
        assert figure in text(page)
    charts = tree(page).xpath("//main//img/@src")
    assert [consultant.get(url)["Content-Type"] for url in charts] == ["image/svg+xml"] * 4
    assert "Factor: 珠核: 2.0 (source 1, type 2, age 3)" in text(consultant.get(f"{root}quality/"))
    arithmetic = consultant.get(f"{root}arithmetic/")
    assert "need 80 个 ÷ output 300,000 个 = 0.0002666667" in text(arithmetic)
    assert "357 t*km (4,200 kg × 85 km) × 0.129 × 0.0002666667 = 0.0122808" in text(arithmetic)
    link = tree(arithmetic).xpath("//td/a/@href")[0]
    assert consultant.get(link).redirect_chain[-1][0].endswith(f"/lines/{pearl.lines.first().pk}/trace/")


@pytest.mark.parametrize(
    "data",
    [*first_again_on_postgres(*map(demo, DEMO_NAMES)), study(), study(process("p", gas("r", 1, kind="removal")))],
    ids=lambda d: d["rule"],
)
def test_every_page_and_chart_opens(data, stored, consultant):
    saved = stored(data)
    urls = tree(consultant.calculate(saved)).xpath("//nav[@class='tabs' or @class='side']/a/@href")
    assert len(urls) > 15
    for url in urls:
        page = consultant.get(url)
        pictures = [src for src in tree(page).xpath("//main//img/@src") if not src.startswith("data:")]
        assert {page.status_code, *(consultant.get(src).status_code for src in pictures)} == {200}, url


@pytest.mark.parametrize("edit", ["row", "output", "scope", "enterprise", "factor"])
def test_an_edit_marks_the_result_out_of_date(edit, pearl, consultant):
    root = f"/studies/{pearl.pk}"
    link = tree(consultant.post(f"{root}/report/", {"format": "xlsx", "language": "en"})).xpath(
        "//a[.='Download']/@href"
    )[0]
    assert consultant.get(link).content.startswith(b"PK")
    assert "Out of date" not in text(consultant.get(f"{root}/results/"))
    if edit == "row":
        change_amount(consultant, pearl, "farming-4", "1")
    elif edit == "output":
        consultant.set_output(pearl, "A.2", {"output.amount": "5"})
    else:
        url, typed = {
            "scope": (f"{root}/scope/", {"assessment_year": "2030"}),
            "enterprise": (f"/enterprises/{pearl.product.enterprise_id}/edit/", {"name": "Renamed"}),
            "factor": (f"{root}/factors/{pearl.factors.get(key='feed').pk}/", {"co2e": "1"}),
        }[edit]
        consultant.submit(consultant.get(url), typed)
    assert "Out of date" in text(consultant.get(f"{root}/results/"))
    assert "84.59" not in text(consultant.get("/"))
    assert "Calculate again first" in text(consultant.get(link))


def test_a_study_that_cannot_be_calculated_says_where_and_why(start, consultant):
    saved = start("pearl-mask")
    consultant.fill_row(saved, "A.2", "Electricity", {"amount": "5"})
    page = consultant.calculate(saved)
    assert "enter how much it produced" in text(page)
    assert "/tables/A.2/" in consultant.get(tree(page).xpath("//*[@role='alert']//a/@href")[0]).redirect_chain[-1][0]


def test_a_justification_settles_a_warning_until_its_figures_change(pearl, consultant):
    url, before = f"/studies/{pearl.pk}/findings/", pearl.open_findings
    page = consultant.get(url)
    assert {consultant.get(link).status_code for link in tree(page).xpath("//form[@data-code]//a/@href")} == {200}
    consultant.submit(page, {"text": "Mussels grow."}, "form[@data-code='mass-balance']")
    pearl.refresh_from_db()
    assert (pearl.is_current, pearl.open_findings) == (True, before - 1)
    change_amount(consultant, pearl, "farming-2", "20")
    consultant.calculate(pearl)
    assert pearl.open_findings == before
    assert "The figures have changed since" in text(consultant.get(url))
    assert "Mussels grow." in text(consultant.get(url))


def test_interpretation_follows_the_data_until_it_is_edited(pearl, consultant):
    url, issues = f"/studies/{pearl.pk}/interpretation/", "form[@data-topic='issues']"
    assert "61.16" in text(consultant.get(url))
    consultant.submit(consultant.get(url), {}, issues)
    pearl.refresh_from_db()
    assert pearl.interpretation == {}
    consultant.submit(consultant.get(url), {"text": "My own words."}, issues)
    assert "the result has changed since" not in text(consultant.get(url))
    change_amount(consultant, pearl, "farming-4", "0")
    consultant.calculate(pearl)
    page = consultant.get(url)
    assert "Edited, and the result has changed since" in text(page)
    assert tree(page).xpath(f"//{issues}//textarea")[0].text == "My own words."
    assert "38.63" in tree(consultant.submit(page, {"reset": ""}, issues)).xpath("//textarea")[0].text


def test_a_what_if_copy_is_compared_with_its_original(pearl, consultant):
    copy = consultant.post(f"/studies/{pearl.pk}/copy/", {"label": "no power"}).context["study"]
    change_amount(consultant, copy, "farming-4", "0")
    consultant.submit(consultant.get(f"/studies/{copy.pk}/scope/"), {"boundary": ["production"]})
    consultant.calculate(copy)
    page = consultant.get(f"/studies/{copy.pk}/compare/", **{"with": pearl.pk})
    assert "The system boundaries differ" in text(page)
    rows = [[cell.text_content() for cell in row] for row in tree(page).xpath("//tbody/tr")]
    assert ["电力 (珍珠养殖与采收)", "22.53", "0", "-22.53", "-100.0%"] in rows
