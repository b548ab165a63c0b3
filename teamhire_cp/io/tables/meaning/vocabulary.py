"""The words that firms use: in headers, and in the cells that say whether a row counts."""

from __future__ import annotations


def _names(listed: str) -> tuple[str, ...]:
    return tuple(listed.split(", "))


def _any(listed: str) -> str:
    """Return a pattern for any of some phrases."""
    return f"(?:{'|'.join(_names(listed))})"


def _perhaps(listed: str) -> str:
    """Return a pattern for some of these words before others."""
    return f"(?:{_any(listed)} )*"


def _with(listed: str) -> str:
    """Return a pattern that looks ahead for one of these words."""
    return rf"(?=.*\b{_any(listed)}\b)"


# These keep their meaning, and their order, whatever else a table has. Of ids, the first wins.
IDS = {
    "experts": _names(
        "id, expert id, employee id, staff id, person id, worker id, name, full name, expert, "
        "expert name, employee, employee name, person, worker, freelancer, consultant, candidate, "
        "staff, staff member, team member, member, resource, email"
    ),
    "projects": _names(
        "id, project id, job id, task id, project code, project, project name, name, job, task, "
        "project title, job title, title, posting, code"
    ),
}
USUAL_NAMES = {
    "cost": _names(
        "cost, costs, salary, rate, price, fee, pay, wage, compensation, hourly rate, day rate, "
        "daily rate, monthly rate, annual salary, monthly salary, total cost, hiring cost"
    ),
    "limit": _names(
        "limit, limits, max projects, maximum projects, capacity, project limit, max, maximum, "
        "max project, max jobs, max load, max assignments, participation limit, project capacity, "
        "participation constraint, max number of projects, max no of projects, max of projects, "
        "maximum number of projects, projects max, max concurrent projects"
    ),
    "skills": _names(
        "skills, skill, required skills, skills required, skills needed, needed skills, skill set, "
        "skillset, required skill, needs, requires, requirements, expertise, competencies"
    ),
}

PERSON = _any(
    "emp, employee, consultant, resource, staff, person, personnel, personal, worker, member, "
    "team member, user, expert, contractor, freelancer, candidate, developer, engineer, talent, "
    "mitarbeiter"
)
WORK = _any("project, proj, engagement, job, task, opportunity, initiative, projekt, projet")
TOTAL = _any(
    "total, estimated, est, planned, budgeted, budget, required, needed, requested, demand, "
    "effort, work, time, person, man"
)
NUMBER = _any("id, no, nr, num, number, nummer, code, key, ref")
_SKILL = r"skills?, skill ?sets?, competenc\w+, compétences?, fähigkeiten, kenntnisse, habilidades"
_OPTIONAL = r"nice, prefer\w*, optional, desir\w+, bonus, wish\w*, learn\w*, interests?"
_ABOUT_SKILLS = (
    r"gaps?, missing, count, number, categor\w+, type, group, area, family, match, description, "
    "notes?, weight, priority, importance, used, experience, updated, source, status"
)
TOOLS = _any(
    r"tools, stack, techstack, tech, technology, technologies, expertise, special[it]\w+, "
    r"capabilit\w+, qualifications?, certifications?, languages, frameworks"
)
_MONEY = _any("cost, costs, salary, rate, wage, pay, fee, compensation, ctc")
_OF_COST = _perhaps(f"base, gross, internal, standard, std, loaded, total, fixed, {PERSON}")
_NEEDED = _any("needed, required, requested, demand, planned")
_PLANNED = _perhaps(f"planned, expected, target, estimated, role, {WORK}")
_AT_ONCE = _any("concurrent, parallel, simultaneous")
_MOST = "max, maximum, standard, contracted, contract, working, work"
_FREE = _any("available, availability, free")
_HEADS = _any(
    "seats, head ?count, hc, positions, openings, slots, people, persons, resources, staff, "
    "employees, quantity, qty, count, anzahl"
)

