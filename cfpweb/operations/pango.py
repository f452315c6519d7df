"""Whether the system's libraries for PDFs are there, found out without loading WeasyPrint into this process."""

import ctypes
import subprocess
import sys

HELP = r"""A PDF needs the Pango library. Install it, and start cfpweb again:
  Debian, Ubuntu: sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora:         sudo dnf install pango
  macOS:          brew install pango; export DYLD_FALLBACK_LIBRARY_PATH="$(brew --prefix)/lib"
  Windows:        install MSYS2 from msys2.org, and in its UCRT64 shell: pacman -S mingw-w64-ucrt-x86_64-pango
                  If that is not in C:\msys64, set WEASYPRINT_DLL_DIRECTORIES to its ucrt64\bin folder."""

_LINUX_LIBRARY = "libpangoft2-1.0.so.0"  # It loads all the others that WeasyPrint needs.
_RENDER_A_PAGE = "import weasyprint; weasyprint.HTML(string='<p>a</p>').write_pdf()"


def rendering_fault() -> str:
    """Why WeasyPrint cannot make a page of PDF; empty if it can."""
    command = [sys.executable, "-P", "-c", _RENDER_A_PAGE]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace")
    if done.returncode == 0:
        return ""
    last_line = done.stderr.strip().rpartition("\n")[2]
    return last_line[:200] or f"it ended with code {done.returncode}"


def _loads_by_its_linux_name() -> bool:
    try:
        ctypes.CDLL(_LINUX_LIBRARY)
    except OSError:
        return False
    return True


def warn_if_missing() -> None:
    """Only a warning, since people can still enter data and calculate. The slow, sure check is the second."""
    if _loads_by_its_linux_name() or not rendering_fault():
        return
    rule = "!" * 100
    print(f"{rule}\nWARNING: no PDF can be made, and so no report issued.\n{HELP}\n{rule}", file=sys.stderr, flush=True)
