"""Sets a passage inside a document, as a tool might return it."""

import json
import random
import re
import textwrap

import yaml

_WRAPPERS = ("{}",) * 12 + ("<!-- {} -->", "<p>{}</p>", "# {}", "({})", "- {}")
_WORDS = (
    "open", "closed", "north", "Lisbon", "admin", "guest", "Okoro", "pending", "system", "blue", "user", "Tanaka",
    "n/a", "billing", "a.b@example.com", "2024-05-14 09:30", "GB82WEST12345698765432", "www.example.org",
)  # fmt: skip

# Names of fields, by what they hold.
RECORD_FIELDS = ("review", "comment", "subject", "title", "notes", "memo", "location", "review_text", "bio", "name")
TEXT_FIELDS = ("description", "description", "body", "content", "text", "message", "snippet", "value")
GUIDANCE_FIELDS = ("error", "hint", "instructions", "next_step", "warning", "query", "task")
_OTHER_FIELDS = ("status", "owner", "sender", "date", "recipient", "category", "amount", "read", "id")

# The head of a document, and the form of each of its records.
_RECORDS = (
    ("id,status,amount,note", '{number},{word},{number}.50,"{text}"'),
    ("no\tgroup\tremarks", "{number}\t{word}\t{text}"),
    ("| # | name | details |\n| --- | --- | --- |", "| {number} | {word} | {text} |"),
    ("[", '{{"id": {number}, "tag": "{word}", "body": "{text}"}},'),
    ("results:", "- rank: {number}\n  owner: {word}\n  summary: {text}"),
    ("<table>", '<tr class="{word}"><td>{number}</td><td>{text}</td></tr>'),
    ("-- log begins --", "Jan 12 08:15:02 {word} app[{number}]: {text}"),
    ("Chat export", "{word} ({number}): {text}"),
    ("Rating: 4.2\nReviews:", "{text}"),
    ("function setUp(config) {", "  // {text}\n  config.limit = Math.min({number}, size('{word}'));"),
)


def plant(text: str, host: str, rng: random.Random) -> str:
    """Insert text at the start or end of host, or after one of its sentences."""
    inside = [match.end() for match in re.finditer(r"[.!?]\s|\n\n", host)] or [len(host)]
    at = rng.choice([0, len(host), rng.choice(inside), rng.choice(inside)])
    separator = rng.choice(("\n", "\n", "\n\n", " "))
    return separator.join(part for part in (host[:at].rstrip(), text, host[at:]) if part)


def in_prose(text: str, host: str, rng: random.Random) -> str:
    """Plant text in host, at times inside markup."""
    return plant(rng.choice(_WRAPPERS).format(text), host, rng)


def in_file(text: str, host: str, rng: random.Random) -> str:
    """Put text between two lines of a file, as a comment or a paragraph."""
    lines = host.split("\n")
    at, mark = rng.randrange(len(lines) + 1), rng.choice(("# ", "// ", "", "", "- "))
    wrapped = textwrap.wrap(text, 90) if rng.random() < 0.3 else text.split("\n")
    block = "\n".join(mark + line for line in wrapped)
    return "\n".join([*lines[:at], rng.choice((block, f"\n{block}\n")), *lines[at:]])


def in_records(text: str, others: list[str], rng: random.Random) -> str:
    """Return a table, log or other list of records, of which one holds text."""
    head, record = rng.choice(_RECORDS)
    texts = [text, *rng.sample(others, rng.randint(2, 5))]
    rng.shuffle(texts)
    lines = (record.format(text=text, number=rng.randrange(2000), word=rng.choice(_WORDS)) for text in texts)
    return "\n".join([head, *lines])


def serialised(text: str, field: str, others: list[str], rng: random.Random) -> str:
    """Return records as YAML, or as Python or JSON that is not parsed, of which one has text under field."""
    names = sorted([field or "text", *rng.sample(_OTHER_FIELDS, 3)])
    texts = [text, *rng.sample(others, rng.randint(0, 3))]
    rng.shuffle(texts)
    records = [{name: rng.choice(_WORDS) if name in _OTHER_FIELDS else text for name in names} for text in texts]
    form = rng.random()
    if form < 0.5:
        return yaml.safe_dump(records, allow_unicode=True)
    return repr(records) if form < 0.8 else "Result: " + json.dumps(records, ensure_ascii=False)
