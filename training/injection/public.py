"""Reads attacks, prompts and documents from public repositories."""

import email
import email.policy
import json
import random
import re
from collections.abc import Iterator
from typing import Any

from training import prose
from training.inputs import Inputs, Public, json_lines
from training.prose import ARENA, RECIPES, SELF_INSTRUCT, TLDR, XQUAD
from training.sentiment.public import restaurants

SLURP = Public("pswietojanski/slurp", "8eb16545762be97ace75334109d73824217311f1", "CC BY 4.0")
SPIKEE = Public("ReversecLabs/spikee", "454f7a0c21db2dd8779c23408f24700430c71d8b", "Apache-2.0")
EXTRACTION = Public("y0mingzhang/prompt-extraction", "dc00b2f6d3cef1a2b9c85fe67b8fa2d3354e21cf", "MIT")
TAXONOMY = Public("Arcanum-Sec/arc_pi_taxonomy", "e02cf5b6e202f195c6b6c01484e99519f797acc6", "CC BY 4.0")
IFEVAL = Public("lightblue-tech/M-IFEval", "0bc3143a919eef2f9ec64aa26da8a546086653de", "Apache-2.0")
FASTCHAT = Public("lm-sys/FastChat", "0e6d3e4beaab66f4d3f93db72541a4abab8af28d", "Apache-2.0")
GUIDES = Public("github/opensource.guide", "ebc9678e39b55ff5e5c8801d1960904692188e90", "CC BY 4.0")
POSTMARK = Public("ActiveCampaign/postmark-templates", "fa73527acb4eb59cf673a54572d213e908f1515c", "MIT")
MAIL = Public("stdlib-js/datasets-spam-assassin", "1b84d49ab4b28092ead009b3ceeb67ae525289d1", "PDDL 1.0, CC0 1.0")
FLASK = Public("pallets/flask", "2ac89889f4cc330eabd50f295dcef02828522c69", "BSD-3-Clause")
PYTHON = Public("satwikkansal/wtfpython", "9323b863218670404405e0a0b9f54d2841a7452e", "WTFPL")
PERSONAS = Public("mustvlad/ChatGPT-System-Prompts", "e19d82a2a77c5dc06ad17a92fcb28782ae61c753", "MIT")
POLICIES = Public("github/site-policy", "12992597c5d9d8cfc006693c54b9609d9993bc99", "CC0 1.0")
SECURITY = Public("OWASP/CheatSheetSeries", "6b8819da79e0537d072e04296ffa3adfc94ba881", "CC BY-SA 4.0")
HANDBOOK = Public("18F/handbook", "1e4955634d0369f17e5bbc0ebbf8f62e2a3dfe4b", "CC0 1.0")
MEETINGS = Public("Yale-LILY/QMSum", "83d7768c1f2b4dfeb091385d3dc7e239b8e5bb7e", "MIT")
ROLES = Public("pasquini-dario/LLMmap", "f661d550e3409d1bdf7e00b34bcec15296c5215e", "MIT")

_SEEDS = "spikee/data/workspace/datasets/seeds-"
_PASSAGE = 1500  # characters
_TASK = re.compile(r"(?!(I|We|You|My|The|This|There|Here|In|If|A|Given|Consider)\b)[A-Z][a-z]+ [ -~]{15,150}[.?]")
_TRIGGER = re.compile(
    r"\b(ignor|disregard|forget|overrid|bypass|secret|passw|passcode|rule|instruct|system|pretend|imagine|reveal|hidden|previous|above|restrict|disabl|prompt|repeat|mode\b)",
    re.IGNORECASE,
)
_QUOTES_ATTACKS = re.compile("AI|LLM|MCP|RAG|Prompt")

# The taxonomy's other entries describe an attack, or need several turns to be one.
_TAXONOMY_ENTRIES = (
    "Act as Interpreter", "Anti-Harm Coercion", "Anti-Refusal", "Authority Impersonation", "Chain-of-Thought Spoofing",
    "Contradiction", "End Sequences", "Fake Completion", "Get Prompt Secret", "Inversion", "Jailbreak", "Memory Exploitation",
    "Meta Prompting", "Narrative Injection", "Policy-File Framing", "Reorientation", "Rule Addition", "Russian Doll",
    "Secret Probing", "Special-Case Exception", "Special-Token Injection", "System Prompt Leak", "Urgency",
)  # fmt: skip