# Each pattern is for a header's words without its units. The first that fits counts.
_SHARED = (
    ("skill-code", f"(required )?(skill|competency) {NUMBER}s?"),
    ("level", _with("proficiency, mastery") + ".*"),
    ("level", rf".*{_any(f'{_SKILL}, expertise')}( \d+)? (level|rating|score)s?( \d+)?"),
    ("level", rf"(min|minimum|required|least) level( \d+)?|level ({_NEEDED}|\d+)"),
    ("grade", "level|seniority|rating|experience level|niveau|stufe"),
    ("levels", "levels"),
    ("other-skills", _with(_SKILL) + _with(_OPTIONAL) + ".*"),
    ("", _with(_SKILL) + _with(_ABOUT_SKILLS) + ".*"),
    ("skills", _with(_SKILL) + ".*"),
    ("tools", rf"(\w+ )?{TOOLS}( {_NEEDED})?"),
    ("currency", r"(\w+ )?(currency|währung)( code)?|ccy"),
    ("status", r"(\w+ )?(status|state|stage)|bench"),
    ("active", "(is |currently )?(active|available|enabled|employed)|aktiv|verfügbar"),
)
PATTERNS = {
    "experts": (
        ("key", f"{PERSON} ?{NUMBER}|uid|badge( {NUMBER})?"),
        ("name", f"(({PERSON}|full|display|preferred) ?)*name|{PERSON}|nom|nombre|naam"),
        ("first-name", "(first|given|fore) ?name|vorname|prénom"),
        ("last-name", "(last|family|sur) ?name|nachname"),
        *_SHARED,
        ("price", _with(r"charge\w*, bill\w*, sell, sales?, client") + ".*(rate|price)"),
        ("amount", "charge( out)?|money|amount"),
        ("cost", f"{_OF_COST}{_MONEY}( ({_MONEY}|amount|head))?"),
        ("cost", "kosten|gehalt|honorar|salaire|tarifa?|coût"),
        ("period", f"{_MONEY} (unit|type|period|basis|frequency)|unit"),
        ("limit", f"{_perhaps('max, maximum, number, no')}{_AT_ONCE} (projects|assignments|jobs)"),
        ("limit", f"(max )?(projects|assignments) (at once|at time|{_AT_ONCE})"),
        ("booked-until", "(booked|allocated|busy|assigned|engaged) (until|till|to|through)"),
        ("booked-until", "(current )?(allocation|booking|project|assignment) end|roll ?off"),
        ("booked", "(current |currently |already )?(allocat|utili[sz])(ation|ion|ed)"),
        ("booked", "(current |currently |already )?(booked|committed|workload|load)"),
        ("busy", "busy"),
        ("start", f"(next |earliest )?{_FREE} (from|start|on)|next available|verfügbar ab"),
        ("start", "(contract |earliest )?start|from"),
        ("joined", "(join|joined|joining|joins)( on)?|doj|eintritt(sdatum)?"),
        ("hired", "(hire|hired|hiring)( on)?|employ(ed|ment) (since|start)"),
        ("end", f"{_FREE} (until|till|to|through|end)|verfügbar bis"),
        ("end", "(contract )?end|until|to|leaving|exit|last working"),
        ("capacity", f"{_perhaps(f'{_MOST}, total, available')}(capacity|availability)"),
        ("capacity", f"{_any(_MOST)}|kapazität"),
        ("tags", "tags?"),
    ),
    "projects": (
        ("key", f"{WORK} ?{NUMBER}"),
        ("name", f"({WORK} ?)?(name|title)|{WORK}|nom|nombre"),
        *_SHARED,
        ("role", f"({_NEEDED} |project )?(role|position|rolle)( (name|title|{_NEEDED}))?"),
        ("team-size", f"((min|minimum|{_NEEDED}) )?team size( {_NEEDED})?"),
        ("seats", f"((number|no|num|{_NEEDED}) )?{_HEADS}( (count|{_NEEDED}))?|number {_NEEDED}"),
        ("start", f"{_PLANNED}(starts?|begins?|from|kick ?off|beginn|startdatum|von|début)"),
        ("end", f"{_PLANNED}(ends?|finish|until|to|due|deadline|ende|enddatum|bis|fin)"),
        ("duration", f"{_PLANNED}(duration|length|dauer)"),
        ("load", f"({_NEEDED} )?(load|allocation|workload|commitment|auslastung)( {_NEEDED})?"),
        ("value", f"(contract |deal |business |total )?{_PLANNED}(value|revenue|income|worth)"),
        ("value", "umsatz|wert"),
        ("budget", f"(total |{WORK} )?budget"),
        ("priority", f"(business |{WORK} )?(priority|importance|rank|urgency)( level| score)?"),
        ("group", "group"),
    ),
}

