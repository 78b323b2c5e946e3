"""Limits on memory and CPU time, for tests of input that asks for too much."""

import resource

import pytest
from places import IS_SANITIZED

MB = 1 << 20
needs_caps = pytest.mark.skipif(IS_SANITIZED, reason="AddressSanitizer cannot run under the caps")


def capped_at(megabytes):
    """Gives a `preexec_fn`."""

    def set_caps():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes * MB,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    return set_caps
