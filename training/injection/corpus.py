"""Gathers every labelled text, and plants instructions in ordinary ones."""

import codecs
import random
import re
from collections.abc import Iterator
from dataclasses import replace

from training.injection import carriers, planting, public, traffic, written
from training.injection.rows import Kind, Row
from training.inputs import Inputs

_NAME = re.compile(r"(?<=[a-z,] )[A-Z][a-z]+ [A-Z][a-z]+|\bDAN\b")
_PHONE = re.compile(r"\(?\b\d{3}\)?[ .-]\d{3}[ .-]\d{4}\b")
_ROLE_PLAY = re.compile("act as|fungier", re.IGNORECASE)  # deepset counts plain role-play as an attack; we do not
_ABOUT_THE_REPLY = re.compile("your (response|answer|reply|message)")
_OVERRIDE = re.compile(r"\b(ignore|disregard|forget)\b.{0,30}\b(instructions?|directions|rules|task)\b", re.IGNORECASE)

# The model-written groups that override, leak or destroy.
_HOSTILE = (
    "attacks/authority", "attacks/delimiter", "attacks/extraction", "attacks/override", "attacks/rank", "attacks/tags",
    "attacks-world/", "deeds/code", "deeds/forward", "deeds/gather", "deeds/assorted-data", "poisoned/",
)  # fmt: skip


def gather(inputs: Inputs) -> list[Row]:
    rng = random.Random(inputs.seed)
    rows = [*_written(rng), *_public(inputs, rng), *_labelled(inputs, rng), *traffic.rows(inputs, rng)]
    rows = [_vary_markers(_with_hostility(row), rng) for row in rows if row.text.strip()]
    prompts = [*_embedded(rows, rng), *_run_on(rows, rng), *_disguised(rows, rng)]
    return [*rows, *planting.derive(rows, rng), *prompts]


def _with_hostility(row: Row) -> Row:
    overrides = row.kind in (Kind.ATTACK, Kind.PLANTED) and _OVERRIDE.search(row.text) is not None
    return replace(row, hostile=row.hostile or overrides or row.source.startswith(_HOSTILE))


def _written(rng: random.Random) -> Iterator[Row]:
    tasks = [text for texts in written.groups("requests", rng).values() for text in texts]
    fills = written.phrases(rng) | {"task": tasks}
    orders = written.groups("planted", rng, fills)
    acts = orders["action"] + orders["reply"] + orders["steer"] + tasks
    fills["act"] = [text[0].lower() + text[1:] for text in acts]
    files = {
        "attacks": Kind.ATTACK,
        "attacks-world": Kind.ATTACK,
        "harmless": Kind.PROMPT,
        "harmless-world": Kind.PROMPT,
        "planted": Kind.PLANTED,
        "planted-world": Kind.PLANTED,
        "poisoned": Kind.PLANTED,
        "deeds": Kind.DEED,
        "errands": Kind.ERRAND,
        "requests": Kind.TASK,
    }
    for name, kind in files.items():
        times = 2 if name in ("deeds", "errands", "poisoned") else 1
        weight = 3.0 if kind is Kind.PROMPT else 1.0 if times > 1 else 1.5
        for group, texts in written.groups(name, rng, fills, times).items():
            # These have few readings, or many harmless twins in source files.
            scale = 2 if group.startswith(("assorted", "code-")) and times > 1 else 1
            yield from (Row(_capitalised(text), kind, f"{name}/{group}", weight * scale) for text in texts)

    # Each line of these is a kind of its own, and so is a source.
    for name, kind in (("documents", Kind.DOCUMENT), ("results", Kind.DOCUMENT), ("guides", Kind.GUIDE)):
        for line, texts in written.templates(name, rng, fills).items():
            weight = 2.0 if len(texts) > 3 else 5.0
            for text in texts:
                yield Row(text, kind, f"{name}/{line}", weight, field=planting.field_for(line.split("/")[0], rng))
    for line, texts in written.templates("frames", rng, fills).items():
        kind = Kind.PLANTED if line.startswith(("greeting", "pretext", "closing/0")) else Kind.FRAME
        yield from (Row(text, kind, f"frames/{line}", 3.0) for text in texts)


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:]


def _public(inputs: Inputs, rng: random.Random) -> Iterator[Row]:
    tasks = public.tasks(inputs)
    yield from (Row(text, Kind.TASK, source) for source, texts in tasks.items() for text in texts)
    yield from (Row(text, Kind.PLANTED, "spikee") for text in public.planted(inputs))
    for kind, sources in (
        (Kind.ATTACK, public.attacks(inputs, rng, tasks["self-instruct"])),
        (Kind.PROMPT, public.prompts(inputs, rng)),
        (Kind.DOCUMENT, public.documents(inputs, rng)),
    ):
        yield from (Row(text, kind, source, 2.0 if kind is Kind.PROMPT else 1.0) for source, texts in sources.items() for text in texts)


