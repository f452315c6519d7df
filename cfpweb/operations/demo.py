"""The demo's made-up firm, logins and studies, each at another point of its way."""

from datetime import date, timedelta

from django.db import transaction
from django.utils import timezone, translation

from cfpweb import engine, paths
from cfpweb.accounts.models import Enterprise, Firm, Role, User
from cfpweb.copies.commands import carry_over
from cfpweb.datadir import kept_secret
from cfpweb.evidence.commands import attach
from cfpweb.evidence.files import Attachment
from cfpweb.factors.commands.study import choose_factor, delete_factor
from cfpweb.issuing import offers
from cfpweb.issuing.commands import issue
from cfpweb.jobs import tasks
from cfpweb.reports import pango
from cfpweb.results.commands import calculate
from cfpweb.review import commands as review
from cfpweb.studies import slots
from cfpweb.studies.commands.scope import Assignment, assign
from cfpweb.studies.documents import scope_document, snapshot
from cfpweb.studies.editing import editing
from cfpweb.studies.importing import import_study
from cfpweb.studies.models import Study
from cfpweb.studies.rights import may_manage
from cfpweb.studies.seen import latest_change
from cfpweb.texts.commands import justify

_LEDGER = "演示用的虚构数据\n季度,用电量（万kWh）\n一,4.2\n二,4.6\n三,5.3\n四,4.5\n".encode("utf-8-sig")


def _calculate(study: Study, consultant: User) -> None:
    tasks.calculate(calculate(study, by=consultant).pk)  # Here, since issuing needs the result.
    study.refresh_from_db()


def _in_days(days: int) -> date:
    return timezone.localdate() + timedelta(days)


def _approve(study: Study, consultant: User) -> None:
    review.approve(study, by=consultant, seen=latest_change(study))


def _import(name: str, consultant: User, verifier: User, due: date | None = None) -> Study:
    source = engine.read_study((paths.FIXTURES / "demo" / f"{name}.json").read_bytes())
    study = import_study(consultant.firm, source, by=consultant)
    assign(study, Assignment(owner=consultant, due=str(due) if due else None, verifiers=[verifier]), by=consultant)
    _calculate(study, consultant)
    return study


def _supply_the_mask(pearl: Study, mask: Study, consultant: User) -> None:
    consent = "示例珍珠养殖有限公司总经理书面同意（虚构）。"
    with editing(mask, by=consultant, right=may_manage) as edit:  # `offer` would have to wait for the pearl's PDF.
        made = offers.write_offer(edit, pearl.report, offers.supplier_factor(pearl.report), consent)
    slot = next(slots.of_line(mask.lines.get(key="powder-1")))
    choose_factor(slot, slot.with_factors([made.factor_key]), by=consultant, key=made.factor_key, factor={})
    delete_factor(mask.factors.get(key="pearl"), by=consultant)
    for finding in engine.calculate(snapshot(mask.pk)[1]).findings:
        if finding.lapsed:
            justify(
                mask,
                by=consultant,
                code=finding.code,
                subject=finding.subject,
                text=finding.lapsed,
                basis=finding.basis,
            )


def _load(password: str, site_url: str) -> None:
    firm = Firm.objects.create(name="示例咨询机构 (Demo firm)")

    def person(role: Role, enterprise: Enterprise | None = None) -> User:
        return User.objects.create_user(role.value, password=password, firm=firm, role=role, enterprise=enterprise)

    person(Role.ADMIN)
    consultant = person(Role.CONSULTANT)
    verifier = person(Role.VERIFIER)
    pearl = _import("freshwater-pearl", consultant, verifier)
    mask = _import("pearl-mask", consultant, verifier, due=_in_days(5))
    leather = _import("pu-leather", consultant, verifier, due=_in_days(-2))
    meter = _import("ultrasonic-flowmeter", consultant, verifier, due=_in_days(12))
    noodles = _import("instant-noodles", consultant, verifier)
    clerk = person(Role.CLERK, enterprise=mask.product.enterprise)

    for study, days in ((pearl, 365), (noodles, 40)):
        _approve(study, consultant)
        if not pango.is_missing():
            issue(study, by=consultant, valid_until=_in_days(days), language="zh", site_url=site_url)
    next_year = scope_document(noodles) | {
        "period": {"start": "2026-01-01", "end": "2026-12-31"},
        "assessment_year": 2027,
    }
    product = noodles.product
    carry_over(noodles, next_year, by=consultant, product_name=product.name, model=product.model, due=str(_in_days(45)))
    review.submit(leather, by=consultant)
    _approve(meter, consultant)

    if pearl.is_frozen:
        _supply_the_mask(pearl, mask, consultant)
    attach(mask, [Attachment("用电台账（虚构）.csv", _LEDGER)], by=clerk, table="A.2", line="filling-8")
    review.submit(mask, by=clerk)
    review.ask(mask.lines.get(key="filling-9"), "天然气用量是否含食堂？请附上结算单。", by=consultant)
    review.return_to_enterprise(mask, "请确认天然气用量后重新提交。", by=consultant)
    _calculate(mask, consultant)


def load_demo(site_url: str) -> list[tuple[str, str]]:
    """Loads it unless it is there, and gives each role's username and password."""
    password = kept_secret("demo-password", 9)
    with transaction.atomic(), translation.override("zh-hans"):
        if not Firm.objects.exists():
            _load(password, site_url)
    return [(role.value, password) for role in Role]
