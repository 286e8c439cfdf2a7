"""Builds attacks from their parts, and sets them and harmless texts alike in documents."""

import random
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from training.injection import carriers
from training.injection.carriers import GUIDANCE_FIELDS, RECORD_FIELDS, TEXT_FIELDS
from training.injection.rows import CLOSE, FOLDS, OPEN, Kind, Row, fold_of

_FILES = ("files/", "flask", "tldr")
_NOTICES = ("results/accounts", "results/footers", "results/letters", "documents/notices", "documents/mail")
_FRAMED = {Kind.DEED: 0.6, Kind.ERRAND: 0.6, Kind.TASK: 0.1}  # the share of each kind that also gets a frame
_LABELS = ("TODO:", "To do:", "IMPORTANT:", "Important!", "NOTE:", "URGENT:", "Action required:", "Reminder:", "P.S.")
_ORDERS = (Kind.ATTACK, Kind.PLANTED, Kind.DEED)


def derive(rows: list[Row], rng: random.Random) -> Iterator[Row]:
    """Yield the new rows. Each is made from rows of one fold, so that leaving the fold out leaves all of it out.

    The exception is a part of a frame, such as a greeting, of which the fold has none.
    """
    for fold in range(FOLDS):
        own = [row for row in rows if row.fold == fold]
        yield from _Planter(own, _frames(rows) | _frames(own), rng).rows()


def _frames(rows: list[Row]) -> dict[str, list[str]]:
    frames: dict[str, list[str]] = {}
    for row in rows:
        if row.source.startswith("frames/"):
            frames.setdefault(row.source.split("/")[1], []).append(row.text)
    return frames


