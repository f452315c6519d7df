import sys

from cfpweb.cli import main

sys.exit(main())
