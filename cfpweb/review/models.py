from django.db import models

from cfpweb.accounts.models import User
from cfpweb.studies.models import Study


class Question(models.Model):
    """It names its row by its id, not by a link, so that it outlasts the row's deletion and returns with it."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="questions")
    line = models.CharField(max_length=200)
    line_name = models.TextField()
    text = models.TextField()
    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    asked_at = models.DateTimeField(auto_now_add=True)
    answer = models.TextField(blank=True)
    answered_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    closed = models.BooleanField(default=False)

    class Meta:
        ordering = ["closed", "pk"]

    def __str__(self) -> str:
        return self.text
