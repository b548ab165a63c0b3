"""The kinds of table, their fields, and the word for `--use` that each optional field takes."""

from teamhire_cp.data.rules import RULE_FIELDS

SIDES = ("experts", "projects")
FIELDS = {
    "experts": (
        *("id", "name", "cost", "limit", "skills", "level", "rate", "period", "currency"),
        *("capacity", "start", "end", "booked", "booked-until", "busy", "levels", "tags"),
    ),
    "projects": (
        *("id", "name", "skills", "level", "role", "seats", "start", "end", "duration"),
        *("load", "total-load", "hours", "total-hours", "value", "currency", "group", "levels"),
    ),
}
COLUMN_KEYS = {
    "project-" * (side == "projects") + field: (side, field)
    for side in SIDES
    for field in FIELDS[side]
}
KEY_OF = {meaning: key for key, meaning in COLUMN_KEYS.items()}
USES = {
    **dict.fromkeys(("start", "end", "duration"), "dates"),
    **dict.fromkeys(("load", "total-load", "capacity"), "loads"),
    **dict.fromkeys(("hours", "total-hours"), "hours"),
    "rate": "rates",
    **dict.fromkeys(("busy", "booked", "booked-until"), "bookings"),
    "value": "values",
    **dict.fromkeys(("level", "levels"), "levels"),
    **dict.fromkeys(("seats", "role", "group"), "roles"),
    "tags": "tags",
}
SIDE_OF = {  # for each kind of table that a sheet can be
    "experts": "experts",
    "projects": "projects",
    "skills": "experts",
    "project-skills": "projects",
    "bookings": "experts",
    "rules": "",
    "preferences": "",
}
SCHEDULE = ("start", "end", "duration", "load", "hours", "total-hours")
RULE_COLUMNS = {"rules": ("rule", *RULE_FIELDS), "preferences": ("expert", "project", "score")}
BOOKED_FOR = ("project", "project, too")  # a booking may have both its code and its name
SCOPES = {"role": "project", "project": "project", "engagement": "engagement"}  # by what is typed
DETAILS = {"experts": "skills", "projects": "project-skills"}  # the kind that adds to a side
