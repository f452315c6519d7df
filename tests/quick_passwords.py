"""The `cfpweb` command with few rounds of hashing, so that a password does not cost a test a third of a second."""

import sys

from django.contrib.auth.hashers import PBKDF2PasswordHasher

from cfpweb.cli import main

if __name__ == "__main__":
    PBKDF2PasswordHasher.iterations = 1000
    sys.exit(main())
