"""Whether the system's libraries for PDFs are there, found out without loading WeasyPrint into this process."""

import subprocess
import sys
from functools import cache

HELP = r"""A PDF needs the Pango library. Install it, and start cfpweb again:
  Debian, Ubuntu: sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora:         sudo dnf install pango
  macOS:          brew install pango; export DYLD_FALLBACK_LIBRARY_PATH="$(brew --prefix)/lib"
  Windows:        install MSYS2 from msys2.org, and in its UCRT64 shell: pacman -S mingw-w64-ucrt-x86_64-pango
                  If that is not in C:\msys64, set WEASYPRINT_DLL_DIRECTORIES to its ucrt64\bin folder."""

_RENDER_A_PAGE = "import weasyprint; weasyprint.HTML(string='<p>a</p>').write_pdf()"


def _fault_of(program: str) -> str:
    command = [sys.executable, "-P", "-c", program]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace")
    if done.returncode == 0:
        return ""
    last_line = done.stderr.strip().rpartition("\n")[2]
    return last_line[:200] or f"it ended with code {done.returncode}"


def rendering_fault() -> str:
    """Why WeasyPrint cannot make a page of PDF; empty if it can."""
    return _fault_of(_RENDER_A_PAGE)


@cache
def is_missing() -> bool:
    return bool(_fault_of("import weasyprint"))


def is_its_absence(error: Exception) -> bool:
    return isinstance(error, OSError) and "cannot load library" in str(error)


def warn_if_missing() -> None:
    """Only a warning, since people can still enter data and calculate."""
    if is_missing():
        rule = "!" * 100
        warning = f"{rule}\nWARNING: no PDF can be made, and so no report issued.\n{HELP}\n{rule}"
        print(warning, file=sys.stderr, flush=True)
