"""Makes the checkout importable as `sillmark`, whatever its folder is called."""

import importlib.util
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

if "sillmark" not in sys.modules:
    spec = importlib.util.spec_from_file_location("sillmark", ROOT / "__init__.py")
    sys.modules["sillmark"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["sillmark"])
