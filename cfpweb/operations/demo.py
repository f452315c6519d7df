"""The demo's made-up firm, logins and studies, each at another point of its way."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone, translation

from cfpweb import engine, paths
from cfpweb.accounts.models import Enterprise, Firm, Role, User
from cfpweb.datadir import kept_secret
from cfpweb.issuing import offers
from cfpweb.issuing.services import issue
from cfpweb.jobs import queue, tasks
from cfpweb.review import evidence, questions
from cfpweb.studies import changes, copying, services, slots
from cfpweb.studies.documents import scope_document, snapshot
from cfpweb.studies.importing import import_study
from cfpweb.studies.models import State, Study

_LEDGER = "演示用的虚构数据\n季度,用电量（万kWh）\n一,4.2\n二,4.6\n三,5.3\n四,4.5\n".encode("utf-8-sig")


def _calculate(study: Study) -> None:
    tasks.calculate(queue.request_calculation(study).pk)  # Here, since issuing needs the result.


def _go(study: Study, user: User, state: State, note: str = "") -> None:
    study.editor = user
    changes.move(study, state, note)


def _feed_the_mask(pearl: Study, mask: Study) -> None:
    made = offers.offer(pearl.report, mask, "示例珍珠养殖有限公司总经理书面同意（虚构）。")
    slot = next(slots.of_line(mask.lines.get(key="powder-1")))
    slots.choose(slot, slot.with_factors([made.factor_key]), made.factor_key, {})
    services.delete_part(mask.factors.get(key="pearl"))
    for finding in engine.calculate(snapshot(mask.pk)[1]).findings:
        if finding.lapsed:
            services.justify(mask, finding.code, finding.subject, finding.lapsed, finding.basis)


def _load(password: str, site_url: str) -> None:
    firm, today = Firm.objects.create(name="示例咨询机构 (Demo firm)"), timezone.localdate()

    def person(role: Role, enterprise: Enterprise | None = None) -> User:
        return User.objects.create_user(role.value, password=password, firm=firm, role=role, enterprise=enterprise)

    _admin, consultant, verifier = person(Role.ADMIN), person(Role.CONSULTANT), person(Role.VERIFIER)
    studies = []
    for name, days in [
        ("freshwater-pearl", None),
        ("pearl-mask", 5),
        ("pu-leather", -2),
        ("ultrasonic-flowmeter", 12),
        ("instant-noodles", None),
    ]:
        study = import_study(
            firm, engine.read_study((paths.FIXTURES / "demo" / f"{name}.json").read_bytes()), consultant
        )
        services.assign(study, "", consultant, None if days is None else str(today + timedelta(days)), [verifier])
        _calculate(study)
        studies.append(study)
    pearl, mask, leather, meter, noodles = studies
    clerk = person(Role.CLERK, enterprise=mask.product.enterprise)

    for study, days in ((pearl, 365), (noodles, 40)):
        _go(study, consultant, State.APPROVED)
        issue(study, today + timedelta(days), "zh", site_url)
    period = {"period": {"start": "2026-01-01", "end": "2026-12-31"}, "assessment_year": 2027}
    copying.carried_over(noodles, noodles.product, scope_document(noodles) | period, str(today + timedelta(45)))
    _go(leather, consultant, State.SUBMITTED)
    _go(meter, consultant, State.APPROVED)

    _feed_the_mask(pearl, mask)
    mask.editor = clerk
    evidence.attach(mask, clerk, "A.2", "filling-8", "用电台账（虚构）.csv", _LEDGER)
    _go(mask, clerk, State.SUBMITTED)
    mask.editor = consultant
    questions.ask(mask.lines.get(key="filling-9"), "天然气用量是否含食堂？请附上结算单。")
    _go(mask, consultant, State.RETURNED, "请确认天然气用量后重新提交。")
    _calculate(mask)


def load_demo(site_url: str) -> list[tuple[str, str]]:
    """Loads it unless it is there, and gives each role's username and password."""
    password = kept_secret("demo-password", 9)
    with transaction.atomic(), translation.override("zh-hans"):
        if not Firm.objects.exists():
            _load(password, site_url)
    return [(role.value, password) for role in Role]
