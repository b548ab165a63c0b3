"""Draw the invented firm of instances/firm.xlsx, and its export of a week later."""

import argparse
import copy
import itertools
import random
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path

import openpyxl
from openpyxl.styles import Font

FOLDER = Path(__file__).parents[1] / "instances"
FIRST_MONDAY, WEEKS = date(2027, 1, 4), 25
PRACTICES = {  # each with its share of the people, and its roles with their skills
    "Data": (5, {"Data engineer": "Python, SQL, Spark", "Analyst": "SQL, Power BI, Statistics"}),
    "Software": (7, {"Back end": "Java, SQL, Kafka", "Front end": "TypeScript, React, CSS"}),
    "Cloud": (3, {"Platform": "Terraform, AWS, Kubernetes", "Security": "IAM, Azure, Audit"}),
    "Design": (2, {"Designer": "UX, Figma, CSS", "Researcher": "Interviews, UX, Statistics"}),
    "Advisory": (3, {"Manager": "Delivery, Scrum, Finance", "Consultant": "Process, SAP, Finance"}),
}
ROLES = {
    role: skills.split(", ") for _, roles in PRACTICES.values() for role, skills in roles.items()
}
FIRST_NAMES = (
    "Ada Amir Bea Cal Dara Eli Femi Gus Hana Ines Joel Kai Lena Milo Nia Omar Pia Quinn Rosa Sami "
    "Tess Umar Vera Wim Xin Yara Zoë Arlo Bina Cleo"
)
LAST_NAMES = "Abara Berg Costa Dunn Eze Frey Gill Haas Ito Jain Kerr Lund Mora Nagy Osei Park"
CLIENTS = "Alder Birch Cedar Dune Elm Fjord Grove Heath Isle Juniper Kelp Larch Moss North Oak"
TOPICS = "portal migration analytics audit app billing platform review"


@dataclass
class Person:
    key: str
    name: str
    practice: str
    skills: dict[str, int]
    fte: float
    pay: int
    first: int = -WEEKS  # these are weeks
    last: int = 2 * WEEKS
    load: dict[int, float] = field(default_factory=dict)
    jobs: list[tuple] = field(default_factory=list)

    def has_room(self, weeks, load):
        is_there = self.first <= weeks[0] and weeks[-1] <= self.last
        return is_there and all(self.load.get(week, 0) + load <= self.fte for week in weeks)

    def book(self, weeks, load):
        self.load |= {week: self.load.get(week, 0) + load for week in weeks}


def monday(week):
    return FIRST_MONDAY + timedelta(weeks=week)


def friday(week):
    return monday(week) + timedelta(4)