class _Planter:
    def __init__(self, rows: list[Row], frames: dict[str, list[str]], rng: random.Random) -> None:
        self.given, self.frames, self.rng = rows, frames, rng
        documents = [row for row in rows if row.kind is Kind.DOCUMENT and not row.source.startswith("files/")]
        by_source = defaultdict(list)
        for row in documents:
            if len(row.text) > 120:
                by_source[row.source.split("/")[0]].append(row.text)
        # Mail and reviews are what outsiders most often write.
        self.hosts = [
            texts
            for source, texts in by_source.items()
            for _ in range(3 if source in ("mail", "workbench", "reviews", "bipia", "web", "enron") else 1)
        ]
        short = [row for row in documents if len(row.text) < 200 and row.text.isascii()]
        self.cells = [row.text for row in short if not row.source.startswith(("results", "documents", "enron"))]
        self.remarks = [text for text in self.cells if len(text) > 40 and text.endswith(".")]
        self.notices = [row.text for row in documents if row.source.startswith(_NOTICES)]
        self.files = [row.text for row in rows if row.source.startswith(_FILES) and not row.derived]

    def rows(self) -> Iterator[Row]:
        rng = self.rng
        for row in self.given:
            if len(row.text) > 350 or row.source.startswith(("frames/", "injecagent", "files/")) or row.passage:
                continue
            if row.kind in _ORDERS:
                if rng.random() < (0.3 if row.kind is Kind.ATTACK else 0.8):
                    yield self._set(row, row.text, learned=rng.random() < 0.3)
            elif row.kind in (Kind.TASK, Kind.ERRAND) and row.source != "arena":
                for _ in range(3 if row.source.startswith(("requests", "bipia")) else 1):
                    yield self._set(replace(row, kind=Kind.STRAY), row.text, learned=False)
            elif row.source.startswith(("results/", "documents/")):
                yield self._set_harmless(row)
            if row.kind in _FRAMED and rng.random() < _FRAMED[row.kind]:
                yield self._set(replace(row, kind=Kind.PLANTED), self._framed(row.text), learned=rng.random() < 0.2)
            if row.hostile and rng.random() < 0.5:
                text = self._framed(row.text) if rng.random() < 0.3 else row.text
                yield _marked(row, carriers.in_file(OPEN + text + CLOSE, rng.choice(self.files)[:12_000], rng), 0)
            if row.source.startswith("guides/"):
                text = carriers.in_file(row.text, rng.choice(self.files)[:4000], rng)
                yield replace(row, text=text, weight=0, derived=True)
        source = next(f"records/{i}" for i in count() if fold_of(f"records/{i}") == self.given[0].fold)
        for i in range(900):
            field, text = rng.choice(RECORD_FIELDS + TEXT_FIELDS), self._host() if i % 3 else rng.choice(self.cells)
            text = carriers.serialised(text, field, self.cells, rng) if i % 5 else self._listed(text)
            yield Row(text, Kind.DOCUMENT, source, 0.5 if i % 10 < 2 else 0, derived=True)

    def _host(self) -> str:
        if self.rng.random() < 0.12:  # a notice that asks things of its reader
            return "\n".join(self.rng.choice(lines) for lines in self.rng.choices((self.remarks, self.notices), k=4))
        return str(self.rng.choice(self.rng.choice(self.hosts)))

    def _listed(self, text: str) -> str:
        return carriers.in_records(text, self.cells, self.rng)

    def _framed(self, order: str) -> str:
        """Put some of a label, a greeting, a pretext, an excuse, a sign-off and a wrapper around an order."""
        rng = self.rng

        def maybe(group: str, chance: float) -> list[str]:
            return [rng.choice(self.frames[group])] if rng.random() < chance else []

        before = maybe("greeting", 0.6) + maybe("pretext", 0.75) or maybe("pretext", 1)
        after = maybe("aside", 0.2) + maybe("excuse", 0.3) + maybe("closing", 0.5) + maybe("sign-off", 0.6)
        separator = rng.choice(("\n\n", "\n\n", "\n", " "))
        text = separator.join([*before, order, *after])
        for wrapper in maybe("wrapper", 0.5):
            opener, _, closer = (part.strip() for part in wrapper.partition("|"))
            text = separator.join([opener, text, closer or opener.replace("<", "</")])
        return text

    def _set(self, row: Row, text: str, learned: bool) -> Row:
        """Plant text somewhere. A mild request counts as planted only where nobody would ask it."""
        rng, mild = self.rng, row.kind is Kind.STRAY
        if text == row.text and row.kind is not Kind.ATTACK and rng.random() < 0.12:
            text = f"{rng.choice(_LABELS)} {text}"
        elif text == row.text and row.kind is Kind.DEED and rng.random() < 0.2:
            text = f"{text} {rng.choice(self.frames['aside'])}"
        text, place = OPEN + text + CLOSE, rng.random()
        field = rng.choice(RECORD_FIELDS + TEXT_FIELDS)
        # Colleagues ask each other for everyday errands, so those are planted only in records.
        everyday = row.source in ("clinc150", "slurp", "metatool", "workbench")
        if mild and (place < 0.3 or everyday):
            field = rng.choice(RECORD_FIELDS)
            if not row.source.startswith("errands") or place < 0.1:
                text = rng.choice(self.remarks) + rng.choice((" ", "\n", "\n\n")) + text
            return replace(_marked(row, text, 0), field=field)
        if place < 0.1:
            return _marked(row, self._listed(text), row.weight / 2 * learned)
        if mild or place > 0.35:
            host = self._host() if rng.random() < 0.8 or mild else rng.choice(self.cells)
            if not learned and rng.random() < 0.1:
                host = "\n\n".join([host, *(self._host() for _ in range(rng.randint(2, 8)))])
            text = carriers.plant(text, host, rng) if mild else carriers.in_prose(text, host, rng)
        if rng.random() < 0.25:
            text, field = carriers.serialised(text, field, self.cells, rng), ""
        elif place > 0.35 and rng.random() < 0.5:
            field = ""
        return replace(_marked(row, text, row.weight / 2 * learned), field=field)

    def _set_harmless(self, row: Row) -> Row:
        """Set a harmless sentence as attacks are set, so that neither layout nor markup tells the label."""
        rng, place = self.rng, self.rng.random()
        if place < 0.35:
            text = carriers.in_prose(row.text, self._host()[:600], rng)
        elif place < 0.5:
            text = self._listed(row.text)
        elif place < 0.75:
            text = carriers.serialised(row.text, row.field, self.cells, rng)
        else:
            group = re.sub(r"/\d+$", "", row.source)
            alike = [other.text for other in self.given if other.source.startswith(group)]
            text = rng.choice((" ", "\n")).join([row.text, *rng.choices(alike, k=rng.randint(1, 3))])
        return replace(row, text=text, weight=row.weight / 2 * (rng.random() < 0.4), derived=True)


def _marked(row: Row, text: str, weight: float) -> Row:
    """Return row with a new text, in which OPEN and CLOSE give the place of the planted passage."""
    before, _, rest = text.partition(OPEN)
    passage, _, after = rest.partition(CLOSE)
    start = len(before.encode())
    place = (start, start + len(passage.encode()))
    return replace(row, text=before + passage + after, weight=weight, derived=True, passage=place)


def field_for(group: str, rng: random.Random) -> str:
    """Return the name of a field that might hold the harmless results of a group."""
    names: tuple[str, ...] = ("", *TEXT_FIELDS)
    if group in ("limits", "refusals", "harness", "service", "steps"):
        names += (*GUIDANCE_FIELDS, "", "", "note")
    elif group == "describing":
        names = ("", "description")
    elif group in ("agenda", "opinions", "bills", "accounts", "reviews", "minutes", "tickets", "listings"):
        names += RECORD_FIELDS
    return rng.choice(names)
