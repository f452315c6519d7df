"""The `cfpweb` command without two costs that few tests are about. Those start the real command."""

import sys

from django.contrib.auth.hashers import PBKDF2PasswordHasher

from cfpweb.cli import main
from cfpweb.reports import pango

if __name__ == "__main__":
    PBKDF2PasswordHasher.iterations = 1000  # A password would take a third of a second.
    pango.is_missing = lambda: False  # It would start a process.
    sys.exit(main())
