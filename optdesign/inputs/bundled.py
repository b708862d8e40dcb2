"""Where the built-in catalogs and example studies are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries them inside the package; a checkout has them at its top level.
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

CATALOGS = _ROOT / "catalogs"
STUDIES = _ROOT / "studies"
BUILTIN = "builtin"
"""The word that stands for a built-in catalog in a study."""
BUILTIN_CURRENCY = "USD"
