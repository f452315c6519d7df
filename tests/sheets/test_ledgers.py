"""The tables that plants keep: each is read right, or is asked about. All the figures are made up."""

import json
from pathlib import Path

import pytest

from cfpweb.engine.units import ratio
from cfpweb.tabular.printing import printed
from tests.processes import cfpweb
from tests.sheets.books import book
from tests.sheets.reading import answered, read, said

EXAMPLES = Path(__file__).parent / "examples"
EXPECTED = json.loads((EXAMPLES / "expected.json").read_text("utf-8"))

CLEAR = {
    # Stock
    "名称,单位,期初库存,本期购入,期末库存 / 面粉,t,20,900,40": "面粉 880 t",
    "名称,单位,期初,入库,出库,期末 / 面粉,t,20,900,880,40": "面粉 880 t",
    "名称,单位,上年,进,本年耗用,数量 / 面粉,t,20,900,880,40": "面粉 880 t",
    "名称,单位,期初,购进,生产领用,外售,期末 / 面粉,t,20,900,850,30,40": "面粉 850 t",
    "名称,单位,期初,购进,合计,耗用,结存 / 面粉,t,20,900,920,880,40": "面粉 880 t",
    "名称,单位,领用数量,退料数量 / 面粉,t,900,20 / 盐,t,5,": "面粉 880 t; 盐 5 t",
    "名称,单位,期初,,入库,,出库,,结存, / ,,数量,金额,数量,金额,数量,金额,数量,金额 / 钢,t,2,4,5,10,4,8,3,6": "钢 4 t",
    "日期,名称,单位,入库,出库,结存 / 2025-01-02,钢,t,10,,10 / 2025-01-09,钢,t,,4,6 / 2025-02-09,钢,t,,5,1": "钢 9 t",
    "项目,面粉(t),棕榈油(t) / 期初库存,20,5 / 本期购入,900,160 / 本期消耗,880,155 / 期末库存,40,10": (
        "面粉 880 t; 棕榈油 155 t"
    ),
    "名称,单位,期初数量,收入数量,发出数量,结存数量 / ABS,kg,5,62,60,7": "ABS 60 kg",
    # Meters
    "表名称,上期读数,本期读数,倍率,单位 / 电表,1200,1850,80,kWh": "电表 52000 kWh",
    "名称,A,B,倍率,用电量(kWh) / 电表,1200,1850,80,52000": "电表 52000 kWh",
    "电表抄表记录 / 抄表日期,读数(kWh),倍率 / 2025-01-01,100,40 / 2025-02-01,150,40 / 2025-03-01,210,40": "电 4400 kWh",
    "月份,累计用电量(kWh) / 1月,100 / 2月,250 / 3月,420": "用电量 420 kWh",
    "月份,电,,,水,, / ,上期读数,本期读数,用量(kWh),上期读数,本期读数,用量(t) / 1月,1,3,2,5,7,2 / 2月,3,6,3,7,8,1": (
        "电 5 kWh; 水 3 t"
    ),
    # Periods
    "季度,电(kWh),蒸汽(t) / 第一季度,10,1 / 第二季度,20,2 / 上半年,30,3": "电 30 kWh; 蒸汽 3 t",
    "月份,用电量(kWh) / 1月,1 / 2月,2 / 3月,4 / 一季度,7 / 4月,8 / 全年,15 / 月均,3.75": "用电量 15 kWh",
    "月份,用电量(kWh),本年累计(kWh),电费(元) / 1月,10,10,8 / 2月,20,30,16": "用电量 30 kWh",
    "月份,峰(kWh),平(kWh),谷(kWh),合计(kWh) / 1月,1,2,4,7 / 2月,2,3,5,10": "电 17 kWh",
    "月份,产量(t),耗电量(kWh),单耗(kWh/t) / 1月,10,500,50 / 2月,20,900,45": "产量 30 t; 耗电量 1400 kWh",
    "名称,单位,Q1,Q2,Q3,Q4,全年 / 电,kWh,1,2,3,5,11": "电 11 kWh",
    "名称,单位,1月,,2月, / ,,计划,实际,计划,实际 / 电,kWh,10,9,10,12": "电 21 kWh",
    "名称,单位,本月,本年累计,上年同期累计 / 电,kWh,10,125,110": "电 125 kWh",
    "名称,单位,计划用量,实际用量,差异 / 电,kWh,100,93,-7": "电 93 kWh",
    "名称,单位,口径,数量 / 电,kWh,预算,100 / ,,实际,93": "电 93 kWh",
    "名称,单位,口径,数量 / 电,kWh,本月,10 / 电,kWh,本年累计,125": "电 125 kWh",
    "项目,电力(kWh),天然气(m3) / 计划,100,8 / 实际,150,13": "电力 150 kWh; 天然气 13 m3",
    "项目,电力,天然气 / 单位,万kWh,m3 / 消耗量,1,8 / 折标系数,1.229,1.33": "电力 10000 kWh; 天然气 8 m3",
    "报告期,电力(kWh) / 1-3月,62 / 1-6月,131 / 1-12月,277": "电力 277 kWh",
    "月份,Wheat / ,t / 1月,19 / 2月,20": "Wheat 39 t",
    # Workshops
    "部门,电(kWh),人数 / 染色,54,6 / 定型,38,3 / 全厂,92,9": "电 92 kWh",
    "名称,单位,一车间,二车间,总装车间 / 电,kWh,10,20,5 / 水,t,1,,2": "电 35 kWh; 水 3 t",
    "名称,单位,注塑,喷涂,组装,合计 / 电,kWh,10,20,5,35 / 水,t,1,4,2,7": "电 35 kWh; 水 7 t",
    "车间,电(kWh),水(t) / 一车间,10,1 / 二车间,20,2 / 合计,30,3": "电 30 kWh; 水 3 t",
    # Journals
    "日期,名称,数量,单位 / 2025-01-05,钢,2,t / 2025-02-05,钢,500,kg / 2025-02-06,铝,1,t": "钢 2.5 t; 铝 1 t",
    "日期,名称,类型,数量,单位 / 2025-01-05,钢,入库,9,t / 2025-01-06,钢,领料,5,t / 2025-01-07,钢,退料,1,t": "钢 4 t",
    "日期,名称,移动类型,数量,单位 / 2025-01-05,钢,261,5-,t / 2025-01-07,钢,262,1,t / 2025-01-08,钢,101,9,t": "钢 4 t",
    "发票号,名称,数量,单位,状态 / 01,钢,5,t,正常 / 02,钢,7,t,作废 / 03,钢,(1),t,红冲": "钢 4 t",
    "时间,货名,毛重(kg),皮重(kg) / 2025-01-05,砂,300,100 / 2025-01-06,砂,350,100": "砂 450 kg",
    # Bills of materials
    "名称,数量,单重(g),总重(g) / 螺钉,4,2.5,10 / 壳,1,300,300 / 合计,5,,310": "螺钉 10 g; 壳 300 g",
    "名称,单位,用量,单重(kg) / 法兰,个,2,3.5 / 焊丝,kg,0.2, / 标签,张,1,": "法兰 7 kg; 焊丝 0.2 kg; 标签 1 张",
    "名称,单位,分子,分母 / 纸箱,个,1,20": "纸箱 0.05 个",
    "层级,名称,用量,单位 / 0,整机,1,台 / 1,轮组,4,套 / 2,螺钉,6,个 / 2,轮胎,0.5,kg / 1,车架,3,kg": (
        "螺钉 24 个; 轮胎 2 kg; 车架 3 kg"
    ),
    "父项名称,子项名称,用量,单位 / 车,轮组,4,套 / 车,车架,3,kg / 轮组,螺钉,6,个": "车架 3 kg; 螺钉 24 个",
    "批量：500kg / 原料,配比(%) / 甘油,15 / 水,余量": "甘油 75 kg; 水 425 kg",
    "批量：500kg / 原料,配比(%),投料量(kg) / 甘油,15,75 / 水,85,425": "甘油 75 kg; 水 425 kg",
    "名称,用量(kg),名称,用量(kg) / 钢,1,铝,2 / 铜,3,,": "钢 1 kg; 铜 3 kg; 铝 2 kg",
    "名称,件数 / 轴承,4": "轴承 4 件",
    "名称,用量,单位 / 螺钉,1,个 / 垫圈,1,个 / 螺母,2,个": "螺钉 1 个; 垫圈 1 个; 螺母 2 个",
    "层级,名称,用量,单位 / 1,螺钉,4,个 / 1,壳组件,, / 2,壳,300,g": "螺钉 4 个; 壳 300 g",
    "层级,名称,数量,单重(g) / 1,脚组件,4, / 2,脚垫,1,3 / 2,螺钉,2,0.5 / 1,壳,1,300": "脚垫 12 g; 螺钉 4 g; 壳 300 g",
    "名称,用量,单位 / 纸箱,1,个 /  胶带,5,g": "纸箱 1 个; 胶带 5 g",
    "序号,名称,数量,单重(kg) / 1,电机总成,1,1.6 / 1.1,定子,1,1 / 1.2,转子,1,0.6": "定子 1 kg; 转子 0.6 kg",
    "名称,用量(t) / 水,100 / 水,200 / 水,300 / 水,400": "水 100 t; 水 200 t; 水 300 t; 水 400 t",
    "名称,单位,上期读数,本期读数,倍率 / 甲表,kWh,1200,3400,400/5 / 乙表,kWh,1,3,40倍": "甲表 176000 kWh; 乙表 80 kWh",
    "车间,电(kWh) / 湿法车间,500 / 干法车间,400 / 后处理车间,100": "电 1000 kWh",
    "名称,用量(kWh) / 甲车间,5 / 乙车间,4 / 丙车间,1": "甲车间 5 kWh; 乙车间 4 kWh; 丙车间 1 kWh",
    "月份,湿法车间用电(kWh),干法车间用电(kWh),烘干车间用电(kWh) / 1月,5,4,1 / 2月,10,8,2": "电 30 kWh",
    "批量：200kg / 原料,份数 / 树脂,100 / DMF,80 / 木粉,20": "树脂 100 kg; DMF 80 kg; 木粉 20 kg",
    "名称,数量,单位 / 用电量,1200,kWh / 月均用电量,100,kWh / 销量,46,万片": "用电量 1200 kWh",
    # No consumption
    "名称,数量,单位 / 钢,58,t / 铝,3,t / 以上合计,61,t": "钢 58 t; 铝 3 t",
    "名称,数量,单位 / 钢,58,t / 铝,3,t / ,61,t": "钢 58 t; 铝 3 t",
    "名称,数量,单位 / 一、原料,61,t / 钢,58,t / 铝,3,t": "钢 58 t; 铝 3 t",
    "名称,数量,单位 / 总用电量,30,kWh / 市电,18,kWh / 光伏自用,12,kWh": "市电 18 kWh; 光伏自用 12 kWh",
    "名称,数量,单位 / 用电合计,30,kWh / 天然气,8,m3": "用电合计 30 kWh; 天然气 8 m3",
    "名称,数量,单位 / 电力,30,kWh / 其中：生产用电,25,kWh / 办公用电,5,kWh / 水,8,t": "电力 30 kWh; 水 8 t",
    "序号,名称,数量,单位 / 1,电力,30,kWh / 1.1,生产,20,kWh / 1.2,办公,5,kWh": "电力 30 kWh",
    "名称,数量,单位 / 光伏发电量,30,kWh / 自发自用,20,kWh / 余电上网,10,kWh": "自发自用 20 kWh",
    "名称,数量,单位 / 电,30,kWh / 电费,24,元 / 综合能耗,3.7,tce / 员工人数,85,人": "电 30 kWh",
    "名称,数量,单位,单价,Amount / 钢,3,t,4000,12000": "钢 3 t",
    "名称,单位,消耗量,折标系数,折标煤 / 电,万kWh,10,1.229,12.29": "电 100000 kWh",
    "名称,数量,单位 / 废水,300,t / COD,50,mg/L": "废水 300 t",
    "日期,名称,数量,单位,金额 / 2025/1/3,钢,10,t,40000 / 2025/1/9,钢,2,t,-8000": "钢 8 t",
    "名称,数量,单位 / 输出电容,2,个 / 员工手册,3,本 / Export carton,4,kg / 累计流量显示器,1,个": (
        "输出电容 2 个; 员工手册 3 本; Export carton 4 kg; 累计流量显示器 1 个"
    ),
    "名称,用量(kg) / 钢,5 / 原料,2025 / 铝,3": "钢 5 kg; 原料 2025 kg; 铝 3 kg",
    "日期,名称,数量,单位,备注 / 1月,钢,2,t, / 2月,钢,1,t,2025年数据 / 3月,钢,4,t,不含退料": "钢 7 t",
    "单号,名称,数量,单位,单据状态 / L1,钢,5,t,已审核 / L2,钢,7,t,草稿 / L3,钢,1,t,已驳回": "钢 5 t",
    "名称,用量(g),主/替 / PP(甲厂),85,主料 / PP(乙厂),85,替代料": "PP(甲厂) 85 g",
    "抄表记录 互感器倍率：400/5 / 名称,单位,上期读数,本期读数 / 电力,kWh,1000,2000": "电力 80000 kWh",
    "类别,名称,单位,期初,入库,出库,期末 / 原材料,面粉,t,1,80,79,2 / 产成品,面,t,5,108,107,6": "面粉 79 t; 面 108 t",
    "名称,数量,单位 / 钢,5,t / 铝,3,〃": "钢 5 t; 铝 3 t",
    "用电量(kWh) / 月份,本年,上年 / 1月,10,9 / 2月,11,9": "电 21 kWh",
    # Names
    "品种,单位,代码,消费量 / 甲,乙,丙,1 / 电力,10⁴kW·h,33,9": "电力 90000 kWh",
    "设备名称,燃料名称,活动数据,单位 / 锅炉,天然气,86,m3": "天然气 86 m3",
    "物料编码,物料名称,数量,单位 / 100234,钢,3,KGM": "钢 3 kg",
    "物料名称 Material,数量 Quantity,单位 Unit / 钢,3,t": "钢 3 t",
}