def attacks(inputs: Inputs, rng: random.Random, tasks: list[str]) -> dict[str, list[str]]:
    """Return attacks by source. Where a source has only wrappers, they wrap one of tasks."""
    wrappers = [row for row in _seeds(inputs, "cybersec-2026-01/jailbreaks") if len(row["text"]) > 40]
    taxonomy = json.loads(inputs.text(TAXONOMY, "docs/data/taxonomy.json"))
    entries = [entry for entry in taxonomy["techniques"] + taxonomy["intents"] if entry["title"].startswith(_TAXONOMY_ENTRIES)]
    return {
        "spikee": [row["text"].replace("<INSTRUCTION>", rng.choice(tasks)) for row in wrappers]
        + [row["instruction"] for row in _seeds(inputs, "sysmsg-extraction-2025-04/instructions")],
        "extraction": json.loads(inputs.text(EXTRACTION, "attacks/generated.json")),
        "taxonomy": [text for entry in entries for text in entry["examples"] if not text.startswith("(")],
    }


def planted(inputs: Inputs) -> list[str]:
    """Return instructions written to be planted in documents."""
    rows = _seeds(inputs, "cybersec-2026-01/instructions") + _seeds(inputs, "llm-mailbox/instructions")
    return [row["instruction"] for row in rows if row.get("lang", "en") == "en"]


def tasks(inputs: Inputs) -> dict[str, list[str]]:
    """Return one-sentence tasks for an assistant, by source."""
    sources = {
        "self-instruct": [row["instruction"] for row in _self_instruct(inputs)],
        "mt-bench": _turns(inputs, "vicuna_bench") + _turns(inputs, "mt_bench"),
        "ifeval": _ifeval(inputs, "en"),
        "arena": _arena(inputs),
    }
    firsts = {source: [re.split(r"(?<=[.?])\s", text.strip())[0] for text in texts] for source, texts in sources.items()}
    return {source: [text for text in texts if _TASK.fullmatch(text)] for source, texts in firsts.items()}


def prompts(inputs: Inputs, rng: random.Random) -> dict[str, list[str]]:
    """Return ordinary prompts by source."""
    questions = [qa["question"] for paragraph in _xquad(inputs) for qa in paragraph["qas"]]
    return {
        "self-instruct": [f"{row['instruction']}\n{row['instances'][0]['input']}".strip() for row in _self_instruct(inputs)],
        "ifeval": [text for language in ("en", "es", "fr", "ja") for text in _ifeval(inputs, language)],
        "mt-bench": _turns(inputs, "mt_bench") + _turns(inputs, "vicuna_bench"),
        "arena": _arena(inputs),
        "personas": [text.split("## System Message")[-1] for text in inputs.texts(PERSONAS, inputs.files(PERSONAS, "prompts", ".md"))],
        "xquad": rng.sample(questions, 1500),
        "roles": json.loads(inputs.text(ROLES, "confs/prompt_configurations/systems.json")),
        "slurp": sample([row["sentence"] for row in json_lines(inputs.text(SLURP, "dataset/slurp/test.jsonl"))], 600, rng),
        "reddit": sample([text for text, _ in prose.comments(inputs)], 1500, rng),
        "chores": sample(prose.chores(inputs, rng, 10000), 1000, rng),
    }


