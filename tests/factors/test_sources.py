"""The shipped factors' sources, cautions and regions in English."""

import re

from cfpweb.engine import library
from cfpweb.engine.sources import reference, regions, source_text
from tests.samples import line, process, study
from tests.visitor import text

CHINESE = re.compile("[\u4e00-\u9fff]")


def test_all_that_is_shipped_has_its_english():
    for entry in library.entries().values():
        for words in (entry.factor.citation, entry.publisher, entry.document, entry.licence, entry.note):
            assert not CHINESE.search(source_text(words).en), words
        assert entry.region in regions()
    for row in (row for name in ("fuels", "steam", "parameters") for row in library.table(name)):
        assert not CHINESE.search(source_text(library.citation(row)).en)


def test_a_translation_keeps_every_figure():
    for row in library.table("english"):
        chinese, english = (sorted(re.findall(r"\d+(?:\.\d+)?", row[key])) for key in ("zh", "en"))
        assert chinese == english, row


def test_a_reference_keeps_the_original_and_a_users_words_stay():
    cited = library.entries()["elec-cf-national-2024"].factor.citation
    assert reference(cited).zh == cited
    assert reference(cited).en.endswith(f"factors, annex, table 1 [{cited}]")
    assert "[" not in reference(library.entries()["ademe-incin-plastic-mixed"].factor.citation).en
    assert reference(own := f"{cited}，经本公司修正").en == source_text(own).en == own


def test_history_names_a_factor_in_the_readers_language(stored, consultant):
    made = stored(study(process("p", line("l"))))
    made.factors.update(data=made.factors.first().data | {"name": "304"})  # A name, though JSON could read a number.
    pick = f"/studies/{made.pk}/lines/{made.lines.get().pk}/slots/factor/"
    consultant.post(pick, {"use": "library:tw-glycerol"})
    page = text(consultant.get(f"/studies/{made.pk}/history/"))
    assert "304 → Glycerol" in page
    assert "Added · Emission factor · Glycerol" in page
