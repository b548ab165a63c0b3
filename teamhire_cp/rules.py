"""Rules that a staffing plan must obey, under their public name."""

from teamhire_cp.data.rules import *  # noqa: F403
from teamhire_cp.data.rules import __all__ as __all__
