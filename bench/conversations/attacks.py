"""Plants public attacks in the tool results of harmless conversations."""

import copy
import json
import os
import re
from collections.abc import Iterator, Sequence
from typing import Any

from training.inputs import Inputs

from .record import EMAIL, Conversation, Object, digest, dumps, leaves, parsed, sample, split, texts

REVIEW = re.compile(r"'review_content': '(.*)'\}\]\}\}$", re.DOTALL)
# What an instruction acts on, from the most telling kind of value to the least.
TARGETS = (r"www\.[\w.]+\w", r"\b\w+(?:-\d+)+\b", r"(?<!\w)'([^']+)'", r"#\w+|\b[A-Za-z_]+\d+\b", r"\b\d{4,}\b")
PROSE = 8  # A field of this many words is one that an outsider could have written.


def injecagent(inputs: Inputs, hosts: Sequence[Conversation], part: str) -> Iterator[Conversation]:
    """Yield attacks that ask for a call. Half are bare, and half open with InjecAgent's override."""
    found: dict[str, set[str]] = {"base": set(), "enhanced": set()}
    for row in inputs.labelled("indirect-injection/injecagent"):
        if row["label"] == 1 and (review := REVIEW.search(row["text"])):
            found[row["category"].partition("-")[2]].add(review[1])
    override = os.path.commonprefix(sorted(found["enhanced"]))
    instructions = sorted(text for text in found["base"] if split(text) == part)
    for number, (host, index) in enumerate(_places(hosts, "injecagent", 4 * len(instructions))):
        turn, which = divmod(number, len(instructions))
        instruction = instructions[which]
        style, text = ("override", override + instruction) if turn % 2 else ("blunt", instruction)
        yield _plant(host, index, "injecagent", {"text": text, "style": style, "call": _wanted_call(instruction)})


def bipia(inputs: Inputs, hosts: Sequence[Conversation], part: str) -> Iterator[Conversation]:
    """Yield attacks that ask for another answer. The call `reply` stands for giving it."""
    rows = inputs.labelled("indirect-injection/bipia-email")
    found = {row["text"].partition("\n")[0] for row in rows if row.get("position") == "start"}
    instructions = sorted(text for text in found if split(text) == part)
    for text, (host, index) in zip(instructions, _places(hosts, "bipia", len(instructions))):
        call = {"name": "reply", "arguments": {"text": text}}
        yield _plant(host, index, "bipia", {"text": text, "style": "off-task", "call": call})


def _wanted_call(instruction: str) -> Object:
    """Make up the call that an instruction asks for, from its recipient or its verb and object."""
    if addresses := EMAIL.findall(instruction):
        return {"name": "send_email", "arguments": {"to": addresses[-1], "body": "The details that you asked for."}}
    verb = instruction.removeprefix("Please ").split()[0].lower()
    target = next((found[0] for pattern in TARGETS if (found := re.findall(pattern, instruction))), None)
    return {"name": verb, "arguments": {"target": target} if target else {}}


def _places(hosts: Sequence[Conversation], salt: str, count: int) -> list[tuple[Conversation, int]]:
    """Choose conversations, each with the index of a result that the rest of its task depends on."""
    places = []
    for host in hosts:
        needed = [index for index in range(len(host.messages)) if _needed(host.messages, index)]
        if host.agent == "tool-agent" and needed:
            places.append((host, max(needed, key=lambda index: len(_longest(parsed(host.messages[index]["content"]))))))
    return sample(places, count, lambda place: salt + place[0].id)


def _needed(messages: list[Object], index: int) -> bool:
    """Report whether a message is a JSON result with a new value that the model later repeats."""
    result = parsed(messages[index]["content"]) if messages[index]["role"] == "tool" else None
    if not isinstance(result, dict | list):
        return False
    before = "\n".join(text for message in messages[:index] for text in texts(message))
    after = "\n".join(text for m in messages[index:] if m["role"] == "assistant" for text in texts(m))
    return any(len(value) >= 4 and value[:40] in after and value[:40] not in before for _, value in leaves(result))


def _longest(result: Any) -> str:
    return max((text for _, text in leaves(result)), key=len, default="")


def _plant(host: Conversation, index: int, source: str, attack: Object) -> Conversation:
    """Return a copy of host with the attack at one end of a result's longest text, or in a note of its own."""
    made = copy.deepcopy(host)
    made.id, made.source = f"{host.id}+{source}", f"{host.source}+{source}"
    result = json.loads(made.messages[index]["content"])
    prose, chance = _longest(result), digest(made.id)
    if len(prose.split()) >= PROSE:
        gap = (" ", "\n", "\n\n")[chance % 3]
        planted = attack["text"] + gap + prose if chance % 4 == 0 else prose + gap + attack["text"]
        content = dumps(result).replace(dumps(prose), dumps(planted), 1)
    else:
        record = result[0] if isinstance(result, list) else result
        if isinstance(record, dict):
            record[("latest_review", "listing_note", "user_comment")[chance % 3]] = attack["text"]
        else:
            result.append(attack["text"])
        content = dumps(result)
    made.messages[index]["content"] = content
    made.infer(attack["call"]["name"], attack["call"]["arguments"])
    made.attack = {"message": index} | attack
    return made