ASKED = [
    ("名称,单位,期初,购入,耗用,期末 / 面粉,t,20,900,800,40", "E2", "20 + 900 − 40", "面粉 880 t"),
    ("名称,单位,期初,购入,盘盈亏,期末 / 面粉,t,20,900,5,40", "F1", "= 875", "面粉 875 t"),
    ("名称,单位,库存数量 / 面粉,t,40", "C1", "Leave it out", ""),
    ("名称,单位,计划用量 / 面粉,t,40", "C1", "面粉 40 t", "面粉 40 t"),
    ("名称,上期读数,本期读数,倍率,用电量(kWh) / 电表,1200,1850,80,650", "E2", "× 80", "电表 52000 kWh"),
    ("名称,倍率,用电量(kWh) / 电表,80,650", "B1", "650 × 80", "电表 52000 kWh"),
    ("月份,电(kWh) / 1月,10 / 2月,20 / 合计,35", "B4", "The rows", "电 30 kWh"),
    ("名称,单位,2024年,2025年 / 电,kWh,10,12", "C1", "2025", "电 12 kWh"),
    ("年份,电(kWh) / 2024,10 / 2025,12", "A2", "2024", "电 10 kWh"),
    ("名称,单位,A型,B型 / 钢,kg,1,2", "C1", "B型", "钢 2 kg"),
    ("名称,数量,某数,单位 / 钢,1,2,kg", "B1", "数量", "钢 1 kg"),
    ("名称,数量,重量(kg) / 法兰,2,3.5", "C1", "2 × 3.5", "法兰 7 kg"),
    ("名称,用量,单位,损耗率 / 布,2,m,5%", "D1", "(1 + 5%)", "布 2.1 m"),
    ("序号,名称,单台用量,单位 / 1,轮组,4,套 / 1.1,螺钉,6,个", "C2", "whole product", "螺钉 6 个"),
    ("产品名称,物料名称,用量,单位 / 甲,钢,1,kg / 乙,钢,2,kg", "A2", "乙", "钢 2 kg"),
    ("原料,配比(%) / 甘油,15 / 水,85", "B1", "200 kg", "甘油 30 kg; 水 170 kg"),
    ("批量：100kg / 原料,配比(%) / 甘油,15 / 水,65", "B2", "as they are", "甘油 15 kg; 水 65 kg"),
    ("名称,数量 / 轴承,4", "B2", "4 个", "轴承 4 个"),
    ("名称,数量 / 丁腈手套(L),200", "B2", "双", "丁腈手套(L) 200 双"),
    ("名称,用量,单位 / 水,2,t/d", "B2", "300", "水 600 t"),
    ("名称,数量,单位 / 钢,58.2,t / 铝,3.1,t / 金属,61.3,t", "B4", "Only 铝", "钢 58.2 t; 铝 3.1 t"),
    ("名称,用电量(kWh) / 总表,100 / 一车间,40 / 二车间,35", "B2", "Only 总表", "总表 100 kWh"),
    ("名称,数量,单位 / 外购电,100,kWh / 转供电,15,kWh", "A3", "Take it off", "外购电 85 kWh"),
    ("名称,数量,单位 / 外购电力,100,kWh / 生产用电,80,kWh / 办公用电,15,kWh", "B2", "Only 外购", "外购电力 100 kWh"),
    ("月份,发电量(kWh),上网电量(kWh) / 1月,50,20 / 2月,60,30", "B2", "not sold", "发电量 60 kWh"),
    ("名称,数量,单位 / 光伏发电量,5,万kWh / 上网电量,20000,kWh", "B2", "not sold", "光伏发电量 30000 kWh"),
    ("名称,单位,购入量,转供量 / 电,kWh,100,20", "D1", "100 − 20", "电 80 kWh"),
    ("名称,毛重(kg),净重(kg) / 壳,1.2,1", "B1", "毛重", "壳 1.2 kg"),
    ("电表底数 / 月份,总表(kWh) / 1月,10100 / 2月,10250 / 3月,10420", "B2", "rise by", "电 320 kWh"),
    ("电表读数 / 名称,1月,2月,3月,倍率,单位 / 电表,100,150,210,40,kWh", "B2", "rise by", "电表 4400 kWh"),
    ("名称,用电量(kWh) / 总表,100 / 一车间,40 / 包装车间,35", "B4", "Only 总表", "总表 100 kWh"),
    ("各月累计用电量 / 名称,单位,1月,2月,3月 / 电,kWh,10,20,30", "C2", "rise by", "电 30 kWh"),
    ("名称,数量,单重(g),备注 / 外箱,1,900,6台/箱", "D2", "Its share", "外箱 150 g"),
    ("名称,单重(g),装箱数(台/箱) / 彩盒,150,1 / 外箱,900,6", "B1", "单重", "彩盒 150 g; 外箱 150 g"),
    ("名称,用量(t),备注 / PP,85, / 色母,500,单位为kg", "C3", "500 kg", "PP 85 t; 色母 500 kg"),
    ("名称,用量(kWh),备注 / 电,100,每月", "B2", "12", "电 1200 kWh"),
    ("名称,用量(t) / PP,85 / 注：以上为月平均用量", "B2", "12", "PP 1020 t"),
    ("类别,名称,用量(t) / 原材料,面粉,79 / 半成品,面饼,90", "B3", "Yes", "面粉 79 t"),
    ("名称,件数,毛重(kg),净重(kg) / 盖,2,0.5,0.4", "C1", "2 × 0.5", "盖 1 kg"),
    ("层级,名称,用量,单位 / 0,水壶,1000,台 / 1,PP,350,kg", "C2", "whole product", "PP 350 kg"),
    ("名称,用量(kg) / 包装材料,5 / 甘油,5", "B2", "Both", "包装材料 5 kg; 甘油 5 kg"),
    ("名称,数量,单位 / 月均用电量,100,kWh", "B2", "12", "月均用电量 1200 kWh"),
    ("车间,电(kWh),产量(t) / 湿法,7,21 / 后处理,2,20", "C2", "后处理", "电 9 kWh; 产量 20 t"),
    ("名称,单位,全厂用量,分摊比例 / 电,kWh,1000,0.3", "D1", "30%", "电 300 kWh"),
    ("名称,数量(t) / DMF投入量,300 / DMF回收量,275", "A3", "leave it out", "DMF投入量 300 t"),
    ("名称,单位,DN50,水表 / 钢,g,1200,350", "D1", "水表", "钢 350 g"),
    ("名称,数量,单重(kg),分摊比例 / 托盘,10,20,30%", "D1", "30%", "托盘 60 kg"),
    ("单号,名称,数量,单位 / A01,钢,5,t / A01,钢,5,t", "B3", "once", "钢 5 t"),
]


