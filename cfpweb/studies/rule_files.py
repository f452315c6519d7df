"""The product rules that a firm can use: its own uploads, then the installation's, then the shipped ones."""

from contextlib import suppress
from typing import Self

from django.db import models
from django.utils import timezone

from cfpweb.accounts.models import Firm, User
from cfpweb.engine import StudyError
from cfpweb.engine.rules import Rule, get_rule, read_rule, rule_keys, shipped_files, shipped_rule


class MissingRuleError(Exception):
    """A study names a rule that is not there, or cannot be read."""

    def __init__(self, key: str) -> None:
        super().__init__(f"The product rule {key} is missing or unreadable.")
        self.key = key


class RuleFileQuerySet(models.QuerySet["RuleFile"]):
    def open_to(self, firm_id: int | models.OuterRef | None) -> Self:
        """Of two with one key, the firm's own comes first."""
        usable = self.filter(models.Q(firm=firm_id) | models.Q(firm=None))
        return usable.order_by(models.F("firm").asc(nulls_last=True))


class RuleFile(models.Model):
    """A rule that is not shipped. Without a firm, it is a copy from the installation's rules folder."""

    firm = models.ForeignKey(Firm, models.CASCADE, null=True, related_name="+")
    key = models.CharField(max_length=200)
    text = models.TextField()
    saved_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    saved_at = models.DateTimeField(default=timezone.now)

    objects = RuleFileQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["firm", "key"], name="a_firms_rule_key_is_unique"),
            models.UniqueConstraint(fields=["key"], condition=models.Q(firm=None), name="a_shared_rule_key_is_unique"),
        ]

    def __str__(self) -> str:
        return self.key


def load_rule(key: str, stored_text: str | None) -> Rule:
    """Raises MissingRuleError."""
    try:
        if stored_text is not None:
            return read_rule(key, stored_text)
        if key in shipped_files():  # A folder's stand-in counts only once it has been checked and stored.
            return shipped_rule(key)
        if key in rule_keys():
            return get_rule(key)
    except StudyError as error:
        raise MissingRuleError(key) from error
    raise MissingRuleError(key)


def find_rule(firm_id: int, key: str) -> Rule:
    """Raises MissingRuleError."""
    stored_text = RuleFile.objects.open_to(firm_id).filter(key=key).values_list("text", flat=True).first()
    return load_rule(key, stored_text)


def available_rules(firm_id: int | None) -> dict[str, Rule]:
    """By key, without those that cannot be read."""
    stored_texts: dict[str, str] = {}
    for key, text in RuleFile.objects.open_to(firm_id).values_list("key", "text"):
        stored_texts.setdefault(key, text)
    rules = {}
    for key in [*rule_keys(), *sorted(stored_texts)]:
        with suppress(MissingRuleError):
            rules[key] = load_rule(key, stored_texts.get(key))
    return rules
