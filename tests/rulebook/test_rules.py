"""A firm's own rules: uploaded in the browser, or taken from the rules folder."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from cfpweb.accounts.models import Firm
from cfpweb.engine.rules import files_in, shipped_files, shipped_rule
from cfpweb.operations import doctor
from cfpweb.rulebook.checking import rule_problems
from cfpweb.rulebook.folder import take_in_rules
from cfpweb.studies.models import Study
from cfpweb.studies.rule_files import RuleFile, available_rules
from tests.colleague import afresh
from tests.samples import gas, process, study, tea_rule
from tests.visitor import text

TEA = tea_rule()
GARDEN = study(process("garden", gas("fertiliser", 1, "N2O"), stage="growing"), rule="tea")
N2O_BY_AR6, N2O_BY_AR4 = 273, 298
SECOND_TABLE = TEA[TEA.index("  - key: A.1") : TEA.index("report:")].replace("A.1", "a.1")
MANY_VALUES = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


def upload(person, content, name="tea.yaml"):
    data = content.encode() if isinstance(content, str) else content
    return person.post("/rules/", {"file": SimpleUploadedFile(name, data)})


def import_garden(person):
    return person.post("/studies/import/", {"file": SimpleUploadedFile("tea.json", json.dumps(GARDEN).encode())})


@pytest.fixture
def garden(consultant):
    upload(consultant, TEA)
    saved = import_garden(consultant).context["study"]
    consultant.calculate(saved)
    return afresh(saved)


@pytest.fixture
def folder(tmp_path, monkeypatch, db):
    monkeypatch.setenv("CFPWEB_RULES_DIR", str(tmp_path))
    return tmp_path


@pytest.mark.parametrize("key", shipped_files())
def test_a_shipped_rule_passes_the_checks_of_an_upload(key):
    assert list(rule_problems(shipped_rule(key))) == []


def test_an_uploaded_rule_takes_a_study_from_its_tables_to_a_draft(consultant, start, garden):
    assert garden.total == N2O_BY_AR6
    new = start("tea")
    consultant.set_output(new, "A.1", {"output.amount": "100"})
    consultant.fill_row(new, "A.1", "Urea", {"amount": "5"})
    assert (new.unit_text, new.lines.get().amount) == ("1 kg", 5)
    assert "Tea" in text(consultant.get("/", rule="tea"))
    consultant.post(f"/studies/{garden.pk}/report/", {"format": "docx", "language": "en"})
    assert garden.jobs.first().state == "done"
    assert consultant.get("/rules/tea.yaml").content.decode() == TEA


def test_a_rule_is_its_firms_alone(garden, visitor, consultant):
    outsider = visitor("admin", Firm.objects.create(name="Another firm"))
    assert "Unknown rule" in text(import_garden(outsider))
    upload(outsider, TEA.replace("gwp: AR6", "gwp: AR4"))
    theirs = import_garden(outsider).context["study"]
    outsider.calculate(theirs)
    assert afresh(garden).is_current
    consultant.calculate(garden)
    assert (garden.total, theirs.total) == (N2O_BY_AR6, N2O_BY_AR4)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_a_rule_saved_by_notepad(encoding, consultant):
    upload(consultant, TEA.replace("\n", "\r\n").encode(encoding), "茶叶.yml")
    assert RuleFile.objects.values_list("key", "text").get() == ("茶叶", TEA)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name: [", "It is not YAML"),
        ("day: 2025-13-01", "It is not YAML"),
        (TEA.replace("unit: kg", "unit: k\0g", 1), "It is not YAML"),
        ("- a\n- list", "It must list keys"),
        ("# Only a comment", "It must list keys"),
        ("1: 2", "name: This is required"),
        pytest.param("[" * 900, "nested too deeply", id="deep"),
        pytest.param(MANY_VALUES, "too many values", id="aliases"),
        ("a: &a [*a]", "too many values"),
        pytest.param("#" * 600_000, "larger than 500 kB", id="large"),
        (b"PK\x03\x04\xff\xff\x00", "is invalid"),
        (TEA.replace("gwp: AR6", "gwp: AR7"), "gwp: “AR7” is not one of"),
        (TEA.replace("combine:", "combin:"), "Unknown key “combin”"),
        (
            TEA.replace("stage: growing", "stage: picking"),
            "tables.A.1.stage: “picking” is not one of: growing, brewing",
        ),
        (TEA.replace('"energy:fuel"', '"energy:coal"'), "Unknown flow “energy:coal”"),
        (TEA.replace("low-quality", "bad-quality"), "unknown finding “bad-quality”"),
        (TEA.replace("collection_tables", "tables"), "unknown report part “tables”"),
        (TEA.replace("key: A.1", "key: A/1"), "“A/1” cannot be a key"),
        (TEA.replace("          unit: {zh: 单位, en: Unit}\n", ""), "tables.A.1.inputs: It lacks these columns: unit"),
        (TEA.replace("\nunit: kg", "\nunit: kgg"), "unit: Unknown unit"),
        (TEA.replace("key: A.1", "key: 1"), "Put it in quotation marks"),
        (TEA.replace("{zh: 茶叶, en: Tea}", "茶叶"), "name: Give it in both languages"),
        (TEA.replace("en: Tea}", 'en: ""}'), "Line 1: This must not be empty"),
        (TEA.replace("en: Tea}", r'en: "T\vea"}'), "Line 1: The text holds a control character"),
        (TEA.replace("raw_materials", "green"), "stages.growing.colour"),
        (TEA.replace("report:", SECOND_TABLE + "report:"), "“A.1” is used more than once"),
        (TEA.replace("key: inputs", "key: other"), "“other” is taken"),
        (TEA.replace("0.10", "10"), "between 0 and 1"),
        (TEA.replace("colour: raw_materials", "optional: true"), "one stage that is not optional"),
        (TEA.replace("combine: minimum", "combine: minimum\ngwp: AR4"), "“gwp” is used more than once"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else None,
)
def test_a_malformed_rule_is_refused_with_its_cause(content, cause, consultant):
    assert cause in text(upload(consultant, content))
    assert not RuleFile.objects.exists()


@pytest.mark.parametrize(
    ("name", "cause"), [("General.yaml", "is a shipped rule"), ("tea.txt", "ends in .yaml"), ("a b.yaml", "be a key")]
)
def test_a_bad_name_is_refused(name, cause, consultant):
    assert cause in text(upload(consultant, TEA, name))


def test_replacing_a_rule_outdates_its_studies_and_their_approval(garden, consultant):
    consultant.approve(garden)
    upload(consultant, TEA)
    assert (afresh(garden).is_current, afresh(garden).state) == (True, "approved")
    upload(consultant, TEA.replace("gwp: AR6", "gwp: AR4"))
    assert (afresh(garden).is_current, afresh(garden).state) == (False, "submitted")
    assert "Changed the product rule's file" in text(consultant.get(f"/studies/{garden.pk}/history/"))
    consultant.calculate(garden)
    assert garden.total == N2O_BY_AR4


@pytest.mark.parametrize(("old", "new"), [("A.1", "B.1"), ("growing", "farming")])
def test_a_rule_keeps_the_keys_that_studies_use(old, new, garden, consultant):
    assert f"so keep them: {old}." in text(upload(consultant, TEA.replace(old, new)))
    assert RuleFile.objects.get().text == TEA


def test_a_rule_is_removed_only_once_no_study_follows_it(garden, consultant):
    remove = f"/rules/{RuleFile.objects.get().pk}/remove/"
    assert "Studies still follow this rule" in text(consultant.post(remove))
    consultant.post(f"/studies/{garden.pk}/delete/")
    consultant.post(remove)
    assert not RuleFile.objects.exists()


def test_a_missing_rule_takes_down_no_page_and_can_be_uploaded(garden, consultant, clerk_of):
    RuleFile.objects.all().delete()
    for page in (
        consultant.get("/"),
        consultant.get(f"/enterprises/{garden.product.enterprise_id}/"),
        clerk_of(garden).get("/"),
    ):
        assert "Missing rule: tea" in text(page)
    assert "Upload tea.yaml" in text(consultant.get(garden.get_absolute_url()))
    assert "Missing or unreadable" in text(consultant.get("/rules/"))
    upload(consultant, TEA)
    assert consultant.get(garden.get_absolute_url()).status_code == 200


def test_a_missing_rule_is_recovered_from_a_calculation_or_else_reported(garden):
    RuleFile.objects.all().delete()
    assert (take_in_rules(), RuleFile.objects.get().text) == ([], TEA)
    RuleFile.objects.all().delete()
    garden.jobs.all().delete()
    assert "Upload tea.yaml" in " ".join(take_in_rules())


def test_the_folders_rules_are_kept_in_the_database(folder, firm, monkeypatch):
    (folder / "tea.yaml").write_text(TEA, "utf-8")
    (folder / "broken.yaml").write_text("name: [")
    (folder / "folder.yaml").mkdir()
    assert [problem.split()[3] for problem in take_in_rules()] == ["broken.yaml", "folder.yaml"]
    (folder / "tea.yaml").write_text("half: written")
    assert "tea.yaml is invalid" in " ".join(take_in_rules())
    monkeypatch.delenv("CFPWEB_RULES_DIR")
    assert take_in_rules() == []
    assert available_rules(firm.pk)["tea"].text == TEA


def test_a_stand_in_for_a_shipped_rule_goes_with_its_file(folder, stored, consultant):
    saved = stored(study(process("p", gas("fertiliser", 1, "N2O"))))
    stand_in = folder / "general.yaml"
    stand_in.write_text(shipped_rule("general").text.replace("gwp: AR6", "gwp: AR4"), "utf-8")
    totals = []
    for _with_then_without in range(2):
        assert take_in_rules() == []
        assert not Study.objects.get().is_current
        consultant.calculate(saved)
        totals.append(saved.total)
        stand_in.unlink(missing_ok=True)
    assert totals == [N2O_BY_AR4, N2O_BY_AR6]


def test_a_stand_in_lapses_approvals(folder, stored, consultant):
    saved = stored(study(process("p", gas("fertiliser", 1, "N2O"))))
    for edition in ("# First\n", "# Second\n"):
        consultant.calculate(saved)
        consultant.approve(saved)
        (folder / "general.yaml").write_text(edition + shipped_rule("general").text, "utf-8")
        take_in_rules()
        assert (afresh(saved).is_current, afresh(saved).state) == (False, "submitted")


def test_a_stand_in_that_does_not_fit_is_not_used(folder, stored, monkeypatch):
    saved = stored(study(process("p", gas("fertiliser", 1, "N2O"))))
    (folder / "general.yaml").write_text(TEA, "utf-8")
    (folder / "short.yml").write_text(TEA, "utf-8")
    monkeypatch.setattr("cfpweb.engine.rules._files", lambda: files_in(folder))  # As in a server started now.
    for told in (" ".join(take_in_rules()), doctor.check_rules().remedy):
        assert ("so keep them" in told, "short.yml is not read" in told) == (True, True)
    assert afresh(saved).product_rule == shipped_rule("general")
