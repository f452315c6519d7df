from celery import Celery

app = Celery("cfpweb", include=["cfpweb.jobs.tasks", "cfpweb.issuing.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
