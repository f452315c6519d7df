"""Whatever a sheet holds and whatever is answered, the reader and the preview end in rows, a question or a refusal."""

import csv
import io
import math
import random

import pytest

from cfpweb.engine.units import is_unit
from cfpweb.sheets.answers import setting
from cfpweb.tabular.printing import printed, problem_lines
from cfpweb.tabular.reading import read_table
from tests.sheets.steps import preview
from tests.visitor import tree

TITLES = (
    "名称 名称 单位 单位 数量 用量(kg) 单重(g) 总重 件数 底数 期初 购入 耗用 退料 期末 上期读数 本期读数 读数 "
    "倍率 单价 金额 "
    "日期 月份 年份 1月 2月 Q1 2024年 2025年 合计 本月 本年累计 计划 一车间 二车间 配比(%) 损耗率 层级 序号 父项名称 "
    "产品名称 产量(t) 电(kWh) 水(t) 上网电量 发电量 单号 业务类型 规格 备注 运输距离 运输方式 单耗(kg/台) 甲"
)
WORDS = (
    "钢 钢 电力 水 合计 其中：生产 总表 一车间 废料 产量 转供电 光伏发电量 上网电量 退料 领料 入库 期初 余量 "
    "计划 实际 若干 "
    "kg t kWh 个 % 元 t/d kg/万片 1月 2月 一季度 2025-03-01 2025-02-30 2024-01 1.1 85% 0 -1 1e300 1e-300 3个 2t"
)


def nonsense(seed):
    chance = random.Random(seed)
    titles = chance.sample(TITLES.split(), chance.randint(2, 7))
    if chance.random() < 0.7:
        titles = ["名称", "单位", *titles]
    usual = {
        "名称": WORDS.split()[:13], "单位": ["kg", "t", "kWh", "个"],
        "日期": ["2025-01-02", "2025-03-01", "2024-01-01"],
        "月份": ["1月", "2月", "3月"], "业务类型": ["领料", "退料", "入库"], "父项名称": ["钢", "水"],
    }  # fmt: skip
    rows = [titles]
    for _row in range(chance.randint(1, 7)):
        pools = [
            usual.get(title, [0, 1, 1, 2, 3, 5, 40]) if chance.random() < 0.93 else [*WORDS.split(), ""]
            for title in titles
        ]
        rows.append([chance.choice(pool) for pool in pools])
    csv.writer(text := io.StringIO()).writerows(rows * chance.choice([1, 1, 1, 2]))
    return text.getvalue().encode()


def any_answer(question, chance):
    return chance.choice([choice.value for choice in question.choices] or [question.example])


@pytest.mark.parametrize("first", range(0, 1500, 300))
def test_the_reader(first):
    for seed in range(first, first + 300):
        raw, answers, chance = nonsense(seed), {}, random.Random(seed)
        for _round in range(10):
            reading = read_table(raw, answers)
            assert all(problem_lines(reading, "zh"))
            if not reading.questions:
                break
            answers |= {question.key: any_answer(question, chance) for question in reading.questions}
        assert reading.questions == [], seed
        if not reading.refusals:
            for row in printed(reading, "en")["rows"]:
                assert row["name"], seed
                assert is_unit(row["unit"]), seed
                assert 0 <= row["amount"] < math.inf, seed


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_the_preview(first, start, consultant):
    target = start("general", "kg")
    for seed in range(first, first + 20):
        page, chance = preview(consultant, target, nonsense(seed)), random.Random(seed)
        for _round in range(4):
            for question in page.context["plan"].questions[:1]:
                page = consultant.submit(page, {"set": setting(question.key, any_answer(question, chance))})
        if tree(page).xpath("//button[@name='save']"):
            page = consultant.submit(page, {"save": ""})
        assert page.status_code == 200, seed
