"""Dresses a known table in a random one of the layouts that plants keep."""

import csv
import html
import io
import random
from decimal import Decimal

import openpyxl

THINGS = {
    "t": ["面粉", "棕榈油", "冷轧板", "原煤", "ABS", "Wheat"],
    "kg": ["食盐", "甘油", "色母", "柴油", "纸箱"],
    "kWh": ["外购电力"],
    "m3": ["天然气", "自来水"],
}
NAMES = ["名称", "物料名称", "品名", "存货名称", "项目", "Material", "物料描述", "货物"]
UNITS = ["单位", "计量单位", "主计量单位", "Unit", "UOM"]
USES = ["消耗量", "用量", "耗用数量", "本年耗用", "数量", "Qty", "Consumption", "实际用量"]
TOTALS = ["合计", "总计", "本年累计", "以上合计", "Total", "全部物料", "Σ", None]
ODD_TITLES = ["甲栏", "X", "数据二", "Other"]


class Dresser:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        things = [(name, unit) for unit, names in THINGS.items() for name in names]
        self.table = [(*each, self.number()) for each in self.random.sample(things, self.random.randint(1, 6))]

    def maybe(self, chance=0.3):
        return self.random.random() < chance

    def number(self, most=5000):
        return Decimal(self.random.randint(20, most)) / self.pick([1, 1, 10, 100])

    def split(self, amount, count):
        cuts = sorted(self.random.sample(range(1, 100), count - 1))
        return [amount * (high - low) / 100 for low, high in zip([0, *cuts], [*cuts, 100], strict=True)]

    # Each gives the titles of the figures, and a function from an amount to them.

    def plain(self):
        return [self.pick(USES)], lambda amount: [amount]

    def priced(self):
        def figures(amount):
            return [amount, price := self.number(900), round(amount * price, 2)]

        return [self.pick(USES), "单价", self.pick(["金额", "小计", "合计", "Amount"])], figures

    def stock(self):
        out = self.pick([["本期耗用"], ["出库数量"], []])

        def figures(amount):
            opening, closing = self.number(300) / 100, self.number(900)
            return [opening, amount + closing - opening, *([amount] if out else []), closing]

        return [self.pick(["期初库存", "上年结转"]), self.pick(["本期购入", "入库数量"]), *out, "期末结存"], figures

    def readings(self):
        stated = self.pick([[], ["用量"]])

        def figures(amount):
            earlier, multiplier = self.number(), self.pick([1, 20, 40, 80])
            return [earlier, earlier + amount / multiplier, multiplier, *([amount] if stated else [])]

        return ["上期读数", "本期读数", "倍率", *stated], figures

    def parts(self):
        titles = self.pick([[f"{n}月" for n in range(1, 13)], ["Q1", "Q2", "Q3", "Q4"], ["一车间", "二车间", "办公楼"]])
        total = self.pick([[], ["合计"], ["全年"]])
        return titles + total, lambda amount: self.split(amount, len(titles)) + ([amount] if total else [])

    def beside_a_rival(self):
        rival, own = self.pick(
            [("本月用量", "本年累计"), ("计划用量", "实际用量"), ("库存数量", "消耗量"), ("折标煤", "实物量")]
        )
        if self.maybe(0.5):
            return [own, rival], lambda amount: [amount, self.number()]
        return [rival, own], lambda amount: [self.number(), amount]

    def unnamed(self):
        return self.random.sample(ODD_TITLES, 2), lambda amount: self.random.sample([amount, self.number()], 2)

    def listed(self):
        shapes = [self.plain, self.priced, self.stock, self.readings, self.parts, self.beside_a_rival, self.unnamed]
        titles, figures = self.pick(shapes)()
        rows = [[self.pick(NAMES), self.pick(UNITS), *titles]]
        for name, unit, amount in self.table:
            rows.append([name, unit, *figures(amount)])
            if self.maybe(0.15):
                rows.append([f"其中：{self.pick(['生产用', '一期'])}", unit, *figures(amount / 2)])
        if len(rows) > 2 and len({row[1] for row in rows[1:]}) == 1 and self.maybe(0.8):
            counted = [row for row in rows[1:] if not row[0].startswith("其中")]
            sums = [sum(column) for column in zip(*(row[2:] for row in counted), strict=True)]
            rows.append([self.pick(TOTALS), rows[1][1], *sums])
        if self.maybe():
            rows = [[row[0], *row[2:], row[1]] for row in rows]
        if self.maybe():
            rows = [[self.pick(["物料编码", "料号"]) if not n else f"0{1000 + n}", *row] for n, row in enumerate(rows)]
        if self.maybe():
            rows = [[n or "序号", *row] for n, row in enumerate(rows)]
        return rows

    def months_down(self):
        labels = self.pick(
            [
                [f"{n}月" for n in range(1, 13)],
                [f"2025-{n:02}" for n in range(1, 13)],
                ["一季度", "二季度", "三季度", "四季度"],
            ]
        )
        columns = [self.split(amount, len(labels)) for _name, _unit, amount in self.table]
        rows = [[label, *figures] for label, *figures in zip(labels, *columns, strict=True)]
        if self.maybe(0.7):
            rows.append([self.pick(TOTALS), *(amount for _name, _unit, amount in self.table)])
        header = [[self.pick(["月份", "期间", "时间"]), *(f"{name}({unit})" for name, unit, _amount in self.table)]]
        if self.maybe():
            header = [[header[0][0], *(each[0] for each in self.table)], [None, *(each[1] for each in self.table)]]
        return header + rows

    def journal(self):
        entries = []
        for name, unit, amount in self.table:
            returned = amount / 10 if self.maybe() else 0
            entries += [[name, part, unit, "领料"] for part in self.split(amount + returned, self.random.randint(1, 4))]
            if returned:
                entries.append([name, self.pick([returned, -returned]), unit, "退料"])
        self.random.shuffle(entries)
        days = sorted(f"2025-{self.random.randint(1, 12):02}-{self.random.randint(1, 28):02}" for _entry in entries)
        header = ["日期", self.pick(NAMES), "数量", self.pick(UNITS), self.pick(["备注", "业务类型"])]
        return [header, *([day, *entry] for day, entry in zip(days, entries, strict=True))]

    def rows(self):
        rows = self.pick([self.listed, self.listed, self.listed, self.months_down, self.journal])()
        if self.maybe():
            rows = [["某厂2025年消耗台账"], *self.pick([[], [[]], [["制表人：甲", None, "审核：乙"]]]), *rows]
        if self.maybe():
            rows += [[], [self.pick(["注：数据来自财务部", "负责人：丙"])]]
        if self.maybe(0.15):
            rows = [[None, *row] for row in rows]
        return [[float(cell) if isinstance(cell, Decimal) else cell for cell in row] for row in rows]

    def file(self):
        return self.pick([as_csv, as_csv, as_xlsx, as_html])(self.rows())


def as_csv(rows):
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue().encode("gb18030")


def as_xlsx(rows):
    written = openpyxl.Workbook()
    for row in rows:
        written.active.append(row)
    written.save(raw := io.BytesIO())
    return raw.getvalue()


def as_html(rows):
    cells = ("".join(f"<td>{html.escape('' if cell is None else str(cell))}</td>" for cell in row) for row in rows)
    return f"<html><meta charset=utf-8><table><tr>{'</tr><tr>'.join(cells)}</tr></table></html>".encode()
