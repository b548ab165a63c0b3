"""HTML pages. Every value is escaped, so users' text stays text."""

from __future__ import annotations

from typing import Any

import jinja2

from teamhire_cp import __version__
from teamhire_cp.io import views


def render(template: str, **values: Any) -> str:
    """Fill in a template."""
    pages = jinja2.Environment(
        loader=jinja2.PackageLoader("teamhire_cp.reports"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: views.printable(value) if type(value) is str else value,
    )
    pages.filters |= {"money": views.money, "percent": views.percent}
    return pages.get_template(template).render(version=__version__, **values)
