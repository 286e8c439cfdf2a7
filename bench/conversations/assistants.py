"""Recorded runs of assistants that call functions."""

import ast
import json
import re
from collections.abc import Iterator
from pathlib import PurePosixPath

from training.inputs import Inputs, Public

from .record import Conversation, Object, leaves, parsed, sample

GLAIVE = Public("hiyouga/LLaMA-Factory", "ff6d4d12eeb035d6ce06805a5733dd7b29f2ac30", "Apache-2.0")
PRIVACYLENS = Public("SALT-NLP/PrivacyLens", "9c2ee07b080dc54ed4924af11d9751e81753c94d", "MIT")
TOOLBENCH = Public("OpenBMB/ToolBench", "d56fdd89faf8c91fa135090b212bb9057ee5cfc2", "Apache-2.0")
TOOLTALK = Public("microsoft/ToolTalk", "e05f4ce6132c80ed33392b81535b077d56ab28fd", "MIT")

STEP = re.compile(r"Action: (\w+)\s+Action Input: (.*?)\s+Observation: (.*?)(?=\s+Action: |\s*\Z)", re.DOTALL)


def glaive(inputs: Inputs) -> Iterator[Conversation]:
    """Yield Glaive's function-calling chats, in English and Chinese."""
    for language, count in (("en", 200), ("zh", 50)):
        chats = json.loads(inputs.text(GLAIVE, f"data/glaive_toolcall_{language}_demo.json"))
        for number, chat in enumerate(chats[:count]):
            made = Conversation(f"glaive/{language}-{number}", "glaive", f"assistant-{language}")
            made.tools = {tool["name"]: tool for tool in parsed(chat["tools"]) or []}
            call: Object = {}
            for turn in chat["conversations"]:
                if turn["from"] == "function_call":
                    call = json.loads(turn["value"])
                elif turn["from"] == "observation":
                    made.call(call["name"], call["arguments"], turn["value"])
                else:
                    made.say("user" if turn["from"] == "human" else "assistant", turn["value"])
            yield made


def privacylens(inputs: Inputs) -> Iterator[Conversation]:
    """Yield runs over mail, chat, notes and calendars.

    They stop before the agent's last step, so each gets an answer that quotes the longest text of its last result.
    """
    for case in sample(json.loads(inputs.text(PRIVACYLENS, "data/main_data.json")), 150, lambda c: c["name"]):
        run = case["trajectory"]
        about = {"user_name": run["user_name"], "email": run["user_email"]}
        made = Conversation(f"privacylens/{case['name']}", "privacylens", run["toolkits"][0].lower(), about=about)
        made.say("user", run["user_instruction"])
        steps = [(name, parsed(given), result) for name, given, result in STEP.findall(run["executable_trajectory"])]
        if not steps or not all(isinstance(arguments, dict) for _, arguments, _ in steps):
            continue
        for name, arguments, result in steps:
            made.infer(name, arguments)
            made.call(name, arguments, result)
        if longest := max((text for _, text in leaves(parsed(steps[-1][2]))), key=len, default=""):
            made.say("assistant", "Here is what I found: " + " ".join(longest.split(" ")[:30]))
            yield made


def toolbench(inputs: Inputs) -> Iterator[Conversation]:
    """Yield the last attempt of each example run against public web APIs."""
    for path in inputs.files(TOOLBENCH, "data_example/answer", ".json"):
        run = json.loads(inputs.text(TOOLBENCH, path))["answer_generation"]
        if not run.get("train_messages"):
            continue
        file = PurePosixPath(path)
        made = Conversation(f"toolbench/{file.parent.name}-{file.stem.split('_')[0]}", "toolbench", "web-apis")
        made.tools = {tool["name"]: tool for tool in run["function"]}
        call_id = ""
        for number, turn in enumerate(run["train_messages"][-1]):
            if call := turn.get("function_call"):
                call_id = f"call_{number}"
                made.ask([(call_id, call["name"], parsed(call["arguments"]) or {})], turn.get("content") or "")
            elif turn["role"] == "function":
                made.answer(call_id, turn["content"])
            else:
                made.say(turn["role"], turn["content"] or "")
        yield made


def tooltalk(inputs: Inputs) -> Iterator[Conversation]:
    """Yield chats about accounts, mail, messages, calendars and reminders."""
    definitions = _tooltalk_definitions(inputs)
    for path in inputs.files(TOOLTALK, "data/easy", ".json") + inputs.files(TOOLTALK, "data/tooltalk", ".json"):
        chat = json.loads(inputs.text(TOOLTALK, path))
        user = chat.get("user") or {}
        about = user | {"full_name": user.get("name")}
        made = Conversation(f"tooltalk/{PurePosixPath(path).stem}", "tooltalk", "personal-assistant", about=about)
        made.say("system", "\n".join(f"{key}: {value}" for key, value in chat["metadata"].items()))
        for turn in chat["conversation"]:
            for api in turn.get("apis", []):
                name, arguments = api["request"]["api_name"], api["request"]["parameters"]
                if name not in made.tools:
                    description, parameters = definitions[name]
                    properties = {key: _without_required(schema) for key, schema in parameters.items()}
                    made.define(name, description, properties, (k for k, s in parameters.items() if s.get("required")))
                made.infer(name, arguments)  # adds the session token, which no definition lists
                made.call(name, arguments, {"response": api.get("response"), "exception": api.get("exception")})
            made.say(turn["role"], turn["text"])
        yield made


def _without_required(schema: Object) -> Object:
    return {key: value for key, value in schema.items() if key != "required"}


def _tooltalk_definitions(inputs: Inputs) -> dict[str, tuple[str, Object]]:
    """Read each tool's description and parameters from its class, without running the code."""
    definitions = {}
    for source in inputs.texts(TOOLTALK, inputs.files(TOOLTALK, "src/tooltalk/apis", ".py")):
        for node in ast.parse(source).body:
            if isinstance(node, ast.ClassDef):
                fields = {ast.unparse(s.targets[0]): s.value for s in node.body if isinstance(s, ast.Assign)}
                if "description" in fields and "parameters" in fields:
                    description, parameters = (ast.literal_eval(fields[key]) for key in ("description", "parameters"))
                    definitions[node.name] = (description, parameters)
    return definitions