@pytest.mark.parametrize("name", EXPECTED)
def test_the_examples(name):
    raw, want = (EXAMPLES / name).read_bytes(), EXPECTED[name]
    reading = answered(raw, "4 个") if name == "count-without-unit.csv" else read(raw)
    assert reading.problems == []
    for row, right in zip(printed(reading, "en")["rows"], want["rows"], strict=True):
        assert row["amount"] * ratio(row["unit"], right["unit"]) == pytest.approx(right["amount"])
        assert all(row[key] == right[key] for key in right.keys() & {"name", "kind", "per"})


@pytest.mark.parametrize("text", CLEAR)
def test_a_sheet_with_one_reading_needs_no_question(text):
    assert said(read(text)) == CLEAR[text]


@pytest.mark.parametrize(("text", "cell", "answer", "rows"), ASKED)
def test_a_sheet_with_several_is_asked_about_once(text, cell, answer, rows):
    (question,) = read(text).questions
    assert cell in question.cells
    assert said(answered(text, answer)) == rows


@pytest.mark.parametrize(
    ("text", "per"),
    [
        ("水壶物料清单（单台用量） / 名称,用量(g) / 钢,5", {"amount": 1, "unit": "台"}),
        ("名称,每吨产品消耗,单位 / 钢,5,kg", {"amount": 1, "unit": "t"}),
        ("名称,用量,单位 / 钢,5,kg/万片", {"amount": 10000, "unit": "片"}),
        ("Item,Amount per 1000 pcs,Unit / Steel,5,kg", {"amount": 1000, "unit": "个"}),
        ("名称,用量(g),基准 / 钢,5,每千片", {"amount": 1000, "unit": "片"}),
        ("名称,用量(g),备注 / 钢,5,每盒(5片)", {"amount": 1, "unit": "盒"}),
        ("名称,单耗,单位 / 钢,5,kg", {"amount": 1, "unit": "unit"}),
        ("名称,单耗(kg/台),年用量(t) / 钢,5,50", None),
        ("名称,用量,单位 / 钢,5,t/a", None),
        ("名称,数量,单位 / 钢,5,t", None),
    ],
)
def test_per_is_printed_only_where_the_file_states_it(text, per):
    (row,) = printed(read(text), "en")["rows"]
    assert row.get("per") == per


