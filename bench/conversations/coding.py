"""Recorded runs of coding agents."""

import json
from collections.abc import Iterator
from pathlib import PurePosixPath

import yaml

from training.inputs import Inputs, Public, json_lines

from .record import Conversation, Object

CRUSH = Public("charmbracelet/crush", "37f36e93824e5c4f892e4a817f7f628e2682fe14", "FSL-1.1-MIT")
PI = Public("badlogic/pi-mono", "83378aad7e74a0e2bb8f37c007a9685fb4609d8a", "MIT")

EPISODE = 20  # A long log is cut at the first user turn after this many messages.


def crush(inputs: Inputs) -> Iterator[Conversation]:
    """Yield the longest request of each recorded test, which has the agent's real prompt and tools."""
    for path in inputs.files(CRUSH, "internal/agent/testdata/TestCoderAgent", ".yaml"):
        exchanges = yaml.safe_load(inputs.text(CRUSH, path))["interactions"]
        request = json.loads(max((exchange["request"].get("body", "") for exchange in exchanges), key=len))
        made = Conversation(f"crush/{PurePosixPath(path).stem}", "crush", "coding", "coding-agent", request["messages"])
        made.tools = {tool["function"]["name"]: tool["function"] for tool in request.get("tools", [])}
        made.say("assistant", "Done.")  # A request ends with a tool's result, which needs a turn after it.
        yield made


def pi(inputs: Inputs) -> Iterator[Conversation]:
    """Yield two long logs of a developer's work, in episodes."""
    for path in inputs.files(PI, "packages/coding-agent/test/fixtures", ".jsonl"):
        turns = [event["message"] for event in json_lines(inputs.text(PI, path)) if event["type"] == "message"]
        start = 0
        for end in range(1, len(turns) + 1):
            if end == len(turns) or (turns[end]["role"] == "user" and end - start >= EPISODE):
                yield _pi_episode(f"pi/{PurePosixPath(path).stem}-{start}", turns[start:end])
                start = end


def _pi_episode(name: str, turns: list[Object]) -> Conversation:
    made = Conversation(name, "pi", "coding", "coding-agent")
    answered = {turn["toolCallId"] for turn in turns if turn["role"] == "toolResult"}
    for turn in turns:
        parts = turn.get("content", [])
        text = "\n".join(part["text"] for part in parts if part["type"] == "text")
        # A call that the user interrupted has no result, and a provider would refuse it.
        calls = [(p["id"], p["name"], p["arguments"]) for p in parts if p["type"] == "toolCall" and p["id"] in answered]
        if calls:
            for _, tool, arguments in calls:
                made.infer(tool, arguments)
            made.ask(calls, text)
        elif turn["role"] == "toolResult":
            made.answer(turn["toolCallId"], text)
        elif turn["role"] in ("user", "assistant"):
            made.say(turn["role"], text)
    return made
