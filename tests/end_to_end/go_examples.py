"""The examples in Go, which scripts/test builds only where Go is new enough."""

import pytest
from places import BUILD


def require_go_example(name):
    skipped = BUILD / f"{name}.skipped"
    if skipped.exists():
        pytest.skip(skipped.read_text().strip())
    assert (BUILD / name).exists(), f"scripts/test builds {name}"
