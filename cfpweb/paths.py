"""Where the shipped files are, in a checkout and in an installed wheel alike."""

from pathlib import Path

from pylopdf_fonts_zh_cn import sans_path

PACKAGE = Path(__file__).resolve().parent
_ROOT = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parent

TEMPLATES = _ROOT / "templates"
STATIC = _ROOT / "static"
FIXTURES = _ROOT / "fixtures"
LOCALE = PACKAGE / "locale"
CHINESE_FONT = sans_path()
