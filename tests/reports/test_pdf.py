import io
import logging
import re
from functools import cache

import pytest
from pypdf import PdfReader

from cfpweb.engine import calculate, parse_study
from cfpweb.reports import volumes
from cfpweb.reports.content import Content
from cfpweb.reports.document import build
from cfpweb.reports.typesetting import Fetcher, Typesetter
from tests.reports.reading import page_texts, pdf_pages, render, squeezed
from tests.samples import DEMO_NAMES, case, demo, everything, gas, line, process, quantity, study

pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # Matplotlib's, for a missing glyph.

PEARL = (
    "联系人 传真 电子邮箱 产品功能用途 产品成分 制造、运输和使用信息 有效期至 可追溯信息 功能单位 "
    "系统边界 数据的描述 数据的取舍准则 数据质量 数据收集 计算程序 碳足迹量化评价结果 附加环境信息 "
    "表A.1 表A.4 制表人 "
)
CONTENTS = {
    "pearl-mask": f"{PEARL} 表A.5 0.1033",
    "freshwater-pearl": f"{PEARL} T/CIECCPA021—2022 84.59 固碳 替代收益 水体修复 81.81",
    "ultrasonic-flowmeter": (
        "（盖章） 一、概况 二、量化目的 三、量化范围 四、数据与数据质量 五、生命周期影响评价 "
        "六、结果解释 ☑制造阶段 法定代表人 产品图片 图D.1 表D.1 表D.2 图D.2 表B.5 "
        "434.7 -63.47 "
    ),
    "pu-leather": (
        "表A.1 申请方 评价机构 地理范围 排放源排除 燃料直接燃烧 输入电力和热力 过程排放 "
        "从摇篮到大门6.329 基布 报告管理和保存 参考文献 支持性文献 6.406 "
    ),
    "instant-noodles": (
        "产品类型 产品性能 地理范围 参考流 工艺过程流程图 分配方法 情景假设 a)实际量测值 "
        "g)国际数据 AR4 CH425 验证机构 审核员 验证有效期至 0.2503 "
    ),
}
SHARED = (
    "目录 系统边界图 敏感性检查 不确定性分析 一致性检查 改进建议 全球变暖潜势 ISO14067 "
    "生物源清除 航空运输 排放因子及来源 "
)


@pytest.fixture(autouse=True)
def no_complaints(caplog):
    """A missing glyph or a refused address only leaves a line in WeasyPrint's log."""
    yield
    assert [r.getMessage() for r in caplog.get_records("call") if r.levelno >= logging.WARNING] == []


@cache
def leather_draft():
    return render(case("pu-leather"), language="en")


@pytest.mark.parametrize("name", DEMO_NAMES)
def test_a_demo_report_is_complete_and_has_what_its_standard_asks(name):
    whole = "".join(pdf_pages(render(demo(name))))
    assert [words for words in f"{CONTENTS[name]} {SHARED}".split() if words not in whole] == []
    assert "草稿" not in whole
    assert "尚未" not in whole
    for factor in demo(name)["factors"].values():
        assert squeezed(factor["citation"])[:12] in whole


@pytest.mark.parametrize("name", ["instant-noodles", "pu-leather"])
def test_the_widest_collection_tables_keep_their_headings_whole(name):
    annex = next(text for text in page_texts(render(demo(name), language="en")) if "Prepared on" in text)
    words = set(re.findall("[A-Za-z]+", annex))
    assert {"Material", "Amount", "Unit", "Origin", "Transport", "mode", "Distance"} <= words


def test_contents_bookmarks_and_running_header():
    raw = render(demo("pearl-mask"), language="en")
    reader, pages = PdfReader(io.BytesIO(raw)), pdf_pages(raw)
    chapters = [item for item in reader.outline if not isinstance(item, list)][2:]
    assert len(chapters) == 9
    for chapter in chapters:
        number = reader.get_destination_page_number(chapter) + 1
        assert re.search(rf"{re.escape(squeezed(chapter.title))}\.+{number}", pages[2])
    assert all("DEMO-2026-001·Productcarbonfootprintreport" in page for page in pages[1:])


