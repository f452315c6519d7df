"""Settings come from the environment; docs/deployment.md lists the variables. Reading them creates nothing."""

import os
import re
from datetime import timedelta
from urllib.parse import quote

from django.contrib.messages import constants as message_levels
from django.utils.functional import SimpleLazyObject

from cfpweb import paths, presentation
from cfpweb.datadir import data_dir, kept_secret
from cfpweb.environment import read_environment

_environment = read_environment()

DATA_DIR = data_dir()
SECRET_KEY = os.environ.get("CFPWEB_SECRET_KEY") or SimpleLazyObject(lambda: kept_secret("secret-key"))
DEBUG = os.environ.get("CFPWEB_DEBUG") == "1"

ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *_environment.allowed_hosts]
PUBLIC_URL = ""
if _environment.public_address:
    PUBLIC_URL = _environment.public_address.url
    ALLOWED_HOSTS.append(_environment.public_address.host)
    CSRF_TRUSTED_ORIGINS = [_environment.public_address.origin]  # A proxy may pass on Host without its port.
TRUSTED_PROXIES = _environment.proxies

BEHIND_HTTPS = _environment.behind_https
if BEHIND_HTTPS:
    SESSION_COOKIE_SECURE = True
    CSRF_COOKIE_SECURE = True
    SECURE_SSL_REDIRECT = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    SECURE_HSTS_PRELOAD = True
SECURE_REDIRECT_EXEMPT = [r"^health/$"]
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
    "cfpweb.web.proxies.find_visitor",
    "csp.middleware.CSPMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "cfpweb.web.full_disk.FullDiskPage",
    "cfpweb.web.middleware.limit_size",
    "cfpweb.web.unstorable.mark_unstorable",
    "cfpweb.web.full_disk.Sessions",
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

if _environment.database:
    DATABASES = {"default": _environment.database}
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

REDIS_URL = _environment.redis_url
BROKER_FILE = DATA_DIR / "broker.sqlite3"
if REDIS_URL:
    CELERY_BROKER_URL = REDIS_URL
    CELERY_BROKER_TRANSPORT_OPTIONS = {"socket_connect_timeout": 2, "socket_timeout": 5}
else:
    # A folder's name may hold characters that mean something in a URL.
    CELERY_BROKER_URL = "sqla+sqlite:///" + re.sub("[%?;@]", lambda sign: quote(sign[0]), str(BROKER_FILE))
CELERY_TASK_IGNORE_RESULT = True  # A job's state is in the database.
CELERY_TASK_PUBLISH_RETRY = False  # The sweep sends it again; a request must not wait.
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_WORKER_MAX_MEMORY_PER_CHILD = 600 * 1024  # kB. Checked after a task, so that a long report's is given back.
JOB_SILENCE = _environment.job_silence  # Then its worker counts as lost.
JOB_LIMIT = _environment.job_limit

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]  # Together, since a whole plant may share one address.
AXES_CLIENT_IP_CALLABLE = "cfpweb.accounts.browsers.throttled_address"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
AXES_DISABLE_ACCESS_LOG = True
LOGIN_URL = "login"
LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "home"

EMAIL_HOST = _environment.mail.host
EMAIL_PORT = _environment.mail.port
# With either, Django verifies the certificate, and fails rather than go on in clear.
EMAIL_USE_SSL = _environment.mail.security == "tls"
EMAIL_USE_TLS = _environment.mail.security == "starttls"
EMAIL_HOST_USER = _environment.mail.user
EMAIL_HOST_PASSWORD = _environment.mail.password
DEFAULT_FROM_EMAIL = _environment.mail.sender
EMAIL_TIMEOUT = 8

LANGUAGE_CODE = presentation.LANGUAGE_CODE
LANGUAGES = presentation.LANGUAGES
LOCALE_PATHS = presentation.LOCALE_PATHS
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
TIME_ZONE = _environment.time_zone

STATIC_URL = "/static/"
STATICFILES_DIRS = [paths.STATIC, ("fonts", paths.CHINESE_FONT.parent)]
WHITENOISE_USE_FINDERS = True  # So that an install needs no collectstatic.
DATA_UPLOAD_MAX_NUMBER_FILES = 1000  # A year's bills, photographed one by one.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000  # A line with a long mix has many.
MAX_REQUEST_BYTES = 64 * 2**20
# As much as the server takes, so that pasted cells past their 20 MB reach the view that says so.
DATA_UPLOAD_MAX_MEMORY_SIZE = MAX_REQUEST_BYTES

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s [%(process)d] %(name)s %(message)s"}},
    "filters": {"discreet": {"()": "cfpweb.web.logs.Discreet"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain", "filters": ["discreet"]}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "cfpweb": {"level": _environment.log_level},
        "axes.apps": {"level": "WARNING"},
        "waitress.queue": {"level": "ERROR"},
    },
}
