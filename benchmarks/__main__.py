import os
import platform
import sys
from importlib import import_module

NAMES = ["calculation", "draws", "reports", "pages", "importing", "load"]

unknown = set(sys.argv[1:]) - set(NAMES)
if unknown:
    sys.exit(f"Unknown: {', '.join(unknown)}. There are: {', '.join(NAMES)}.")
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
for name in sys.argv[1:] or NAMES:
    print(f"\n{name}")
    import_module(f"benchmarks.{name}").main()
