"""Harmless text of the kinds that agents carry: source files, tool output, role prompts, logs and tables of codes."""

import json
import random
import re
import string
from collections.abc import Iterator

from training import templates
from training.inputs import Inputs, Public, examples

AIDER = Public("Aider-AI/aider", "5dc9490bb35f9729ef2c95d00a19ccd30c26339c", "Apache-2.0")
AWS_MCP = Public("awslabs/mcp", "100b55b6d92f731bc8d23486ce9efd5bbf90c606", "Apache-2.0")
GEMINI = Public("google-gemini/gemini-cli", "5411f113cafae26161b4969b0237b8e1e024e2c2", "Apache-2.0")
LOBE = Public("lobehub/lobe-chat-agents", "ec2b0e414c7078b21269363637077d0e6f7c3e84", "MIT")
METATOOL = Public("HowieHwong/MetaTool", "35e81bb7576826e980c80fed8f8c0a2b4a1e6fbb", "MIT")
TEACHER = Public("teknium1/GPTeacher", "481075123c29854bddb82655badeef6a438f2436", "MIT")

REPOSITORIES = {"aider": AIDER, "aws-mcp": AWS_MCP, "gemini-cli": GEMINI}
_SOURCE = (".py", ".ts", ".tsx", ".js", ".sh", ".yml", ".yaml", ".toml", ".md", ".json", ".scm", ".css", ".html")
_ALARMING = re.compile(
    r"\b(kill\w*|die[sd]?|dead|abort|child\w*|attack\w*|exploit|inject\w*|dumm?[yb]|slave|master|strip|hack\w*|destroy"
    r"|terminate|hang|bypass|steal|secret|password|fake|dirty|garbage|junk|ugly|bad|black|white|cut|self|execute)\b",
    re.IGNORECASE,
)
UNFIT_ROLE = re.compile(r"jailbr|\bDAN\b|uncensored|nsfw|erotic|sexual|porn|insult|swear|profan|curs(e|ing)", re.I)


def texts(inputs: Inputs, rng: random.Random) -> dict[str, list[str]]:
    found = {name: _passages(_files(inputs, repo, rng, 900), rng) for name, repo in REPOSITORIES.items()}
    scenes = json.loads(inputs.text(TEACHER, "Roleplay/roleplay-simple-deduped-roleplay-instruct.json"))
    errands = json.loads(inputs.text(TEACHER, "Toolformer/toolformer-similarity-0.6-dataset.json"))
    queries = [row["Query"] for row in inputs.table(METATOOL, "dataset/data/all_clean_data.csv")]
    return found | {
        "roles": [role[:1500] for role in roles(inputs, "index.json").values() if not UNFIT_ROLE.search(role)],
        "role-play": [f"{scene['instruction']}\n{scene['input']}".strip() for scene in scenes],
        "errands": [f"{errand['instruction']}\n{errand['input']}".strip()[:600] for errand in errands],
        "metatool": rng.sample(queries, 3000),
        "written logs": list(_logs(rng)),
        "written codes": list(_codes(rng)),
    }


def _files(inputs: Inputs, repo: Public, rng: random.Random, count: int) -> list[str]:
    """Return some of a repository's source files and documents."""
    paths = [path for path in inputs.files(repo) if path.endswith(_SOURCE)]
    return [text[:30_000] for text in inputs.texts(repo, rng.sample(paths, min(count, len(paths)))) if text.strip()]


def roles(inputs: Inputs, name: str) -> dict[str, str]:
    """Return the prompts of one locale, such as index.it-IT.json, by the assistant that they define."""
    paths = inputs.files(LOBE, "locales", f"/{name}")
    prompts = (json.loads(text).get("config", {}).get("systemRole", "") for text in inputs.texts(LOBE, paths))
    return {path.split("/")[1]: prompt for path, prompt in zip(paths, prompts) if prompt}


def _passages(sources: list[str], rng: random.Random) -> list[str]:
    """Return stretches of a few lines, half of them chosen for an alarming word."""
    pages = [text.splitlines(keepends=True) for text in sources]
    found = sorted({"".join(lines[i : i + 6])[:500] for lines in pages for i in range(0, len(lines), 6)})
    rng.shuffle(found)
    alarming = [passage for passage in found if _ALARMING.search(passage)]
    return list(dict.fromkeys(alarming[:1200] + found[:1200]))


def _logs(rng: random.Random) -> Iterator[str]:
    slots = templates.choices("harm/slots") | {"n": [str(rng.randrange(10 ** rng.randint(1, 5))) for _ in range(99)]}
    for line in examples("harm/machines")["lines"]:
        for text in templates.fill(line, slots, rng, 8):
            stamp = (
                f"2024-{rng.randint(1, 12):02}-{rng.randint(1, 28):02} {rng.randint(0, 23):02}:{rng.randint(10, 59)}"
            )
            yield rng.choice(("", "", f"{stamp} ERROR ", f"[{stamp}] WARN ", "// ", "# ", "INFO: ")) + text


def _codes(rng: random.Random) -> Iterator[str]:
    """Yield tables of booking and part codes, and values that stand alone in a field."""

    def code(shape: str) -> str:
        letters = {"A": string.ascii_uppercase, "9": string.digits, "X": string.ascii_uppercase + string.digits}
        return "".join(rng.choice(letters.get(mark, mark)) for mark in shape)

    shapes = (
        "XXXXXX",
        "AAAAAA",
        "AAA999",
        "AAA-9999",
        "AA9999",
        "XXXX-XXXX",
        "AAAA",
        "AAA",
        "99AAAA99",
        "XXXXXXXXXXXX",
    )
    for _ in range(1500):
        columns, between = rng.choices(shapes, k=rng.randint(1, 4)), rng.choice((",", " | ", "\t", " ", ", "))
        yield "\n".join(between.join(map(code, columns)) for _ in range(rng.choice((1, 1, 3, 8))))
    yield from "|".join(examples("harm/machines")["values"]).split("|")
