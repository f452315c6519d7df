"""The site's settings, on a throwaway folder, with tasks run in place."""

import atexit
import os
import shutil
import tempfile

os.environ["CFPWEB_DATA_DIR"] = tempfile.mkdtemp(prefix="cfpweb-tests-")
os.environ["DATABASE_URL"] = os.environ.get("CFPWEB_TEST_DATABASE_URL", "")
os.environ["REDIS_URL"] = ""
atexit.register(shutil.rmtree, os.environ["CFPWEB_DATA_DIR"], ignore_errors=True)

from cfpweb.settings import *  # noqa: E402, F403

CELERY_TASK_ALWAYS_EAGER = True
WHITENOISE_AUTOREFRESH = True  # Otherwise each test client lists every static file before its first request.
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
