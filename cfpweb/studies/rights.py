"""Who may do what with a study that they can see. Commands enforce these, and pages ask them what to show."""

from collections.abc import Callable

from django.db.models import Exists

from cfpweb.accounts.models import Firm, User
from cfpweb.studies.models import WITH_THE_CLERK, Study
from cfpweb.web.permissions import require

Right = Callable[[User, Study], bool]


def still_has_role(user: User) -> Exists:
    """Their access may have been withdrawn since their request began."""
    return Exists(User.objects.filter(pk=user.pk, role=user.role, is_active=True))


def require_right(right: Right, user: User, study: Study) -> None:
    """For a command that takes no lock, or has slow work to do before it does."""
    require(Study.objects.restrict(user).filter(still_has_role(user), pk=study.pk).exists() and right(user, study))


def require_consultant(user: User, firm_id: int) -> None:
    """For a command that is about no one study."""
    require(user.can_manage and user.firm_id == firm_id)
    require(Firm.objects.filter(still_has_role(user), pk=firm_id).exists())


def may_view(user: User, study: Study) -> bool:
    """Whoever finds it through `Study.objects.restrict`."""
    return True


def may_review(user: User, study: Study) -> bool:
    """See its factors, results and drafts."""
    return user.can_review


def may_oversee(user: User, study: Study) -> bool:
    """Copy it, and look after its report, in any state."""
    return user.can_manage


def may_manage(user: User, study: Study) -> bool:
    """Change anything in it, and approve it."""
    return user.can_manage and not study.is_frozen


def may_enter(user: User, study: Study) -> bool:
    """Fill in its tables, and attach evidence."""
    if may_manage(user, study):
        return True
    return user.can_enter and study.state in WITH_THE_CLERK


def may_verify(user: User, study: Study) -> bool:
    """Ask and close questions, and record an opinion."""
    return user.can_review and not study.is_frozen


def may_answer(user: User, study: Study) -> bool:
    """A clerk may answer while their tables are locked."""
    return user.can_enter and not study.is_frozen