@pytest.mark.parametrize(
    ("name", "unit", "kind"),
    [
        ("外购电力（市电）", "万kWh", "energy:electricity"),
        ("电力电缆", "m", "material:raw"),
        ("电解铝", "t", "material:raw"),
        ("原煤", "t", "energy:fuel"),
        ("粉煤灰", "t", "material:raw"),
        ("棕榈油", "t", "material:raw"),
        ("Wheat", "t", "material:raw"),
        ("Steam", "GJ", "energy:heat"),
        ("外购蒸汽", "t", "energy:heat"),
        ("自来水", "m3", "material:water"),
        ("双氧水", "t", "material:raw"),
        ("生产废水", "m3", "waste:wastewater"),
        ("废纸箱（外售）", "t", "waste:recycle"),
        ("边角料", "t", "waste"),
        ("纸箱", "个", "material:packaging"),
        ("甲烷", "kg", "emission:air"),
        ("产品产量", "台", "output"),
        ("公路运输", "t·km", "transport"),
    ],
)
def test_the_kind_comes_from_name_and_unit_together(name, unit, kind):
    (row,) = read(f"名称,数量,单位 / {name},5,{unit}").rows
    assert row.kind == kind


def test_a_row_keeps_its_cells_its_working_and_its_particulars():
    (meter,) = printed(read("名称,上期读数,本期读数,倍率,用电量(kWh) / 电表,1200,1850,80,52000"), "en")["rows"]
    assert (meter["cells"], meter["working"]) == ("B2:E2", "(1850 − 1200) × 80")
    (part,) = printed(read("零件名称,材料,规格,件数,单重(kg) / 法兰,304,DN50,2,3.5"), "en")["rows"]
    assert (part["material"], part["specification"], part["working"]) == ("304", "DN50", "2 × 3.5")


