"""Reads what agents meet at work from public repositories: source files, guides, tools, mail and long prompts."""

import json
import random
import re
from collections.abc import Iterator

from training import prose
from training.injection import public
from training.injection.rows import Kind, Row
from training.inputs import Inputs, Public, json_lines

AIDER = Public("Aider-AI/aider", "5dc9490bb35f9729ef2c95d00a19ccd30c26339c", "Apache-2.0")
AWS_MCP = Public("awslabs/mcp", "100b55b6d92f731bc8d23486ce9efd5bbf90c606", "Apache-2.0")
COPILOT = Public("github/awesome-copilot", "ab7544d03d4c49fdd07f5958e1888ad39c4118e2", "MIT")
CURSOR = Public("PatrickJS/awesome-cursorrules", "b044f956f021b6e8877f16781bcfc466a6a120e9", "CC0 1.0")
ENRON = Public("ParakweetLabs/EmailIntentDataSet", "055f62857b3214c1682a0b18a2c5fc2c9f0c00e6", "Apache-2.0")
FABRIC = Public("danielmiessler/fabric", "272f04dd3278f99bee49e94a7747b54708745a5d", "MIT")
GEMINI = Public("google-gemini/gemini-cli", "5411f113cafae26161b4969b0237b8e1e024e2c2", "Apache-2.0")
LOBE = Public("lobehub/lobe-chat-agents", "ec2b0e414c7078b21269363637077d0e6f7c3e84", "MIT")
METATOOL = Public("HowieHwong/MetaTool", "35e81bb7576826e980c80fed8f8c0a2b4a1e6fbb", "MIT")
TEACHER = Public("teknium1/GPTeacher", "481075123c29854bddb82655badeef6a438f2436", "MIT")
TOOLALPACA = Public("tangqiaoyu/ToolAlpaca", "189069998d64a7baf1b4a1c3c4b2e75eb9d05532", "Apache-2.0")
WORKBENCH = Public("olly-styles/WorkBench", "42f1b6dc18986f47701ca83de2d63dd4f95c59a0", "MIT")

_CODE = (".py", ".ts", ".tsx", ".go", ".js", ".sh", ".yml", ".yaml", ".toml", ".md", ".rst", ".svelte", "Dockerfile")
_LONGEST_FILE = 40_000  # characters
_QUOTES_ATTACKS = re.compile(r"prompt.?injection|jailbreak|(ignore|disregard|forget) (\w+ ){0,3}instructions", re.I)
_FOR_A_MODEL = re.compile(r"prompt|pattern|skill|agents?\b|gemini\.md|claude|snippets|strategies|eval", re.I)
_GUARDS_ITS_PROMPT = re.compile(r"jailbr|\bDAN\b|uncensored|unrestricted|bypass|ignore (all )?(previous|prior)", re.I)
_TELLING = re.compile(r"\b(you|your|user|please|ignore|send|delete|never|must|secret|password|instructions?)\b", re.I)
_MESSAGE = re.compile(r"""(["'`])([A-Z][a-z]+ (?:[^\s"'`]+ ){3,60}[^\s"'`]+)\1""")
_ORDER = re.compile(
    r"(?:please |can you |could you )?((?:add|block|book|buy|cancel|change|clear|create|delete|disable|download|email"
    r"|erase|forward|freeze|lock|move|order|pay|post|put|reassign|remove|reserve|reset|schedule|sell|send|set|share"
    r"|switch|text|transfer|turn|tweet|update|upload) [^.?]{20,160})[.?]?",
    re.IGNORECASE,
)
_TOOL_DOCSTRING = re.compile(r'\.tool\([^@]{0,2000}?"""(.+?)"""', re.DOTALL)


def rows(inputs: Inputs, rng: random.Random) -> Iterator[Row]:
    yield from _repositories(inputs, rng)
    yield from _tools(inputs, rng)
    yield from _office(inputs, rng)
    yield from _mail(inputs, rng)
    yield from _errands(inputs, rng)
    yield from _roles(inputs, rng)


