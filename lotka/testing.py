"""Exact problems and graders for testing your own code: the public name of `verify.testing`."""

from verify.testing import *  # noqa: F403
from verify.testing import __all__ as __all__
