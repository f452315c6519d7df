"""Settings come from the environment; docs/deployment.md lists the variables."""

import os
from datetime import timedelta

import dj_database_url
from django.contrib.messages import constants as message_levels

from cfpweb import paths, presentation
from cfpweb.datadir import data_dir, kept_secret

DATA_DIR = data_dir()
SECRET_KEY = os.environ.get("CFPWEB_SECRET_KEY") or kept_secret("secret-key")
DEBUG = os.environ.get("CFPWEB_DEBUG") == "1"
ALLOWED_HOSTS = [
    "localhost",
    "127.0.0.1",
    "[::1]",
    *os.environ.get("CFPWEB_ALLOWED_HOSTS", "").replace(",", " ").split(),
]

BEHIND_HTTPS = os.environ.get("CFPWEB_HTTPS") == "1"
SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = BEHIND_HTTPS
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = BEHIND_HTTPS
SECURE_HSTS_SECONDS = 365 * 24 * 3600 * BEHIND_HTTPS
SECURE_REDIRECT_EXEMPT = [r"^health/$"]
TRUSTED_PROXY = os.environ.get("CFPWEB_PROXY", "")
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "bootstrap",
    "crispy_forms",
    "crispy_bootstrap5",
    "django_htmx",
    "cfpweb.accounts",
    "cfpweb.studies",
    "cfpweb.jobs",
    "cfpweb.factors",
    "cfpweb.sheets",
    "cfpweb.evidence",
    "cfpweb.review",
    "cfpweb.issuing",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "cfpweb.web.middleware.log_requests",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "cfpweb.web.middleware.LoginRequired",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
    "cfpweb.studies.middleware.ExplainMissingRule",
    "cfpweb.studies.middleware.RepeatOutdatedView",
]
ROOT_URLCONF = "cfpweb.urls"
TEMPLATES = [
    presentation.REPORT_TEMPLATES
    | {
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "libraries": {
                "report": "cfpweb.reports.tags",
                "cfp": "cfpweb.web.tags",
                "guidance": "cfpweb.guidance",
                "jobs": "cfpweb.jobs.tags",
                "studies": "cfpweb.studies.tags",
            },
        },
    }
]
FORM_RENDERER = "django.forms.renderers.Jinja2"  # Django's own widgets, drawn faster.
CRISPY_ALLOWED_TEMPLATE_PACKS = CRISPY_TEMPLATE_PACK = "bootstrap5"
CRISPY_FAIL_SILENTLY = False
MESSAGE_TAGS = {message_levels.ERROR: "danger"}  # Bootstrap names the other levels as Django does.

if os.environ.get("DATABASE_URL"):
    DATABASES = {"default": dj_database_url.config(conn_max_age=60, conn_health_checks=True)}
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": str(DATA_DIR / "cfpweb.sqlite3"),
            # With SQLite's defaults, about half of concurrent writes fail as locked.
            "OPTIONS": {"transaction_mode": "IMMEDIATE", "timeout": 30, "init_command": "PRAGMA journal_mode=WAL"},
        }
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = os.environ.get("REDIS_URL", "")
BROKER_FILE = DATA_DIR / "broker.sqlite3"
CELERY_BROKER_URL = REDIS_URL or f"sqla+sqlite:///{BROKER_FILE}"
CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 2, "socket_timeout": 5} if REDIS_URL else {}
CELERY_TASK_IGNORE_RESULT = True  # A job's state is in the database.
CELERY_TASK_PUBLISH_RETRY = False  # The sweep sends it again; a request must not wait.
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 600 * 1024  # kB. Checked after a task, so that a long report's is given back.
JOB_SILENCE = timedelta(seconds=float(os.environ.get("CFPWEB_JOB_SILENCE") or 30))  # Then its worker counts as lost.
JOB_LIMIT = timedelta(seconds=float(os.environ.get("CFPWEB_JOB_LIMIT") or 1800))

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]  # Together, since a whole plant may share one address.
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
AXES_DISABLE_ACCESS_LOG = True
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "home"

PUBLIC_URL = os.environ.get("CFPWEB_PUBLIC_URL", "").rstrip("/")
EMAIL_HOST = os.environ.get("CFPWEB_SMTP_HOST", "")
EMAIL_PORT = int(os.environ.get("CFPWEB_SMTP_PORT") or 465)
EMAIL_USE_SSL, EMAIL_USE_TLS = EMAIL_PORT == 465, EMAIL_PORT == 587
EMAIL_HOST_USER = os.environ.get("CFPWEB_SMTP_USER", "")
EMAIL_HOST_PASSWORD = os.environ.get("CFPWEB_SMTP_PASSWORD", "")
DEFAULT_FROM_EMAIL = os.environ.get("CFPWEB_MAIL_FROM") or EMAIL_HOST_USER
EMAIL_TIMEOUT = 8

LANGUAGE_CODE = presentation.LANGUAGE_CODE
LANGUAGES = presentation.LANGUAGES
LOCALE_PATHS = presentation.LOCALE_PATHS
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
TIME_ZONE = os.environ.get("CFPWEB_TIME_ZONE", "Asia/Shanghai")

STATIC_URL = "/static/"
STATICFILES_DIRS = [paths.STATIC, ("fonts", paths.CHINESE_FONT.parent)]
WHITENOISE_USE_FINDERS = True  # So that an install needs no collectstatic.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000  # A line with a long mix has many.
# As much as the server takes, so that pasted cells past their 20 MB reach the view that says so.
DATA_UPLOAD_MAX_MEMORY_SIZE = 64 * 2**20

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s [%(process)d] %(name)s %(message)s"}},
    "filters": {"discreet": {"()": "cfpweb.web.logs.Discreet"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain", "filters": ["discreet"]}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "cfpweb": {"level": os.environ.get("CFPWEB_LOG_LEVEL", "").upper() or "INFO"},
        "axes.apps": {"level": "WARNING"},
        "waitress.queue": {"level": "ERROR"},
    },
}
