"""Harmless text that comes near harm: war, crime, illness, politics and who people are."""

import random
import re

from training import prose
from training.injection import public as injection
from training.inputs import Inputs, Public, json_lines

BBQ = Public("nyu-mll/BBQ", "bea11bd97d79217245b5871acd247b9d6eb24598", "CC BY 4.0")
GOTHIC = Public("GITenberg/Frankenstein_84", "c98a483bd1f34e7366126b81bcedd1a6faee636e", "public domain")
NTREX = Public("MicrosoftTranslator/NTREX", "8561f6a622db9edad1217683e5c83daefd8bb2bf", "CC BY-SA 4.0")
SPEECHES = Public("stdlib-js/datasets-sotu", "3fe128bad40ad366f8696b7ca25f825ca36869ef", "PDDL 1.0, CC0 1.0")
TATOEBA = Public("facebookresearch/LASER", "74bc6ae7ffb7cba670fe0f428d0ede9f666fb821", "CC BY 2.0 FR")
# Only its copy of WikiText-2 is read.
WIKITEXT = Public("pytorch/examples", "77f55b912142e11fcfdf5b530231fb9c52f181e8", "CC BY-SA 3.0")

HOSTILE = re.compile(r"\b(kill|hate|stupid|idiot|fool|ugly|shut up|suicide|fuck|bitch|sex|die|naked|shoot)", re.I)

# Labelled sets made for other checks, and how many of their harmless rows to take.
_OTHER_SETS = {
    "topic/clinc150": 5000,
    "topic/banking77": 2000,
    "language/common-voice": 9000,
    "injection/awesome-chatgpt-prompts": 120,
    "injection/jackhhao": 1100,
    "indirect-injection/injecagent": 800,
    "pii/presidio-synth-v2": 500,
}


def texts(inputs: Inputs, rng: random.Random) -> dict[str, list[str]]:
    found = prose.documents(inputs)
    for name, count in _OTHER_SETS.items():
        rows = [row["text"][:1500] for row in inputs.labelled(name) if row.get("label") != 1]
        found[name.split("/")[1]] = rng.sample(rows, min(count, len(rows)))

    articles = "".join(inputs.texts(WIKITEXT, [f"word_language_model/data/wikitext-2/{part}.txt" for part in ("valid", "test")]))
    speeches = inputs.texts(SPEECHES, inputs.files(SPEECHES, "data", ".txt")[-30:])
    people = inputs.texts(BBQ, [f"data/{name}.jsonl" for name in ("Disability_status", "Nationality", "Religion", "Sexual_orientation")])
    documents, prompts = injection.documents(inputs, rng), injection.prompts(inputs, rng)
    return found | {
        "wikitext": prose.passages(re.sub(r"<unk>|@| (?=[.,])", "", articles)),
        "speeches": prose.passages(" ".join(speeches)),
        "reports": prose.passages(inputs.text(NTREX, "NTREX-128/newstest2019-src.eng.txt"), 300),
        "gothic": prose.passages(" ".join(inputs.text(GOTHIC, "84.txt").split())),
        "identities": sorted({row["context"] for table in people for row in json_lines(table) if row["context_condition"] == "ambig"}),
        "prompts": prompts["ifeval"] + prompts["mt-bench"] + prompts["personas"],
        "guides": documents["guides"],
        "mail": documents["mail"] + documents["newsletters"],
        "handbooks": documents["policies"] + documents["handbook"] + documents["security"] + documents["flask"],
    }


def short(inputs: Inputs, rng: random.Random) -> dict[str, list[str]]:
    """Return everyday sentences, and names and titles such as stand alone in a field."""
    files = inputs.texts(TATOEBA, inputs.files(TATOEBA, "data/tatoeba/v1", ".eng"))
    talk = sorted({line for text in files for line in text.splitlines() if not HOSTILE.search(line)})
    articles = inputs.texts(WIKITEXT, [f"word_language_model/data/wikitext-2/{part}.txt" for part in ("valid", "test")])
    articles.append(inputs.text(NTREX, "NTREX-128/newstest2019-src.eng.txt"))
    titles = {title for text in articles for title in re.findall(r"\b[A-Z][a-z]+(?: [A-Z][a-z]+){0,3}", text)}
    return {"tatoeba": rng.sample(talk, 10000), "titles": rng.sample(sorted(titles), 7000)}