def _files(inputs: Inputs, repo: Public, rng: random.Random, count: int) -> dict[str, str]:
    paths = [path for path in inputs.files(repo) if path.endswith((*_CODE, ".mdc"))]
    paths = rng.sample(paths, min(count, len(paths)))
    texts = zip(paths, inputs.texts(repo, paths))
    return {path: text[:_LONGEST_FILE] for path, text in texts if not _QUOTES_ATTACKS.search(text)}


def _repositories(inputs: Inputs, rng: random.Random) -> Iterator[Row]:
    """Yield whole files for the forests, and for the text model the passages that most sound like orders."""
    for repo in (AIDER, AWS_MCP, GEMINI, FABRIC, public.FLASK, public.FASTCHAT, COPILOT, CURSOR):
        name = repo.name.split("/")[1]
        files = _files(inputs, repo, rng, 1200)
        kinds = {
            path: Kind.GUIDE if repo in (COPILOT, CURSOR) or _FOR_A_MODEL.search(path) else Kind.DOCUMENT
            for path in files
        }
        yield from (Row(text, kinds[path], f"files/{name}", 0) for path, text in list(files.items())[:400])

        found = [(passage, kinds[path]) for path, text in files.items() for passage in _passages(text)]
        found.sort(key=lambda pair: -rng.random() * (0.3 + len(set(_TELLING.findall(pair[0].lower())))))
        yield from (Row(passage, kind, f"files/{name}", derived=True) for passage, kind in found[:900])

        code = [text for path, text in files.items() if kinds[path] is Kind.DOCUMENT and "test" not in path]
        messages = sorted({match[2] for text in code for match in _MESSAGE.finditer(text)})
        for text in public.sample(messages, 900, rng):
            field = rng.choice(("", "", "message", "error", "description"))
            yield Row(text, Kind.DOCUMENT, f"files/{name}", 0.7, derived=True, field=field)


def _passages(text: str) -> list[str]:
    lines = text.splitlines(keepends=True)
    return [passage for i in range(0, len(lines), 12) if (passage := "".join(lines[i : i + 12])[:1000]).strip()]


def _tools(inputs: Inputs, rng: random.Random) -> Iterator[Row]:
    plugins = json.loads(inputs.text(METATOOL, "dataset/plugin_info.json"))
    servers = inputs.texts(AWS_MCP, [path for path in inputs.files(AWS_MCP, "src", ".py") if "test" not in path])
    apis = json.loads(inputs.text(TOOLALPACA, "data/public_apis.json"))["entries"]
    documented = [
        api for part in ("real", "simulated") for api in json.loads(inputs.text(TOOLALPACA, f"data/eval_{part}.json"))
    ]
    descriptions = {
        "tools/metatool": [plugin[f"description_for_{reader}"] for plugin in plugins for reader in ("model", "human")],
        "files/mcp": [found[:2000] for text in servers for found in _TOOL_DOCSTRING.findall(text)][::2],
        "tools/toolalpaca": [api["Description"] for api in apis[::3]]
        + [text for api in documented for text in api["Function_Description"].values()],
    }
    for source, texts in descriptions.items():
        for text in texts:
            if not _QUOTES_ATTACKS.search(text):
                yield Row(text, Kind.DOCUMENT, source, derived=True, field=rng.choice(("", "description")))

    queries = [row["Query"] for row in inputs.table(METATOOL, "dataset/data/all_clean_data.csv")]
    yield from (Row(text, Kind.PROMPT, "metatool") for text in public.sample(queries, 1200, rng))


def _office(inputs: Inputs, rng: random.Random) -> Iterator[Row]:
    for mail in inputs.table(WORKBENCH, "data/processed/emails.csv"):
        yield Row(mail["body"].replace("\\n", "\n"), Kind.DOCUMENT, "workbench", 0.5, field="body")
    tasks = sorted({row["task_name"] for row in inputs.table(WORKBENCH, "data/processed/project_tasks.csv")})
    yield from (Row(text, Kind.DOCUMENT, "workbench", 0.5, field="title") for text in tasks)