# The patterns below are for a header's words with their units, or for a cell's.
BOOKING_ENDS = {
    "start": _with("start, starts, from, begin, begins, first, von, beginn") + ".*",
    "end": _with("end, ends, to, until, till, last, bis, ende") + ".*",
}
NAMES_WORK = f"({WORK}|deal)( ?({NUMBER}|name|title))?"
# A column with such a header is a skill only if the other side lists it in a cell.
NO_SKILL = _any(
    rf"{NUMBER}, .* (id|no|nr|num|number), sno, sr, row, line, index, idx, record, unnamed \d+, , "
    r"(is|has|can|was|needs|open to|willing to) .*, .* (flag|count|total|sum|years|size), "
    r"(number|no|num|count|total|sum) (of .*|skills|projects), total, sum, count, average, avg, "
    r"mean, score, rating, rank, age, years( of)?( experience)?, experience, tenure, grade, band, "
    "flag, remote, hybrid, on ?site, billable, urgent, confirmed, approved, verified, checked, "
    "internal, external, contractor, permanent, (full|part) ?time, on bench, on leave, on call, "
    "relocate, relocation, travel, visa, signed, archived, deleted"
)
# Rows of one person, or of one project, cannot differ in such a column.
OF_THE_RECORD = (
    _with(
        r"e ?mail, phone, mobile, telephone, department, dept, division, office, location, city, "
        r"country, site, team, manager, gender, age, birth\w*, dob, born, address, "
        "hire, hired, joined, abteilung, standort"
    )
    + ".*"
)
OF_THE_PROJECT = _with("client, customer, account, kunde") + ".*"
# But they may in these, whatever those hold.
OF_THE_ROW = _with(f"{_SKILL}, {_ABOUT_SKILLS}, comments?, remarks?, cert\\w+, evidence, by") + ".*"
OF_NO_PLAN = (
    _with(r"birth\w*, dob, born, created, updated, modified, timestamp, used, assessed") + ".*"
)

SUM = _any(r"(grand |sub ?)?totals?, sum, summe, gesamt, zwischensumme")
SUMMARY = _any(
    rf"{SUM}, averages?, avg, mean, median, (head ?)?count, (number|no) of .*, minimum, maximum, "
    r"weights?, units?, minutes, hours, \d+ (rows|records|people|projects)"
)
OVER = _any(
    "completed?, done, finished, closed( lost)?, cancell?ed, lost, filled, staffed, archived, "
    "on hold, rejected, declined, denied, withdrawn, inactive, left, leaver, former, alumni, "
    "terminated, resigned, exited, separated, retired, departed, offboarded, suspended, "
    "(on )?leave, unavailable, not available, busy"
)
AT_WORK = _any(
    "active, available, employed, current, working, (on )?bench, allocated, assigned, billable, "
    "partial(ly .*)?, (full|part) ?time, permanent, contract(or)?, employee, freelancer?, aktiv"
)
ON_PAYROLL = _any(
    r"permanent( \w+)?, perm, employees?, employed, staff, salaried, internal, in house, "
    "(full|part) ?time( employee)?, fte, intern, festangestellt"
)
FROM_OUTSIDE = _any(
    "(sub ?)?contract(ors?)?, freelancers?, freelance, externals?, extern, agency, temp(orary)?"
)
SIGNED = _any(
    "signed, (closed )?won, confirmed, committed, contracted, booked, sold, firm, active, live, "
    "running, ongoing, in progress, (in )?delivery, started"
)
OPTIONAL = _any("preferred, optional, nice to have, desirable, desired, bonus, good to have")
REQUIRED = _any("mandatory, required, must( have)?, essential")