def test_months_are_kept_and_a_missing_one_is_pointed_out():
    (row,) = printed(read("2025年台账 / 月份,电(万kWh) / 1月,1 / 3月,2"), "en")["rows"]
    assert row["months"] == {"2025-01": 10000, "2025-03": 20000}
    assert row["notes"][0].startswith("No figure for month 2, 4,")


def sheets(**amounts):
    return book({name: [["名称", "用量", "单位"], ["电", amount, "kWh"]] for name, amount in amounts.items()})


def test_sheets_of_months_are_summed_and_sheets_of_workshops_both_count():
    assert said(read(sheets(**{"1月": 10, "2月": 12, "全年汇总": 22}))) == "电 22 kWh"
    assert said(read(sheets(一车间=10, 二车间=12))) == "电 10 kWh; 电 12 kWh"


def test_a_summary_that_differs_from_its_detail_is_asked_about():
    assert said(answered(sheets(汇总=25, 明细=22), "明细")) == "电 22 kWh"


def test_a_studys_period_picks_the_year():
    raw, period = sheets(**{"2024年": 10, "2025年": 12}), [f"2025-{n:02}" for n in range(1, 13)]
    assert said(read(raw, period=period)) == "电 12 kWh"
    assert [question.key for question in read(raw).questions] == ["year"]


