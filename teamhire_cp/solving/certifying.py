"""The certificate of a solve: what one can cover, and writing it."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from teamhire_cp.certificates.checking import beyond_certificates, for_verifier, refuse
from teamhire_cp.certificates.writing import certificate_text
from teamhire_cp.data.errors import InputError
from teamhire_cp.data.result import Result
from teamhire_cp.io import files
from teamhire_cp.language.specification import Specification
from teamhire_cp.running.options import Options
from teamhire_cp.solving.run import Run

NOT_WRITTEN = "the certificate was not written"


def require_certifiable(spec: Specification, options: Options) -> None:
    """Refuse, by name, all that is more than the least cost of PCTH or PFTH by the engine."""
    is_own = spec.added or spec.soft or len(spec.variables) > len(spec.optional)
    is_own = is_own or spec.needs_all_goals or "custom" in (spec.problem, spec.objective_name)
    asked = {
        "partial": spec.partial,
        "keep": options.keep,
        "a model of your own": is_own,
        f"the method {options.method}": options.method != "exact",
        f"the formulation {options.formulation}": options.formulation != "tuned",
    }
    refuse([*beyond_certificates(spec.instance), *(name for name in asked if asked[name])])
    for_verifier(spec.instance)


def with_certificate(run: Run, result: Result) -> Result:
    """Write a result's certificate. If that fails, the result is kept, and has a warning."""
    assert run.options.certificate is not None
    bound, derivation = 0, None
    if run.has_begun and (incumbent := run.incumbent).bound:
        bound = int(min(incumbent.bound, incumbent.problem.span[1] + 1))
        derivation = incumbent.derivation
    try:
        files.write_text(Path(run.options.certificate), certificate_text(result, bound, derivation))
    except InputError as error:
        return replace(result, warnings=(*result.warnings, f"{NOT_WRITTEN}: {error}"))
    return result
