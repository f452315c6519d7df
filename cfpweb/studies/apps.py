from django.apps import AppConfig


class StudiesConfig(AppConfig):
    name = "cfpweb.studies"

    def ready(self) -> None:
        from cfpweb.studies import invited  # noqa: F401
