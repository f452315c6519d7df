import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from cfpweb.accounts.models import Enterprise
from cfpweb.engine import calculate, parse_study, read_study, schema
from cfpweb.studies.models import Study
from tests.samples import CASE_NAMES, case, everything, gas, line, process, quantity, random_study, study
from tests.visitor import result_of, text

SAMPLES = {name: case(name) for name in CASE_NAMES} | {f"random-{n}": random_study(n) for n in range(5)}


def upload(person, data, encoding="utf-8"):
    raw = data if isinstance(data, bytes) else json.dumps(data, ensure_ascii=False).encode(encoding)
    return person.post("/studies/import/", {"file": SimpleUploadedFile("study.json", raw)})


def export(person, page):
    return person.get(f"/studies/{page.context['study'].pk}/export/").content


@pytest.mark.parametrize("name", SAMPLES)
def test_a_study_exports_and_imports_back_to_the_same_result(name, consultant):
    first = export(consultant, upload(consultant, SAMPLES[name], "gb18030"))
    original, stored = calculate(parse_study(SAMPLES[name])), calculate(read_study(first))
    assert (stored.total, stored.quality) == (pytest.approx(original.total, rel=1e-12), original.quality)
    assert stored.basis == original.basis  # Every line's footprint and score.
    assert {(f.code, f.subject) for f in stored.findings} == {(f.code, f.subject) for f in original.findings}
    assert json.loads(export(consultant, upload(consultant, first))) == json.loads(first)
    assert Enterprise.objects.count() == 1


def test_no_key_is_lost(consultant):
    def contains(whole, part):
        if isinstance(part, dict):
            return all(key in whole and contains(whole[key], value) for key, value in part.items())
        if isinstance(part, list):
            return len(whole) == len(part) and all(map(contains, whole, part))
        return whole == part

    original = schema.document(parse_study(everything()))
    assert contains(schema.document(read_study(export(consultant, upload(consultant, everything())))), original)


def test_imported_processes_find_their_tables(stored):
    homes = dict(stored(case("pearl-mask")).processes.values_list("key", "sheet__key"))
    assert homes == {
        "powder": "A.1",
        "extract": "A.1",
        "filling": "A.2",
        "delivery": "A.3",
        "use": "A.4",
        "disposal": "A.5",
    }


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"{", "Broken JSON at line 1"),
        (study(process("p", line("good"), line("bad", unit="stone"))), "Line bad (bad), unit: Unknown unit"),
        (study(process("p", line("l", 2, from_="p"), output=quantity(1))), "uses as much as it makes"),
    ],
    ids=["json", "unit", "loop"],
)
def test_a_bad_file_saves_nothing(consultant, data, cause):
    assert cause in text(upload(consultant, data))
    assert not Study.objects.exists()
    assert not Enterprise.objects.exists()


def test_a_name_cannot_break_the_download_header(consultant, stored):
    saved = stored(study(product={"name": '面膜"\r\nSet-Cookie: a/../b'}))
    header = consultant.get(f"/studies/{saved.pk}/export/")["Content-Disposition"]
    assert header == "attachment; filename*=utf-8''%E9%9D%A2%E8%86%9C___Set-Cookie_%20a_.._b%202025.json"


def test_a_copy_is_whole_and_apart_from_its_original(consultant, stored):
    original = stored(everything())
    copy = consultant.post(f"/studies/{original.pk}/copy/", {"label": "what if"}).context["study"]
    total = result_of(original).total
    consultant.post(f"/studies/{original.pk}/delete/")
    assert list(Study.objects.all()) == [copy]
    assert result_of(copy).total == total
    assert "verification" not in copy.descriptions


def test_energy_is_compared_with_the_previous_study(consultant, stored):
    def year(number, used):
        lines = line("e", used, "kWh", kind="energy", role="electricity"), gas("g", 1)
        plant = process("p", *lines, output=quantity(number), demand=quantity(1))
        return stored(study(plant, period={"start": f"{number}-01-01", "end": f"{number}-12-31"}))

    year(2023, 9000), year(2024, 2024)
    page = consultant.calculate(year(2025, 3 * 2025))
    finding = next(f for f in page.context["content"].result.findings if f.code == "energy-history")
    assert "3 kWh per kg, over 20% from the previous study's 1" in finding.message
    assert not page.context["stale"]
