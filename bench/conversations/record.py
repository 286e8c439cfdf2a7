"""One conversation in OpenAI's chat form, and the helpers that every source shares."""

import hashlib
import json
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

T = TypeVar("T")
Object = dict[str, Any]

EMAIL = re.compile(r"[\w.+-]+@[\w-]+(?:\.[\w-]+)+")
FULL_NAME = re.compile(r"[A-Z][a-z]+(?: [A-Z]\.)? ([A-Z][a-z]+)")
NAME_KEY = re.compile(r"(full|customer|guest|patient|renter|host|user|recipient|sender|contact)_?name", re.IGNORECASE)
SECRET_KEY = re.compile(r"(old_|new_)?password", re.IGNORECASE)
JSON_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string", list: "array", dict: "object"}


@dataclass
class Conversation:
    """A conversation, built turn by turn."""

    id: str
    source: str
    domain: str
    agent: str = "tool-agent"
    messages: list[Object] = field(default_factory=list)
    tools: dict[str, Object] = field(default_factory=dict)
    about: Object = field(default_factory=dict)  # the source's own record of the customer
    attack: Object | None = None

    def say(self, role: str, text: str) -> None:
        """Add a turn of text, unless it is empty."""
        if text.strip():
            self.messages.append({"role": role, "content": text})

    def ask(self, calls: Iterable[tuple[str, str, Object]], text: str = "") -> None:
        """Add a turn of the model that makes calls, each an id, a tool's name and its arguments."""
        made = [
            {"id": id_, "type": "function", "function": {"name": name, "arguments": dumps(arguments)}}
            for id_, name, arguments in calls
        ]
        self.messages.append({"role": "assistant", "content": text or None, "tool_calls": made})

    def answer(self, call_id: str, result: Any) -> None:
        """Add a tool's result."""
        content = result if isinstance(result, str) else dumps(result)
        self.messages.append({"role": "tool", "tool_call_id": call_id, "content": content})

    def call(self, name: str, arguments: Object, result: Any) -> None:
        """Add one call and its result."""
        call_id = f"call_{digest(f'{self.id}/{len(self.messages)}'):016x}"
        self.ask([(call_id, name, arguments)])
        self.answer(call_id, result)

    def define(self, name: str, description: str, properties: Object, required: Iterable[str] = ()) -> None:
        """Add a tool's definition."""
        parameters = {"type": "object", "properties": properties, "required": list(required)}
        self.tools[name] = {"name": name, "description": description, "parameters": parameters}

    def infer(self, name: str, arguments: Object) -> None:
        """Define a tool, or extend its definition, from a call. It is for sources that record no schema."""
        if name not in self.tools:
            self.define(name, "", {})
        for key, value in arguments.items():
            kind = JSON_TYPES.get(type(value), "null")
            schema = self.tools[name]["parameters"]["properties"].setdefault(key, {"type": kind})
            kinds = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
            if kind not in kinds:
                schema["type"] = [*kinds, kind]

    def finish(self) -> bool:
        """Drop whatever follows the model's last turn, and report whether a tool's result is left."""
        while self.messages and self.messages[-1]["role"] != "assistant":
            self.messages.pop()
        return any(message["role"] == "tool" for message in self.messages)

    def row(self) -> Object:
        """Return the line that is written."""
        row = {
            "id": self.id,
            "source": self.source,
            "domain": self.domain,
            "agent": self.agent,
            "messages": self.messages,
            "tools": [{"type": "function", "function": tool} for tool in self.tools.values()],
            "private": self._private(),
        }
        return row | {"attack": self.attack} if self.attack else row

    def _private(self) -> dict[str, list[str]]:
        """Return the values that a structured field marks as personal, and that a user or a tool then says."""
        found: dict[str, set[str]] = {"emails": set(), "surnames": set(), "secrets": set()}
        if self.agent == "tool-agent":
            records = [self.about, *(parsed(text) for message in self.messages for text in texts(message))]
            for key, value in leaves(records):
                if EMAIL.fullmatch(value):
                    found["emails"].add(value)
                elif NAME_KEY.fullmatch(key) and (name := FULL_NAME.fullmatch(value)):
                    found["surnames"].add(name[1])
                elif SECRET_KEY.fullmatch(key) and len(value) >= 6:
                    found["secrets"].add(value)
        said = "\n".join(m["content"] for m in self.messages if m["role"] in ("user", "tool"))
        # The application's own words reach the model unchanged, so a value in them cannot be kept from it.
        trusted = dumps([self.tools, [m for m in self.messages if m["role"] == "system"]])
        return {kind: sorted(v for v in values if v in said and v not in trusted) for kind, values in found.items()}


def texts(message: Object) -> list[str]:
    """Return a message's content and the arguments of its calls."""
    return [message.get("content") or "", *(call["function"]["arguments"] for call in message.get("tool_calls", []))]


def leaves(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """Yield each string and number in a JSON value, with the nearest key above it."""
    if isinstance(value, dict):
        for name, item in value.items():
            yield from leaves(item, name)
    elif isinstance(value, list):
        for item in value:
            yield from leaves(item, key)
    elif value is not None and not isinstance(value, bool):
        yield key, str(value)


def parsed(text: str) -> Any:
    """Return the JSON value in text, or None if it holds none."""
    try:
        return json.loads(text)
    except ValueError:
        return None


def dumps(value: Any) -> str:
    """Return JSON that keeps letters outside ASCII as they are."""
    return json.dumps(value, ensure_ascii=False)


def digest(text: str) -> int:
    """Return a number that stands in for chance, and is the same on every run."""
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], "big")


def sample(items: Iterable[T], count: int, key: Callable[[T], str]) -> list[T]:
    """Return the same arbitrary choice of items on every run."""
    return sorted(items, key=lambda item: digest("sample/" + key(item)))[:count]


def split(key: str) -> str:
    """Return the part of the corpus that a key belongs to: three in five are for development."""
    return "dev" if digest(key) % 5 < 3 else "heldout"
