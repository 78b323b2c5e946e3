"""Where the tests find the project and its build."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("MET_BUILD", ROOT / "build")).resolve()

# Only ends a test that is stuck; nothing is asserted about time.
STUCK_SECONDS = 600

_CACHE = BUILD / "CMakeCache.txt"
# AddressSanitizer reserves terabytes of addresses, and keeps freed memory.
IS_SANITIZED = _CACHE.is_file() and "MET_SANITIZE:STRING=address" in _CACHE.read_text()