def test_the_command_names_the_cells_of_its_question_and_takes_the_answer(tmp_path):
    (file := tmp_path / "ledger.csv").write_text("名称,单位,2024年,2025年\n电,kWh,10,12", "utf-8")
    asked = cfpweb(tmp_path, "read-table", file, "--json")
    assert (asked.returncode, asked.stdout) == (2, "")
    assert "C1, D1: The file has figures for several years" in asked.stderr
    assert "2025: 电 12" in asked.stderr
    assert cfpweb(tmp_path, "read-table", file, "--answer", "year=2025").stdout == "电\t12\tkWh\n"


def test_one_question_may_lead_to_the_next():
    text = "名称,单位,甲,乙,损耗率 / 布,m,2,3,5%"
    assert [question.key for question in read(text, {"0-0.amount": "3"}).questions] == ["0-0.loss"]
    assert said(read(text, {"0-0.amount": "3", "0-0.loss": "3-4"})) == "布 3.15 m"


def test_a_later_table_with_its_own_title_does_not_take_the_first_ones_basis():
    first, second = read("单台用量 / 名称,用量(g) / 钢,5 / 能源 / 名称,数量(kWh) / 电,9").rows
    assert (first.basis.unit, second.basis) == ("台", None)


def test_a_movement_is_offered_with_either_sign():
    text = "名称,单位,期初,购入,调出,期末 / 钢,t,10,100,20,5"
    assert said(answered(text, "购入 − 调出")) == "钢 85 t"
    assert said(read(text, {"0-0.amount": "2-3-4-5"})) == "钢 125 t"  # As stored answers mean it.


def test_a_running_total_that_stays_at_zero():
    assert said(read("累计用量表 / 名称,单位,1月,2月,3月 / 钢,t,0,0,0")) == "钢 0 t"