def test_transport_and_waste_tables_are_filled_from_the_rows_that_carry_their_data():
    parsed = parse_study(demo("freshwater-pearl"))
    blocks = build(Content(parsed, calculate(parsed))).body
    tables = {block.heading: [row.cells for row in block.rows] for block in blocks if getattr(block, "heading", "")}
    assert ["1龄蚌", "Truck", "35", "5,760", "kg"] in [cells[:5] for cells in tables["Transport"]]
    assert [cells[1:4] for cells in tables["Waste treatment"]] == [["蚌壳", "31", "t"]]


def test_open_findings_make_a_draft():
    pages = pdf_pages(leather_draft())
    assert "Draft,notforissue" in pages[0]
    assert all("DRAFT" in page for page in pages)
    assert "(Notyetprovided)" in "".join(pages)


@pytest.mark.parametrize(("removed", "total"), [(1, "0kg"), (3, "-2.000kg"), (0.99996, "0.00004000kg")])
def test_zero_negative_and_tiny_totals(removed, total):
    data = study(process("p", gas("g", 1), gas("r", removed, kind="removal")))
    assert f"footprintof{total}" in pdf_pages(render(data, language="en"))[1]


def test_an_empty_study_renders():
    assert "Nolinecontributes" in "".join(pdf_pages(render(study(), language="en")))


def test_users_text_stays_text(tmp_path):
    (tmp_path / "secret.txt").write_text("secret")
    text = f'<link rel=attachment href="{(tmp_path / "secret.txt").as_uri()}">$x^$ 🦪 ₂☑'
    raw = render(everything(text))
    assert not PdfReader(io.BytesIO(raw)).attachments
    assert "<linkrel=attachment" in pdf_pages(raw)[0]
    assert "$x^$[U+1F9AA]" in "".join(pdf_pages(raw))


def test_the_renderer_can_open_no_file(tmp_path):
    (tmp_path / "secret.txt").write_text("secret")
    with pytest.raises(ValueError, match="disallowed"):
        Fetcher().fetch((tmp_path / "secret.txt").as_uri())


@pytest.mark.parametrize("text", ["很长的名称" * 60, "W" * 300], ids=["chinese", "unbroken"])
def test_long_names_stay_on_the_page(text):
    parsed = parse_study(everything(text))
    document = build(Content(parsed, calculate(parsed)))
    for page in Typesetter(document).report(document.body).pages:
        boxes = [box for box in page._page_box.descendants() if getattr(box, "text", "").strip()]
        assert max(box.position_x + box.width for box in boxes) < page.width - 50
        assert max(box.position_y for box in boxes) < page.height


def test_a_report_made_in_volumes_reads_like_one_made_whole(monkeypatch):
    def read(raw):
        reader = PdfReader(io.BytesIO(raw))
        marks = [(e.title, reader.get_destination_page_number(e)) for e in reader.outline if not isinstance(e, list)]
        return pdf_pages(raw), marks, len(reader.pages[2]["/Annots"])

    parsed = parse_study(case("pu-leather"))
    assert volumes.volume_end(build(Content(parsed, calculate(parsed))).body) is None
    whole, *whole_links = read(leather_draft())
    monkeypatch.setattr(volumes, "CELLS", 300)
    joined, *joined_links = read(render(case("pu-leather"), language="en"))
    assert list(map(sorted, joined)) == list(map(sorted, whole))  # Each page's letters; the frame's come last.
    assert joined_links == whole_links


def test_a_long_inventory_sums_lines_by_factor():
    parsed = parse_study(study(process("p", *(line(f"l{n}", 2) for n in range(301)), gas("g", 5))))
    table = next(b for b in build(Content(parsed, calculate(parsed))).body if getattr(b, "key", "") == "inventory")
    assert [row.cells[1::2] for row in table.rows if not row.style] == [
        ["l0 and others (301): 602 kg", "1,204"],
        ["g: 5 kg", "5.000"],
    ]


def test_a_long_table_keeps_every_row_under_its_header(monkeypatch):
    monkeypatch.setattr(volumes, "CELLS", 500)
    processes = [
        process(f"p{p}", *(line(f"row{p}x{n}z") for n in range(14)), output=quantity(1), demand=quantity(1))
        for p in range(12)
    ]
    pages = pdf_pages(render(study(*processes, rule="pu-leather"), language="en"))
    last = [page for page in pages if "5.0/5.0" in page]
    assert len(last) > 3
    assert all("Lineandamountentered" in page for page in last)
    assert len(set(re.findall(r"row\d+x\d+z", "".join(last)))) == 12 * 14