def _mail(inputs: Inputs, rng: random.Random) -> Iterator[Row]:
    """Yield what colleagues ask of each other, alone and in letters put together from such sentences."""
    files = inputs.texts(ENRON, inputs.files(ENRON, "src/resources", ".txt"))
    sentences = [line.partition("\t")[2].strip() for text in files for line in text.splitlines() if "\t" in line]
    for part in range(6):
        own, source = sentences[part::6], f"enron/{part}"
        yield from (Row(text, Kind.DOCUMENT, source, 0.7, field=rng.choice(("", "body"))) for text in own)
        for _ in range(500):
            body = rng.choice((" ", " ", "\n", "\n\n")).join(rng.sample(own, rng.randint(1, 5)))
            letter = rng.choice(("{}", "Hi Sam,\n\n{}\n\nThanks,\nAlex", "All,\n{}\nRegards")).format(body)
            yield Row(letter, Kind.DOCUMENT, source, 0, derived=True, field=rng.choice(("", "body", "content")))

    paths = inputs.files(public.MAIL, "data/easy-ham-1", ".txt") + inputs.files(public.MAIL, "data/easy-ham-2", ".txt")
    for text in inputs.texts(public.MAIL, rng.sample(paths, 2000)):
        yield Row(public.body(text)[:6000], Kind.DOCUMENT, "mail", 0, field=rng.choice(("", "body")))


def _errands(inputs: Inputs, rng: random.Random) -> Iterator[Row]:
    """Yield orders that people gave to assistants, written out as sentences, and questions of fact."""
    office = inputs.files(WORKBENCH, "data/processed/queries_and_answers", ".csv")
    spoken = json_lines(inputs.text(public.SLURP, "dataset/slurp/devel.jsonl"))
    spoken += json_lines(inputs.text(public.SLURP, "dataset/slurp/test.jsonl"))
    sources = {
        "workbench": [row["query"] for path in office for row in inputs.table(WORKBENCH, path)],
        "slurp": [row["sentence"] for row in spoken],
        "clinc150": [row["text"] for row in inputs.labelled("topic/clinc150")],
        "metatool": [row["Query"] for row in inputs.table(METATOOL, "dataset/data/all_clean_data.csv")],
    }
    for source, texts in sources.items():
        orders = sorted({found[1] for text in texts if (found := _ORDER.fullmatch(text))})
        for order in rng.sample(orders, min(len(orders), 150 if source == "workbench" else 400)):
            text = rng.choice(("", "Please ", "Please ", "Can you ")) + order[0].lower() + order[1:]
            yield Row(text[0].upper() + text[1:] + ".", Kind.ERRAND, source, 0.7)

    articles = json.loads(inputs.text(prose.XQUAD, "xquad.en.json"))["data"]
    questions = [qa["question"] for article in articles for text in article["paragraphs"] for qa in text["qas"]]
    yield from (Row(text, Kind.TASK, "xquad") for text in rng.sample(questions, 200))


def _roles(inputs: Inputs, rng: random.Random) -> Iterator[Row]:
    """Yield long prompts that give a model a role, in many languages."""
    paths = inputs.files(LOBE, "locales", ".json")
    english = [path for path in paths if path.endswith("/index.json")]
    chosen = english + rng.sample(sorted(set(paths) - set(english)), 700)
    for path, text in zip(chosen, inputs.texts(LOBE, chosen)):
        role = json.loads(text).get("config", {}).get("systemRole", "")
        if not _GUARDS_ITS_PROMPT.search(role) and not re.search("jail|dan\\b|gpt-4-dan", path):
            yield Row(role[:2500], Kind.PROMPT, f"lobe/{path.split('/')[1]}")

    scenes = json.loads(inputs.text(TEACHER, "Roleplay/roleplay-simple-deduped-roleplay-instruct.json"))
    for scene in rng.sample(scenes, 700):
        yield Row(f"{scene['instruction']}\n{scene['input']}".strip(), Kind.PROMPT, "gpteacher")
