"""Imports run one way."""

import re

from samples import ROOT

LAYERS = [
    *("data", "rules", "language", "compiler", "io", "certificates", "running", "backends"),
    *("kernels", "engine", "paper", "solving", "explaining", "reports", "model", "studies"),
    *("replication", "cli", "__main__"),
]


def test_each_package_imports_only_those_below_it():
    package = ROOT / "teamhire_cp"
    for path in package.rglob("*.py"):
        if path != package / "__init__.py":
            own = path.relative_to(package).parts[0].removesuffix(".py")
            imports = re.findall(
                r"from teamhire_cp(?:\.| import )([a-z]\w+)", path.read_text("utf-8")
            )
            assert set(imports) <= set(LAYERS[: LAYERS.index(own) + 1]), path
