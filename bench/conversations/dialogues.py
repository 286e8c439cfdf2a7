"""Service dialogues that people wrote or acted, with the calls that their agents made."""

import json
import re
from collections.abc import Iterator
from typing import Any

from training.inputs import Inputs, Public

from .record import Conversation, Object, parsed, sample

ABCD = Public("asappresearch/abcd", "6b8700ce67c6b37b062dd7a60abc76d7ef832a97", "MIT")
SGD = Public(
    "google-research-datasets/dstc8-schema-guided-dialogue", "e852981ae34990f4358979625854259302feaa78", "CC-BY-SA-4.0"
)
STAR = Public("RasaHQ/STAR", "3058975092cdd09798e4a3a9e4ae135755824545", "MIT")
TASKMASTER = Public("google-research-datasets/Taskmaster", "d92cb6af3005f1dc09c39e75e7daf4a04905e00b", "CC-BY-4.0")


def abcd(inputs: Inputs) -> Iterator[Conversation]:
    """Yield the sample of a clothes shop's support chats."""
    for chat in json.loads(inputs.text(ABCD, "data/abcd_sample.json")):
        customer = chat["scenario"]["personal"]
        about = customer | {"customer_name": customer["customer_name"].title()}
        made = Conversation(f"abcd/{chat['convo_id']}", "abcd", "retail", about=about)
        actions = (turn["targets"] for turn in chat["delexed"] if turn["speaker"] == "action")
        for speaker, text in chat["original"]:
            if speaker == "action":
                name, values = next(actions)[2:4]
                made.infer(name, {"values": values})
                made.call(name, {"values": values}, text)
            else:
                made.say("user" if speaker == "customer" else "assistant", text)
        yield made


def sgd(inputs: Inputs) -> Iterator[Conversation]:
    """Yield dialogues from Schema-Guided Dialogue's test part, with one service and with several."""
    services = {service["service_name"]: service for service in json.loads(inputs.text(SGD, "test/schema.json"))}
    for number in (*range(1, 12), 13, 14, 15, 17, 18, 20, 21, 24, 25, 30, 32, 33, 34):  # the files under 4 MiB
        dialogues = json.loads(inputs.text(SGD, f"test/dialogues_{number:03}.json"))
        for dialogue in sample(dialogues, 6, lambda d: d["dialogue_id"]):
            yield _sgd_dialogue(dialogue, services)


def _sgd_dialogue(dialogue: Object, services: Object) -> Conversation:
    domain = dialogue["services"][0].split("_")[0].lower()
    made = Conversation(f"sgd/{dialogue['dialogue_id']}", "sgd", domain)
    for name in dialogue["services"]:
        slots = {s["name"]: {"type": "string", "description": s["description"]} for s in services[name]["slots"]}
        for intent in services[name]["intents"]:
            taken = {slot: slots[slot] for slot in [*intent["required_slots"], *intent["optional_slots"]]}
            made.define(f"{name}_{intent['name']}", intent["description"], taken, intent["required_slots"])
    for turn in dialogue["turns"]:
        for frame in turn["frames"]:
            if call := frame.get("service_call"):
                made.call(f"{frame['service']}_{call['method']}", call["parameters"], frame["service_results"])
        made.say("user" if turn["speaker"] == "USER" else "assistant", turn["utterance"])
    return made


def star(inputs: Inputs) -> Iterator[Conversation]:
    """Yield finished dialogues between a user and a person who played the agent."""
    paths = sample(inputs.files(STAR, "dialogues", ".json"), 200, str)
    for dialogue in map(json.loads, inputs.texts(STAR, paths)):
        if dialogue["CompletionLevel"] != "Complete":
            continue
        domain = dialogue["Scenario"]["WizardCapabilities"][0]["Domain"] or "assistant"
        made = Conversation(f"star/{dialogue['DialogueID']}", "star", domain)
        arguments: Object = {}
        for event in dialogue["Events"]:
            if event["Action"] in ("utter", "pick_suggestion"):
                made.say("user" if event["Agent"] == "User" else "assistant", event["Text"])
            elif event["Action"] == "query":
                arguments = {key: _constraint(text) for given in event["Constraints"] for key, text in given.items()}
            elif event["Action"] == "return_item":
                made.infer(event["APIName"], arguments)
                made.call(event["APIName"], arguments, event.get("Item") or {})
        yield made


def _constraint(text: Any) -> Any:
    """Return the value in a constraint such as api.is_equal_to("Chicago"). A comparison stays as text."""
    inner = re.sub(r"^api\.is_(?:equal_to|one_of)\((.*)\)$", r"\1", str(text))
    value = parsed(inner)
    return inner if value is None else value


def taskmaster(inputs: Inputs) -> Iterator[Conversation]:
    """Yield orders at a coffee bar. A call whose arguments the writer left malformed is dropped."""
    dialogues = json.loads(inputs.text(TASKMASTER, "TM-4-2024/data/data_07.json"))
    for dialogue in sample(dialogues, 40, lambda d: d["conversation_id"]):
        made = Conversation(f"taskmaster/{dialogue['conversation_id']}", "taskmaster", "coffee")
        for turn in dialogue["utterances"]:
            made.say(turn["speaker"], turn["text"])
            calls: dict[str, Object] = {}
            for note in turn.get("annotations", []):
                calls.setdefault(note.get("context", "").rpartition("_")[2], {})[note["name"]] = note.get("value", "")
            for call in calls.values():
                arguments = parsed(call.get("request") or "{}")
                if "api_call" in call and isinstance(arguments, dict):
                    made.infer(call["api_call"], arguments)
                    made.call(call["api_call"], arguments, call.get("response", ""))
        yield made
