#!/usr/bin/env python
"""Django's commands in a checkout. An installed copy has them as `cfpweb manage`."""

import sys

from cfpweb.cli import main

if __name__ == "__main__":
    sys.exit(main(["manage", *sys.argv[1:]]))
