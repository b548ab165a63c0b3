"""The commands `check` and `verify`."""

from __future__ import annotations

from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import teamhire_cp as th
from teamhire_cp.cli import shared
from teamhire_cp.cli.loading import function_named
from teamhire_cp.cli.source import Source, takes_instance
from teamhire_cp.data.display import money
from teamhire_cp.data.errors import CertificateError, InputError, listing

FAULTS_SHOWN = 20
UNCHECKED = "for a proof that anyone can check, see solve --certificate and verify"


@takes_instance
def check(
    source: Source,
    result: Annotated[
        str | None,
        Argument(metavar="RESULT", help="A result, a plan's workbook or a table of allocations."),
    ] = None,
) -> None:
    """Check a result's team, or a plan that was made by hand, against its instance."""
    from teamhire_cp.cli import terminal
    from teamhire_cp.data import wording
    from teamhire_cp.data.result import BY_HAND

    if result is None and source.tables:
        source, result = replace(source, instance=None), source.instance
    if result is None:
        raise InputError("check needs an instance and a RESULT")
    answer = th.read_result(result, instance := source.read())
    faults = th.check(instance, answer)
    if answer.method == BY_HAND and not faults:
        terminal.say("valid: the plan meets every constraint")
        terminal.say(terminal.summary(instance, answer))
        if declined := [one.name for one in wording.declined_engagements(instance, answer)]:
            terminal.say(f"It declines {listing(declined, FAULTS_SHOWN)}.")
        return
    if answer.method == BY_HAND:  # a table of today's allocations leaves most seats open
        open_seats = [fault for fault in faults if fault.startswith("cover:")]
        faults = [fault for fault in faults if fault not in open_seats] + open_seats[:FAULTS_SHOWN]
        if more := open_seats[FAULTS_SHOWN:]:
            faults.append(f"... and {len(more):,} more that lack people")
    checked = (
        "the team meets every constraint, at the cost given"
        if answer.has_team
        else "there is no team to check"
    )
    for line in faults or [f"valid: {checked}"]:
        terminal.say(line)
    if not faults:
        claim = {"optimal": ", nor that it is optimal", "infeasible": ", nor that it is infeasible"}
        terminal.say(f"The bound is not checked{claim.get(answer.status, '')}: {UNCHECKED}.")
    raise Exit(1 if faults else 0)


@takes_instance
def verify(
    source: Source,
    certificate: Annotated[
        str | None, Argument(metavar="CERTIFICATE", help="What solve --certificate wrote.")
    ] = None,
    model: Annotated[
        str | None, Option(metavar="FILE.py:FUNCTION", help="With a study's folder: its model.")
    ] = None,
    as_json: shared.Json = False,
) -> None:
    """Check a certificate, or all that is in a study's folder."""
    from teamhire_cp.cli import terminal

    if certificate is None and source.tables:
        source, certificate = replace(source, instance=None), source.instance
    if certificate is None:
        raise Exit(_verify_folder(Path(source.instance or ""), model, as_json=as_json))
    if model:
        raise InputError("--model is for a study's folder; a certificate cannot cover a model")
    try:
        with terminal.working("verifying"):
            verdict = th.verify(source.read(), certificate)
    except CertificateError as error:
        terminal.notify("refused", str(error))
        raise Exit(1) from None
    if as_json:
        usual = {"problem"} if verdict.problem == "pcth" else ()
        terminal.print_json({k: v for k, v in asdict(verdict).items() if k not in usual})
    else:
        terminal.say(f"{verdict.status}: {_in_words(verdict)}")


def _in_words(verdict: th.Verdict) -> str:
    team = f"the team is valid and costs {money(verdict.cost)}"
    words = {
        "optimal": f"{team}, and none costs less",
        "feasible": f"{team}, and none costs less than {money(verdict.bound)}",
        "unknown": f"it has no team, and none costs less than {money(verdict.bound)}",
        "infeasible": "there is no team",
    }
    return words[verdict.status] + " if limits are ignored (pfth)" * (verdict.problem == "pfth")


def _verify_folder(folder: Path, model: str | None, *, as_json: bool) -> int:
    from teamhire_cp.cli import terminal
    from teamhire_cp.replication.auditing import check_replication, is_replication
    from teamhire_cp.studies.auditing import Audit

    if not (is_replication(folder) or (folder / "study.json").exists()):
        raise InputError("verify needs an instance and a CERTIFICATE, or the folder of a study")
    audit = Audit(function_named(model) if model else None)
    with terminal.working("verifying"):
        check_replication(audit, folder) if is_replication(folder) else audit.study(folder)
    counts, faults = audit.counts, list(dict.fromkeys(audit.faults))
    if as_json:
        terminal.print_json({"valid": not faults, **counts, "faults": faults})
    elif faults:
        for fault in faults[:FAULTS_SHOWN]:
            terminal.notify("refused", fault)
        if hidden := faults[FAULTS_SHOWN:]:
            terminal.notify("refused", f"... and {len(hidden):,} more; --json lists all")
    else:
        terminal.say(f"valid: {counts['teams']:,} teams and {counts['tables']} tables")
        terminal.say(
            f"Of {counts['proofs']:,} proved cases, {counts['certificates']:,} have a certificate "
            "that holds. No other bound is checked."
        )
        if counts["teams_without_model"]:
            terminal.say("The teams are not checked against the study's model; give --model.")
    return 1 if faults else 0
