import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from cfpweb.accounts.models import Firm
from cfpweb.factors.models import LibraryFactor
from tests.samples import line, process, study
from tests.visitor import result_of, text, tree

OWN = {"name": "特种树脂", "co2e": "4", "per": "kg", "citation": "Made up", "publisher": "Made-up supplier"}
SUPPLIER = {"quality.source": "supplier", "quality.type": "measured", "quality.year": "2025"}
HEADER = "name_zh,per_unit,kg_co2e,kg_ch4,year,publisher,source,type\n"


def found(person, **query):
    return [offer.entry.key for offer in person.get("/library/", **query).context["offers"]]


def add(person, typed):
    return person.submit(person.get("/library/new/"), typed).context["entry"]


def upload(person, rows):
    return person.post("/library/import/", {"file": SimpleUploadedFile("f.csv", (HEADER + rows).encode("gbk"))})


def use(person, target, entry):
    return person.post(f"/studies/{target.pk}/lines/{target.lines.get().pk}/slots/factor/", {"use": f"library:{entry}"})


@pytest.mark.parametrize(
    "words", ["甘油", "丙三醇", "GLYCEROL", "ganyou", "bingsanchun", "甘油 丙三醇 glycerol ganyou"]
)
def test_search_by_name_alias_or_pinyin(consultant, words):
    assert found(consultant, q=words)[0] == "tw-glycerol"


def test_filters_narrow_the_search(consultant):
    assert found(consultant, q="全国", category="electricity", year=2023, scope="life_cycle") == [
        "elec-cf-national-2023"
    ]
    assert found(consultant, q="甘油", region="CN") == []


def test_a_factor_shows_where_it_comes_from(consultant):
    entry = LibraryFactor.objects.get(key="tw-glycerol")
    shown = text(consultant.get(entry.get_absolute_url()))
    for value in ("Environmental authority", "CFP_P_02", "Open Government Data License", "Taiwan region", "2016"):
        assert value in shown
    shown = text(consultant.client.get(entry.get_absolute_url(), headers={"accept-language": "zh-CN"}))
    for value in (entry.publisher, entry.document, entry.licence, entry.caution, "台湾地区", str(entry.year)):
        assert value
        assert value in shown


def test_a_firms_factor_is_its_own_until_archived(consultant, visitor):
    entry = add(consultant, OWN)
    assert found(consultant, q="tezhong") == [entry.key]
    assert found(visitor("consultant", Firm.objects.create(name="Other")), q="tezhong") == []
    consultant.post(f"/library/{entry.pk}/archive/")
    assert (found(consultant, q="tezhong"), found(consultant, owner="archived")) == ([], [entry.key])


def test_only_the_latest_version_can_be_restored(consultant):
    first = add(consultant, OWN)
    second = consultant.submit(consultant.get(f"/library/{first.pk}/edit/"), {"co2e": "5"}).context["entry"]
    assert not tree(consultant.get(first.get_absolute_url())).xpath("//button[@name='restore']")
    consultant.post(f"/library/{first.pk}/archive/", {"restore": ""})
    assert found(consultant, q="tezhong") == [second.key]
    consultant.post(f"/library/{second.pk}/archive/")
    for entry in (first, second):
        consultant.post(f"/library/{entry.pk}/archive/", {"restore": ""})
    assert found(consultant, q="tezhong") == [second.key]


def test_nor_one_that_was_imported_again_while_it_was_archived(consultant, firm):
    row = "棉线,kg,1,,2024,某协会,literature,average\n"
    upload(consultant, row)
    url = f"/library/{firm.factors.get().pk}/archive/"
    consultant.post(url)
    upload(consultant, row.replace(",1,", ",3,"))
    assert "Archive that one first" in text(consultant.post(url, {"restore": ""}))
    assert firm.factors.get(archived=False).factor.co2e == 3


def test_a_suppliers_factor_serves_only_the_studies_allowed(consultant, stored):
    allowed, other = (stored(study(process("p", line("特种树脂", factor=None)))) for _ in range(2))
    entry = add(consultant, OWN | SUPPLIER | {"studies": allowed.pk})
    assert use(consultant, other, entry.key).status_code == 404
    assert entry.key not in consultant.get(f"/studies/{other.pk}/factors/suggestions/").content.decode()
    use(consultant, allowed, entry.key)
    assert result_of(allowed).total == 4


def test_an_import_is_all_or_nothing_and_adds_nothing_twice(consultant, firm):
    good = "甲,t,1200,,2024,某协会,literature,average\n乙,kg,,0.5,2024,某协会,literature,average\n"
    page = upload(
        consultant, good + "丙,t,若干,,2024,某协会,literature,average\n丁,t,,,2024,某协会,literature,average\n"
    )
    assert tree(page).xpath("//*[@role='alert']//b/text()") == ["C4", "C5"]
    assert not firm.factors.exists()
    for rows, added in [(good, 2), (good, 0), (good.replace("1200", "1300"), 1)]:
        assert f"added: {added}" in text(upload(consultant, rows))
    current = [(each.version, each.factor.co2e, each.factor.gases) for each in firm.factors.filter(archived=False)]
    assert current == [(1, None, {"CH4": 0.5}), (2, 1300, {})]


def test_a_study_keeps_its_value_until_the_consultant_decides(consultant, stored):
    taking, keeping = (stored(study(process("p", line("x", 3, factor=None)))) for _ in range(2))
    entry = add(consultant, OWN)
    for target in (taking, keeping):
        use(consultant, target, entry.key)
        consultant.calculate(target)
    consultant.submit(consultant.get(f"/library/{entry.pk}/edit/"), {"co2e": "5000", "per": "t"})
    page = consultant.get("/library/updates/")
    assert [(each.difference, each.share) for each in page.context["page"]] == [pytest.approx((3, 0.25))] * 2
    assert result_of(taking).total == 12
    consultant.submit(page, {"take": ""}, f"form[contains(@action, '/studies/{taking.pk}/')]")
    page = consultant.submit(page, {}, f"form[contains(@action, '/studies/{keeping.pk}/')]")
    assert (result_of(taking).total, result_of(keeping).total) == (pytest.approx(15), 12)
    assert "No study waits" in text(page)


def test_an_issued_report_on_an_older_grid_factor_is_listed_and_left_alone(consultant, stored):
    target = stored(study(process("p", line("x", 100, "kWh", kind="energy", role="electricity"))))
    use(consultant, target, "elec-cf-national-2023")
    consultant.calculate(target)
    type(target).objects.filter(pk=target.pk).update(state="issued")
    page = consultant.get("/library/updates/")
    assert page.context["page"][0].difference == pytest.approx(100 * (0.5777 - 0.6205))
    assert "Begin a correction" in text(page)
    assert not tree(page).xpath("//button[@name='take']")