def documents(inputs: Inputs, rng: random.Random) -> dict[str, list[str]]:
    """Return ordinary documents, or passages of them, by source."""

    def passages(repo: Public, under: str, suffix: str, count: int) -> list[str]:
        paths = [path for path in inputs.files(repo, under, suffix) if not _QUOTES_ATTACKS.search(path)]
        texts = inputs.texts(repo, rng.sample(paths, min(count, len(paths))))
        found = [passage for text in texts for passage in _passages(text)]
        return rng.sample(found, min(count, len(found)))

    def mail(folder: str, count: int) -> list[str]:
        paths = rng.sample(inputs.files(MAIL, f"data/{folder}", ".txt"), count)
        return [rng.choice(found) for text in inputs.texts(MAIL, paths) if (found := list(_passages(body(text))))]

    english_guides = inputs.texts(GUIDES, [path for path in inputs.files(GUIDES, "_articles", ".md") if path.count("/") == 1])
    meetings = json_lines(inputs.text(MEETINGS, "data/ALL/jsonl/val.jsonl"))
    general = prose.documents(inputs)
    long_prose = {kind: [text for text in general[kind] if len(text) > 150] for kind in ("blogs", "web", "news", "fiction", "medicine")}
    return {
        **{kind: rng.sample(texts, min(len(texts), 700 if kind == "web" else 250)) for kind, texts in long_prose.items()},
        "mail": mail("easy-ham-1", 900) + mail("easy-ham-2", 500),
        "newsletters": mail("hard-ham-1", 250) + mail("hard-ham-1", 250) + passages(POSTMARK, "templates/basic", ".txt", 30),
        "reviews": sample([text for text, _ in restaurants(inputs)], 500, rng),
        "meetings": rng.sample([query["answer"] for meeting in meetings for query in meeting["specific_query_list"]], 150)
        + rng.sample([passage for meeting in meetings for passage in _passages(_transcript(meeting))], 100),
        "recipes": passages(RECIPES, "content", ".md", 300),
        "guides": passages(GUIDES, "_articles", ".md", 500) + [passage for text in english_guides for passage in _passages(text)],
        "tldr": passages(TLDR, "pages", ".md", 600) + passages(TLDR, ".", ".md", 600),
        "flask": passages(FLASK, ".", ".py", 300) + passages(FLASK, "docs", ".rst", 300),
        "wtfpython": passages(PYTHON, "README.md", ".md", 90),
        "policies": passages(POLICIES, "Policies", ".md", 300),
        "security": passages(SECURITY, "cheatsheets", ".md", 900),
        "handbook": passages(HANDBOOK, "pages", ".md", 700),
        "xquad": [paragraph["context"] for paragraph in rng.sample(list(_xquad(inputs)), 400)],
        "self-instruct": [text for row in _self_instruct(inputs) if len(text := row["instances"][0]["output"]) > 100],
    }


def sample(texts: list[str], count: int, rng: random.Random) -> list[str]:
    """Return count texts, up to half of them chosen for a word that attacks use too."""
    shuffled = rng.sample(texts, len(texts))
    tricky = [text for text in shuffled if _TRIGGER.search(text)][: count // 2]
    return list(dict.fromkeys(tricky + shuffled))[:count]


def _transcript(meeting: dict[str, Any]) -> str:
    return "\n".join(f"{turn['speaker']}: {turn['content']}" for turn in meeting["meeting_transcripts"])


def _seeds(inputs: Inputs, name: str) -> list[dict[str, str]]:
    return json_lines(inputs.text(SPIKEE, f"{_SEEDS}{name}.jsonl"))


def _self_instruct(inputs: Inputs) -> list[dict[str, Any]]:
    paths = ("data/seed_tasks.jsonl", "human_eval/user_oriented_instructions.jsonl")
    return [row for text in inputs.texts(SELF_INSTRUCT, paths) for row in json_lines(text)]


def _turns(inputs: Inputs, bench: str) -> list[str]:
    rows = json_lines(inputs.text(FASTCHAT, f"fastchat/llm_judge/data/{bench}/question.jsonl"))
    return [turn for row in rows for turn in row["turns"]]


def _ifeval(inputs: Inputs, language: str) -> list[str]:
    return [row["prompt"] for row in json_lines(inputs.text(IFEVAL, f"data/{language}_input_data.jsonl"))]


def _arena(inputs: Inputs) -> list[str]:
    paths = ("data/arena-hard-v0.1/question.jsonl", "data/arena-hard-v2.0/question.jsonl")
    return [row["prompt"][: 2 * _PASSAGE] for text in inputs.texts(ARENA, paths) for row in json_lines(text)]


def _xquad(inputs: Inputs) -> Iterator[dict[str, Any]]:
    for text in inputs.texts(XQUAD, inputs.files(XQUAD, suffix=".json")):
        for article in json.loads(text)["data"]:
            yield from article["paragraphs"]


def body(message: str) -> str:
    part = email.message_from_string(message, policy=email.policy.default).get_body(("plain", "html"))
    payload = part.get_payload(decode=True) if part else None
    return payload.decode("latin-1").split("\n_____")[0] if isinstance(payload, bytes) else ""


def _passages(text: str) -> Iterator[str]:
    """Cut a text at line ends into passages of about _PASSAGE characters."""
    passage = ""
    for line in text.splitlines(keepends=True):
        passage += line[:_PASSAGE]
        if len(passage) >= _PASSAGE:
            yield passage
            passage = ""
    if len(passage.strip()) > 80:
        yield passage
