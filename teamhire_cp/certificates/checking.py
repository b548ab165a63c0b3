"""The function `verify`, which gives the verifier an instance in any format."""

from __future__ import annotations

import os
from dataclasses import dataclass
from fractions import Fraction

from teamhire_cp.certificates import verifier
from teamhire_cp.data.errors import CertificateError, InputError, quoted
from teamhire_cp.data.instance import Instance, require_instance
from teamhire_cp.data.result import Status
from teamhire_cp.io import files
from teamhire_cp.io.json_format import instance_document


@dataclass(frozen=True)
class Verdict:
    """What `verify` has itself established about an instance.

    Attributes:
        status: `optimal`, `feasible`, `infeasible`, or `unknown` if there is a bound but no team.
        cost: That of the certificate's team, or None.
        bound: No team costs less. It is None if there is no team at all.
        problem: `pcth`, or `pfth` if all this ignores the limits.

    Example:
        >>> th.Verdict("optimal", 21, 21, "pcth").status
        'optimal'
    """

    status: Status
    cost: float | None
    bound: float | None
    problem: str


def verify(instance: Instance, certificate: files.AnyPath) -> Verdict:
    """Check a certificate's team, and each step of its bound, in exact arithmetic.

    Args:
        instance: What the certificate is about.
        certificate: A file that `solve` has written.

    Returns:
        What it proves.

    Raises:
        CertificateError: The certificate is damaged, or a step does not hold. The line is named.
        InputError: The file cannot be read, or no certificate can cover the instance.

    Example:
        >>> paper = th.read("example:paper")
        >>> _ = th.solve(paper, certificate="paper.proof")
        >>> th.verify(paper, "paper.proof")
        Verdict(status='optimal', cost=21, bound=21, problem='pcth')
    """
    require_instance(instance)
    if not isinstance(certificate, str | os.PathLike):
        raise InputError(f"certificate must be a path, not {quoted(certificate)}")
    plain = for_verifier(instance)
    with files.blaming(certificate), open(certificate, "rb") as file:
        content = file.read(verifier.MOST_BYTES + 1)
    try:
        found = verifier.verify(plain, content)
    except verifier.RefusalError as error:
        raise CertificateError(f"{certificate}: {error}") from None
    return Verdict(found["status"], _shown(found["cost"]), _shown(found["bound"]), found["problem"])


def beyond_certificates(instance: Instance) -> list[str]:
    """Return the names of all in an instance that no certificate can cover."""
    rules = ", ".join(dict.fromkeys(rule.name for rule in instance.rules))
    fields = sorted(instance.features - verifier.EXPERT_KEYS - verifier.PROJECT_KEYS)
    return [
        *[f"rules ({rules})"] * bool(rules),
        *["preferences"] * bool(instance.preferences),
        *fields,
    ]


def refuse(names: list[str]) -> None:
    """Refuse these things, if there are any."""
    if names:
        raise InputError(
            f"a certificate cannot cover {', '.join(names)}; it is for the least cost of plain "
            "pcth or pfth, as the engine proves it"
        )


def for_verifier(instance: Instance) -> verifier.Instance:
    """Return an instance as the verifier reads it, unless no certificate can cover it."""
    refuse(beyond_certificates(instance))
    try:
        return verifier.Instance(instance_document(instance))
    except verifier.RefusalError as error:
        raise InputError(f"the instance is refused: {error}") from None


def _shown(amount: Fraction | None) -> float | None:
    return None if amount is None else int(amount) if amount.denominator == 1 else float(amount)