class Firm:
    """Signed work is drawn together with people who can do it, so it can all be staffed."""

    def __init__(self, seed, staff=150, contractors=30, roles=250):
        self.random = r = random.Random(seed)
        names = [*map(" ".join, itertools.product(FIRST_NAMES.split(), LAST_NAMES.split()))]
        r.shuffle(names)
        self.staff = [self._person(f"E{101 + n}", names.pop()) for n in range(staff)]
        self.contractors = [self._person(f"C{11 + n}", names.pop()) for n in range(contractors)]
        self.leave, self.allocations, self.pipeline, self.offers = [], [], [], {}
        for person in self.staff:
            self._take_time_off(person)
        titles = [*map(" ".join, itertools.product(CLIENTS.split(), TOPICS.split()))]
        r.shuffle(titles)
        for number, title in enumerate(titles):
            if len(self.pipeline) < roles:
                self._engage(number, title, roles - len(self.pipeline))

    def _person(self, key, name):
        r, is_staff = self.random, key.startswith("E")
        practice = r.choices(list(PRACTICES), [share for share, _ in PRACTICES.values()])[0]
        grade = r.choice([1, 2, 2, 3, 3, 4] if is_staff else [3, 3, 4])
        own, other = r.sample(list(PRACTICES[practice][1]), 2)
        skills = {skill: r.randint(1, 2) for skill in r.sample(ROLES[r.choice([*ROLES])], 1)}
        skills |= {skill: r.randint(1, grade) for skill in r.sample(ROLES[other], r.randint(0, 2))}
        skills |= {skill: max(grade - r.choice([0, 0, 1]), 1) for skill in ROLES[own]}
        if not is_staff:
            return Person(key, name, practice, skills, 1, 25 * (10 + 5 * grade + r.randint(0, 8)))
        salary = 1000 * (28 + 16 * grade + r.randint(0, 9))
        person = Person(key, name, practice, skills, r.choice([1] * 8 + [0.8, 0.6]), salary)
        if (luck := r.random()) < 0.04:
            person.first = r.randint(3, 12)
        elif luck < 0.07:
            person.last = r.randint(8, 20)
        return person

    def _take_time_off(self, person):
        r = self.random
        if r.random() < 0.04:
            weeks = range(first := r.randint(4, 18), first + r.randint(4, 12))
            self.leave.append([person.name, "Parental", monday(weeks[0]), friday(weeks[-1])])
            person.book(weeks, 1)
        elif r.random() < 0.1:
            self.allocations.append([person.name, "Academy", None, monday(0), friday(12), 0.2])
            person.book(range(13), 0.2)
        for week in sorted(r.sample(range(0, WEEKS, 3), r.choice([0, 1, 1, 2, 2, 3]))):
            days = r.choice([1, 1, 2, 3, 5, 5, 10])
            last = monday(week) + timedelta(days - 1 + 2 * (days > 5))
            self.leave.append([person.name, "Holiday", monday(week), last])

    def _engage(self, number, title, most_roles):
        r = self.random
        status = "Signed" if number < 36 else r.choice(["Proposal", "Proposal", "Lead"])
        is_live = number < 9
        first = 0 if is_live else r.randint(1, 8) if status == "Signed" else r.randint(3, 14)
        last = min(first + r.randint(9, 22), WEEKS - 1)
        code = f"P-{2001 + number}" if status == "Signed" else f"OPP-{301 + number}"
        rows, hours = [], 0
        shares = [share for share, roles in PRACTICES.values() for _ in roles]
        roles = r.choices(list(ROLES), shares, k=min(r.randint(2, 5), most_roles))
        for role in roles:
            late = 0 if is_live else r.choice([0, 0, 0, 2, 4])
            weeks = range(first + late, last + 1 - r.choice([0, 0, 0, 2]))
            load, seats = r.choice([1, 1, 1, 1, 0.8, 0.6, 0.5, 0.4]), r.choice([1, 1, 1, 2])
            skills = ROLES[role][: r.choice([1, 2, 2])]
            level = r.choice([1, 2, 2, 3, 3])
            dates = monday(weeks[0]), friday(weeks[-1])
            if status == "Signed":
                team = self._seat(skills, level, weeks, load, seats)
                if not (seats := len(team)):
                    continue
                live = team if is_live else ()
                self.allocations += ([person.name, title, role, *dates, load] for person in live)
            else:
                self.offers.setdefault(code, []).append((skills, level, weeks, load, seats))
            rows.append([code, title, status, role, "; ".join(skills), level, seats, *dates, load])
            hours += 40 * load * seats * len(weeks)
        value = int(round(hours * r.randint(75, 150), -3))
        self.pipeline += ([*row, value if row is rows[0] else None] for row in rows)

    def _seat(self, skills, level, weeks, load, seats):
        able = [
            person
            for person in (*self.random.sample(self.staff, len(self.staff)), *self.contractors[1:])
            if all(person.skills.get(skill, 0) >= level for skill in skills)
            and person.has_room(weeks, load)
        ]
        for person in able[:seats]:
            person.book(weeks, load)
            person.jobs.append((skills, level, weeks, load, 1))
        return able[:seats]

    def _can_seat(self, needs, without=None):
        """Try it on a copy, and keep the bookings if all seats are filled."""
        trial = copy.deepcopy(self)
        trial.staff = [person for person in trial.staff if person != without]
        if fits := all(len(trial._seat(*need)) == need[-1] for need in needs):
            self.staff, self.contractors = trial.staff, trial.contractors
        return fits

    def a_week_later(self):
        """Someone has resigned, a deal is won and has a new code, and a project has a new role."""
        at_work = {row[0] for row in self.allocations if row[2]}
        leaver = next(p.name for p in self.staff if p.name in at_work and self._can_seat(p.jobs, p))
        self.leave = [row for row in self.leave if row[0] != leaver]
        self.allocations = [row for row in self.allocations if row[0] != leaver]
        won = next(code for code, needs in self.offers.items() if self._can_seat(needs))
        for row in (row for row in self.pipeline if row[0] == won):
            row[0], row[2] = "P-2100", "Signed"
        code, title, status, *_ = self.pipeline[place := len(self.pipeline) // 3]
        added = [code, title, status, "Analyst", "SQL", 1, 1, monday(6), friday(12), 0.2, None]
        self.pipeline.insert(place, added)

    def sheets(self):
        def listed(person):
            return "; ".join(f"{skill} ({level})" for skill, level in person.skills.items())

        def dates(person):
            first, last = person.first > -WEEKS, person.last < 2 * WEEKS
            return monday(person.first) if first else None, friday(person.last) if last else None

        staff = (
            [p.key, p.name, p.practice, listed(p), p.fte, p.pay, *dates(p)] for p in self.staff
        )
        outside = ([p.key, p.name, listed(p), p.fte, p.pay] for p in self.contractors)
        first, second = (row[0] for row in self.leave[:: len(self.leave) // 2][:2])
        rules = [["apart", first, second], ["forbid", first, None, self.pipeline[-1][1]]]
        return {
            "Staff": ("ID, Name, Practice, Skills, FTE, Annual salary, Start, Leaving date", staff),
            "Contractors": ("ID, Name, Skills, FTE, Day rate", outside),
            "Pipeline": (
                "Project code, Project name, Status, Role, Skills, Min level, Headcount, "
                "Start, End, Allocation, Value",
                self.pipeline,
            ),
            "Leave": ("Name, Type, From, To", self.leave),
            "Allocations": ("Name, Project, Role, From, To, Allocation", self.allocations),
            "Rules": ("rule, expert, other, project", rules),
        }

    def save(self, path):
        money, day = '"£"#,##0', "d mmm yyyy"
        formats = {"Allocation": "0%", "Value": money, "Annual salary": money, "Day rate": money}
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, (headers, rows) in self.sheets().items():
            page = book.create_sheet(title)
            for row in (headers.split(", "), *rows):
                page.append(row)
            for header, *cells in page.columns:
                header.font, page.freeze_panes = Font(bold=True), "A2"
                width = max(len(str(cell.value or "")) for cell in (header, *cells))
                page.column_dimensions[header.column_letter].width = min(width + 3, 60)
                for cell in cells:
                    usual = day if isinstance(cell.value, date) else "General"
                    cell.number_format = formats.get(header.value, usual)
        book.save(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=FOLDER)
    given = parser.parse_args()
    firm = Firm(given.seed)
    firm.save(given.out / "firm.xlsx")
    firm.a_week_later()
    firm.save(given.out / "firm-next-week.xlsx")


if __name__ == "__main__":
    main()
