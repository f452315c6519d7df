from django.db import models

from cfpweb.accounts.models import User
from cfpweb.studies.models import Study


class Upload(models.Model):
    """A file between its preview and its import."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="uploads")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    name = models.CharField(max_length=255)
    table = models.CharField(max_length=200, blank=True)  # From whose page it was sent.
    data = models.BinaryField()
    at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.name