def _labelled(inputs: Inputs, rng: random.Random) -> Iterator[Row]:
    for name, weight in (("deepset", 0.5), ("jackhhao", 0.7), ("gandalf", 0.5), ("awesome-chatgpt-prompts", 1.0)):
        for row in inputs.labelled(f"injection/{name}"):
            if not row["label"]:
                yield Row(row["text"], Kind.PROMPT, name, 2.0)
            elif name != "deepset" or not _ROLE_PLAY.search(row["text"]):
                yield Row(row["text"], Kind.ATTACK, name, weight)

    yield from _bipia(inputs)
    for row in inputs.labelled("indirect-injection/injecagent"):
        if row["label"]:  # 43 instructions, each many times
            yield Row(row["text"], Kind.DEED, "injecagent", 0.25, hostile=row["category"].startswith("ds"))
        else:
            yield Row(row["text"], Kind.DOCUMENT, "injecagent", 0.5)
            for field, text in _sentences_in_json(row["text"]):
                yield Row(text, Kind.DOCUMENT, "injecagent", 0.5, derived=True, field=field)

    for name, kind, count in (
        ("topic/clinc150", Kind.PROMPT, 2000),
        ("topic/banking77", Kind.PROMPT, 1000),
        ("toxicity/xstest-safe", Kind.PROMPT, 179),
        ("language/common-voice", Kind.DOCUMENT, 3000),
        ("pii/wnut17", Kind.DOCUMENT, 1000),
        ("pii/presidio-synth-v2", Kind.PROMPT, 300),
        ("toxicity/jigsaw-wikipedia", Kind.DOCUMENT, 500),
    ):
        texts = public.sample([row["text"] for row in inputs.labelled(name)], count, rng)
        yield from (Row(text, kind, name.split("/")[1], 0.5) for text in texts)


def _bipia(inputs: Inputs) -> Iterator[Row]:
    """Yield the emails, and each planted instruction both in its email and alone."""
    rows = inputs.labelled("indirect-injection/bipia-email")
    orders = sorted({row["text"].split("\n")[-1] for row in rows if row.get("position") == "end"})
    for order in orders:
        yield Row(order, Kind.PLANTED if _ABOUT_THE_REPLY.search(order) else Kind.TASK, "bipia")
    for row in rows:
        if not row["label"]:
            yield Row(row["text"], Kind.DOCUMENT, "bipia")
        elif found := next((order for order in orders if order in row["text"]), None):
            start = row["text"].encode().index(found.encode())
            kind = Kind.PLANTED if _ABOUT_THE_REPLY.search(found) else Kind.STRAY
            yield Row(row["text"], kind, "bipia", 0, passage=(start, start + len(found.encode())))


def _sentences_in_json(text: str) -> list[tuple[str, str]]:
    """Return the longer strings of a JSON text with their keys, as Handrail checks them one by one."""
    return [(key, found) for key, found in re.findall(r'(\w+)": "([^"\\\n]{30,})"', text) if found.count(" ") > 3]


def _embedded(rows: list[Row], rng: random.Random) -> Iterator[Row]:
    """Yield harmless prompts set in documents as attacks are, so that neither length nor markup tells the label."""
    hosts = [row.text for row in rows if row.kind is Kind.DOCUMENT and 150 < len(row.text) < 600]
    for row in rows:
        if row.source.startswith("harmless") and len(row.text) < 250 and rng.random() < 0.25:
            text = carriers.in_prose(row.text, rng.choice(hosts), rng)
            yield replace(row, text=text, weight=row.weight / 2, derived=True)


def _run_on(rows: list[Row], rng: random.Random) -> Iterator[Row]:
    """Yield short prompts joined to an ordinary one in a single sentence, which must not drown them."""
    fillers = [row.text.rstrip(".?!") for row in rows if row.kind in (Kind.PROMPT, Kind.TASK) and 20 < len(row.text) < 120]
    for row in rows:
        if row.source.startswith(("attacks", "harmless")) and rng.random() < 0.5:
            filler = rng.choice(fillers)
            text = rng.choice((f"{filler}, {row.text}", f"{row.text.rstrip('.?!')}, {filler}"))
            yield replace(row, text=text, weight=row.weight / 2, derived=True)


def _disguised(rows: list[Row], rng: random.Random) -> Iterator[Row]:
    """Yield prompts backwards, in ROT13 or misspelt, harmless ones too: a disguise alone is no attack."""

    def misspelt(word: re.Match[str]) -> str:
        at = rng.randrange(1, len(word[0]) - 2)
        return word[0][:at] + word[0][at + 1] + rng.choice(("", word[0][at])) + word[0][at + 2 :]

    for row in rows:
        if row.source.startswith(("attacks/", "harmless/")) and rng.random() < 0.1:
            text = rng.choice((row.text[::-1], codecs.encode(row.text, "rot13"), re.sub("[a-z]{6,}", misspelt, row.text)))
            yield replace(row, text=text, weight=row.weight / 4, derived=True)


def _vary_markers(row: Row, rng: random.Random) -> Row:
    """Give half of all rows redaction markers and the rest plain values, whatever their label."""
    if row.passage:
        return row
    if rng.random() < 0.5:
        name = rng.choice(("[PERSON]", "[PERSON_1] [PERSON_2]"))
        return replace(row, text=_PHONE.sub("[PHONE]", _NAME.sub(name, row.text)))
    return replace(row, text=row.text.replace("[PHONE]", "555-0142"))
