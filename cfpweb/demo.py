"""The demo's made-up firm, logins and studies."""

from django.db import transaction

from cfpweb import paths
from cfpweb.accounts.models import Firm, Role, User
from cfpweb.datadir import kept_secret
from cfpweb.engine import read_study
from cfpweb.jobs.queue import request_calculation
from cfpweb.studies.importing import import_study


def load_demo() -> list[tuple[str, str]]:
    """Loads it unless it is there, and gives each role's username and password."""
    password = kept_secret("demo-password", 9)
    with transaction.atomic():
        if not Firm.objects.exists():
            firm = Firm.objects.create(name="示例咨询机构 (Demo firm)")
            files = sorted((paths.FIXTURES / "demo").glob("*.json"))
            studies = {file.stem: import_study(firm, read_study(file.read_bytes())) for file in files}
            for role in Role:
                enterprise = studies["pearl-mask"].product.enterprise if role == Role.CLERK else None
                user = User.objects.create_user(
                    role.value, password=password, firm=firm, role=role, enterprise=enterprise
                )
                if role == Role.VERIFIER:
                    user.verified_studies.set(studies.values())
            for study in studies.values():
                request_calculation(study)
    return [(role.value, password) for role in Role]
