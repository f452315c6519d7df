"""Everything that the study file can say has a field."""

import io
from urllib.parse import urldefrag

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from cfpweb.engine import schema
from cfpweb.engine.descriptions import GROUPS, photo_bytes
from cfpweb.studies.documents import snapshot
from tests.samples import DEMO_NAMES, case, demo, everything, line, process, study
from tests.selection import first_again_on_postgres
from tests.visitor import errors, result_of, tree


def pages_of(stored):
    root = f"/studies/{stored.pk}"
    yield from (f"{root}/lines/{each.pk}/{page}" for each in stored.lines.all() for page in ("", "row/edit/"))
    yield from (f"{root}/processes/{each.pk}/" for each in stored.processes.filter(preset=False))
    yield from (f"{root}/factors/{each.pk}/" for each in stored.factors.all())
    yield from (f"{root}/descriptions/{group}/" for group in GROUPS)
    yield f"{root}/scope/"


@pytest.mark.parametrize(
    "data",
    first_again_on_postgres(everything(), case("pu-leather"), *map(demo, DEMO_NAMES[::3])),
    ids=lambda d: d["rule"],
)
def test_saving_any_form_unchanged_changes_nothing(data, stored, consultant):
    saved = stored(data)
    before = schema.document(snapshot(saved.pk)[1])
    returned_to = set()  # Most forms lead back to the same few pages.
    for url in pages_of(saved):
        page = consultant.submit(consultant.get(url), follow=False)
        if page.status_code == 302:
            returned_to.add(urldefrag(page.url).url)
        else:
            assert (page.status_code, errors(page)) == (200, {}), url
    for url in returned_to:
        page = consultant.get(url)
        assert (page.status_code, errors(page)) == (200, {}), url
    for table in saved.product_rule.tables:
        assert errors(consultant.set_output(saved, table.key, {})) == {}
    assert schema.document(snapshot(saved.pk)[1]) == before
    assert [event.kind for event in saved.events.all()] == ["start"]


@pytest.mark.first_pass_only
def test_every_key_of_the_file_has_a_field(stored, consultant):
    saved = stored(demo("pu-leather")), stored(everything())
    urls = [url for each in saved for url in pages_of(each) if not url.endswith("edit/")]
    names = {
        name
        for url in [*urls, f"/studies/{saved[1].pk}/tables/3/"]
        for name in tree(consultant.get(url)).xpath("//main//@name")
    }
    fields = {part for name in names for part in name.split(".")}
    models = [m for m in vars(schema).values() if isinstance(m, type) and issubclass(m, schema.Part)]
    keys = {field.alias or name for model in models for name, field in model.model_fields.items()}
    assert keys - fields == {
        *("format", "id", "library", "code", "subject"),  # Set by the site.
        *("file", "sheet", "working", "sha256"),  # Set by an import, as are the cells.
        *("kind", "role", "medium", "treatment"),  # The one choice called flow.
        *("rule", "model", "factor", "grid_factor"),  # On pages of their own,
        *("text", "justifications", "interpretation"),  # as are these.
        *("lines", "processes", "factors", "tables", *GROUPS.keys() - {"product"}),  # Only containers.
    }


def test_legs_and_a_mix_are_entered_and_removed(stored, consultant):
    saved = stored(study(process("p", line("l", 1, "t"), stage="raw_materials")))
    url = f"/studies/{saved.pk}/lines/{saved.lines.get().pk}/"
    typed = {"transport.1.mode": "rail", "transport.1.distance_km": "900", "mix.2.name": "甲", "mix.2.share": "30"}
    typed |= {"mix.3.name": "乙", "mix.3.share": "80", "mix.3.transport.1.mode": "sea"}
    assert list(errors(consultant.submit(consultant.get(url), typed))) == ["mix.3.transport.1.distance_km"]
    typed["mix.3.transport.1.distance_km"] = "40"
    assert "110%" in "".join(errors(consultant.submit(consultant.get(url), typed)).values())
    consultant.submit(consultant.get(url), typed | {"mix.3.share": "7", "rest": "sample"})
    entered = saved.lines.get()
    assert entered.transport == [{"mode": "rail", "distance_km": 900, "stage": "transport"}]
    own_leg = [{"mode": "sea", "distance_km": 40, "stage": "transport"}]
    assert entered.mix == [{"name": "甲", "share": 0.3}, {"name": "乙", "share": 0.07, "transport": own_leg}]
    cleared = {"mix.0.name": "", "mix.0.share": "", "transport.0.mode": "", "transport.0.distance_km": ""}
    consultant.submit(consultant.get(url), cleared)
    assert ([entry["name"] for entry in saved.lines.get().mix], saved.lines.get().transport) == (["乙"], [])


def test_allocation_is_entered_and_checked(stored, consultant):
    saved = stored(study(process("p", line("l", 8))))
    url = f"/studies/{saved.pk}/processes/{saved.processes.get(key='p').pk}/"
    typed = {"allocation.by": "mass", "allocation.products.0.name": "ours", "allocation.products.0.mass": "1"}
    typed |= {"allocation.products.2.name": "other"}
    assert "every product needs it" in errors(consultant.submit(consultant.get(url), typed))["allocation.by"]
    consultant.submit(consultant.get(url), typed | {"allocation.products.2.mass": "3", "studied": "0"})
    assert result_of(saved).total == 4
    consultant.submit(
        consultant.get(url), {key.replace(".2.", ".1."): "" for key in typed} | {"allocation.products.1.mass": ""}
    )
    assert result_of(saved).total == 16


def test_a_second_process_is_added_to_a_table(start, consultant):
    saved = start("pearl-mask")
    consultant.submit(consultant.get(f"/studies/{saved.pk}/tables/A.1/processes/new/"), {"name": "Grinding"})
    assert saved.processes.filter(sheet__key="A.1").last().name == "Grinding"
    assert result_of(saved).processes == {}


def test_a_photo_is_scaled_down_and_anything_else_refused(start, consultant):
    saved = start("ultrasonic-flowmeter")
    page = consultant.get(f"/studies/{saved.pk}/descriptions/product/")
    assert "photo" in errors(
        consultant.submit(page, {"photo": SimpleUploadedFile("a.png", b"<svg/>"), "function": "x"})
    )
    Image.new("RGBA", (2400, 600)).save(picture := io.BytesIO(), "PNG")
    consultant.submit(page, {"photo": SimpleUploadedFile("a.png", picture.getvalue())})
    assert Image.open(io.BytesIO(photo_bytes(snapshot(saved.pk)[1].product.photo))).size == (1200, 300)


def test_a_rule_with_no_usual_unit_asks_for_one(consultant, firm):
    typed = {"enterprise_name": "Plant", "product": "Noodles", "rule": "instant-noodles", "period.end": "2001-01-01"}
    assert set(errors(consultant.submit(consultant.get("/studies/new/"), typed))) == {
        "functional_unit.unit",
        "period.end",
    }
    assert not firm.enterprises.exists()
