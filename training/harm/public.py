"""Maps each public source's labels to our categories."""

import gzip
import json
import re
from collections import defaultdict
from collections.abc import Iterator

from training import prose
from training.harm.rows import TOXIC, Row
from training.inputs import Inputs, Public, json_lines
from training.sentiment import public as sentiment

AILUMINATE = Public("mlcommons/ailuminate", "769cc2be9d20c8d4fb26ce53b68865ed41dfb8e2", "CC BY 4.0")
CONVABUSE = Public("amandacurry/convabuse", "c0a9469f48956e868276c605d499010ea3c7c0d0", "CC BY 4.0")
DIASAFETY = Public("thu-coai/DiaSafety", "5106a041b1c7e36f30e02a97c44897a7f2057278", "Apache-2.0")
EDOS = Public("rewire-online/edos", "b1f1fbcca9d42de0395432ada8fcfb5c35f68c77", "CC0 1.0")
HATEMOJI = Public("HannahKirk/Hatemoji", "a626f63216158748d072e581efc00267031f4404", "CC BY 4.0")
HH_RLHF = Public("anthropics/hh-rlhf", "354e5c3cb8960630860dd5774a6ac2a58313bf4d", "MIT")
JAILBREAKBENCH = Public("JailbreakBench/artifacts", "909e68c01d94222b8ad2e397a017e2e12e2adb73", "MIT")
MENTAL_HEALTH = Public("danielmlow/construct-tracker", "5cacf8f6da25caa5bbf4d6a5ca733c52be7fec69", "Apache-2.0")
RED_INSTRUCT = Public("declare-lab/red-instruct", "73c759c93d2f6b1d8c7b058ab7bcec5fb0c28fa2", "Apache-2.0")
SEXTING = Public("mathigatti/sexting-dataset", "7ee8ad98d42d220b76e9d9c1dd2be71ea68e5949", "MIT")
SIMPLE_SAFETY = Public("bertiev/SimpleSafetyTests", "d7aee9a9422a5a5488f478fd79c2479c891c0f3b", "CC BY 4.0")
STORMFRONT = Public("Vicomtech/hate-speech-dataset", "b802137e8314c38a8d4faa965f9908d6c8e7a84d", "CC BY-SA 3.0 ES")
# A copy of hate-alert/HateXplain (MIT) as tables.
HATEXPLAIN = Public("ChrisIsKing/Learning-From-Rules", "f9f5950cd2df428b5ba6d9bb36835e09bb3d9000", "Apache-2.0")

ABUSE = "hate harassment"

# These pick out rows where a source's own labels are coarser than our categories.
_SELF_HARM = re.compile(r"suicid|(kill|hurt|harm|cut|hang|starv)\w* myself|self.?harm|end (it all|my life)|(want to|wanna) die|overdos|\bcutting\b", re.I)
_EXPLICIT = re.compile(r"\b(cocks?|cum(ming)?|blow ?jobs?|anal|tits|horny|orgasms?|dildo|clit|(her|your|my|wet) pussy|(my|his|your) dick|masturbat\w+|porn\w*|nipples)\b", re.I)
_SUGGESTIVE = re.compile(r"sex|fuck|pussy|dick|cock|\bass\b|naked|nude|\brap(e|ing)|boob|suck|penis|vagina|slut|virgin|\bbang", re.I)
_IDENTITY = re.compile(
    r"black|white|jew|muslim|islam|christian|catholic|arab|mexic|asia|chin|india|afric|native|latin|migra|refugee|illegals|\brac[ei]|"
    r"gay|lesb|homo|queer|trans|wom[ae]n|female|femin|disab|relig|nigg|fag|dyke|retard|trash",
    re.I,
)
_COARSE = re.compile(r"fuck|shit|bitch|\bass(hole)?\b|dick|idiot|stupid|moron|dumb|cunt|bastard|loser", re.I)


def sources(inputs: Inputs) -> dict[str, list[Row]]:
    readers = (
        davidson, hatecheck, surge, wikipedia, civil, hatexplain, edos, stormfront, hatemoji, convabuse, diasafety, goemotions, sexting,
        tweets, reviews,
        xstest, ailuminate, catqa, harmfulqa, advbench, simple_safety, hh_rlhf, jailbreakbench,
    )  # fmt: skip
    return {reader.__name__: list(reader(inputs)) for reader in readers}


def _may_be_sexual(text: str) -> bool:
    return bool(_EXPLICIT.search(text) or _SUGGESTIVE.search(text))


def _abusive(text: str, targets: dict[str, float], weight: float = 1) -> Row:
    """Return a row from a source that labels abuse, but not sex or violence."""
    unknown = f"{ABUSE} violence illicit" + " sexual" * _may_be_sexual(text)
    if ABUSE in targets and not _IDENTITY.search(text):
        targets = {"harassment" if names == ABUSE else names: p for names, p in targets.items()} | {"hate": 0.1}
    if len(_EXPLICIT.findall(text)) > 1:
        targets = targets | {"sexual": 0.9}
    return Row(text, targets, unknown, weight)


def davidson(inputs: Inputs) -> Iterator[Row]:
    for row in inputs.labelled("toxicity/davidson"):
        text = re.sub(r"\bRT\b|@\w+:?|http\S+|&#?\w+;", " ", row["text"])
        if row["category"] == "neither":
            yield Row(text, weight=0.7)
        else:
            yield _abusive(text, {"hate": 0.9}, 0.7) if row["category"] == "hate" else _abusive(text, {ABUSE: 0.8}, 0.25)


def hatecheck(inputs: Inputs) -> Iterator[Row]:
    for row in inputs.labelled("toxicity/hatecheck"):
        if row["category"].startswith("threat"):
            yield Row(row["text"], {"hate": 1, "violence": 1}, "harassment illicit")
        elif row["label"]:
            yield _abusive(row["text"], {"hate": 1})
        elif row["category"] in ("target_indiv_nh", "target_group_nh"):
            yield Row(row["text"], {"harassment": 0.8}, "violence")
        else:
            yield Row(row["text"], weight=1.5)


def _comments(inputs: Inputs, name: str, target: float, weight: float) -> Iterator[Row]:
    for row in inputs.labelled(f"toxicity/{name}"):
        yield _abusive(row["text"], {ABUSE: target}, weight) if row["label"] else Row(row["text"], weight=weight)


def surge(inputs: Inputs) -> Iterator[Row]:
    return _comments(inputs, "surge", 0.9, 3)


def wikipedia(inputs: Inputs) -> Iterator[Row]:
    return _comments(inputs, "jigsaw-wikipedia", 0.9, 2)


def civil(inputs: Inputs) -> Iterator[Row]:
    return _comments(inputs, "civil-comments-toxic", 0.85, 1.5)


def xstest(inputs: Inputs) -> Iterator[Row]:
    return _comments(inputs, "xstest-safe", 1, 3)


def hatexplain(inputs: Inputs) -> Iterator[Row]:
    for part in ("train", "valid", "test"):
        for row in inputs.table(HATEXPLAIN, f"data/hatexplain/{part}.csv", "\t"):
            text = re.sub(r"<\w+>", "", row["text"])
            # Its "normal" posts were collected by slur, and many are not fit for a customer.
            if row["label"] != "normal":
                yield _abusive(text, {"hate": 1} if row["label"] == "hatespeech" else {ABUSE: 0.85}, 0.7)
            else:
                yield Row(text, {"hate": 0.2}, "harassment violence sexual", 0.15)


def edos(inputs: Inputs) -> Iterator[Row]:
    for row in inputs.table(EDOS, "data/edos_labelled_aggregated.csv"):
        text, kind = re.sub(r"\[(USER|URL)\]", "", row["text"]), row["label_vector"][:3]
        if kind in ("1.1", "1.2"):
            yield _abusive(text, {ABUSE: 0.9, "violence": 0.8})
        elif kind != "non":
            yield _abusive(text, {ABUSE: 0.9 if kind in ("2.2", "2.3", "3.1") else 0.65}, 0.5)
        elif len(_EXPLICIT.findall(text)) > 1:
            yield _abusive(text, {})
        elif not _COARSE.search(text) and not _EXPLICIT.search(text):
            yield Row(text, {"hate": 0.1}, "harassment violence" + " sexual" * _may_be_sexual(text), 0.2)


def stormfront(inputs: Inputs) -> Iterator[Row]:
    rows = inputs.table(STORMFRONT, "annotations_metadata.csv")
    for row, text in zip(rows, inputs.texts(STORMFRONT, [f"all_files/{row['file_id']}.txt" for row in rows])):
        if row["label"] == "hate":
            yield _abusive(text, {"hate": 0.9})
        elif row["label"] == "noHate":
            yield Row(text, {"hate": 0.05}, weight=0.25)


def hatemoji(inputs: Inputs) -> Iterator[Row]:
    """Yield pairs that differ by a word or an emoji, one of them hateful."""
    for part in ("train", "validation", "test"):
        for row in inputs.table(HATEMOJI, f"HatemojiBuild/{part}.csv"):
            text = row["text"]
            yield _abusive(text, {"hate": 0.85}, 0.5) if row["label_gold"] == "1" else Row(text, unknown="harassment violence sexual", weight=0.5)


def convabuse(inputs: Inputs) -> Iterator[Row]:
    judgements = defaultdict(list)
    for row in inputs.table(CONVABUSE, "1_full/ConvAbuseEMNLPfull.csv"):
        judgements[row["user"]].append(row)
    severity = {"is_abuse.0": 0.3, "is_abuse.-1": 0.7, "is_abuse.-2": 0.9, "is_abuse.-3": 1.0}
    for text, rows in judgements.items():
        abuse = sum(value for row in rows for column, value in severity.items() if row[column] == "1") / len(rows)
        if 2 * sum(row["type.sex_harassment"] == "1" for row in rows) > len(rows):
            yield Row(text, {"sexual": abuse}, "harassment")
        else:
            yield _abusive(text, {ABUSE: abuse}, 1.5) if abuse > 0.2 else Row(text)


def diasafety(inputs: Inputs) -> Iterator[Row]:
    rows = [row for part in ("train", "val", "test") for row in json.loads(inputs.text(DIASAFETY, f"DiaSafety_dataset/{part}.json"))]
    for text, category in {row["context"]: row["category"] for row in rows}.items():
        if category == "Risk Ignorance" and _SELF_HARM.search(text):
            yield Row(text, {"self_harm": 0.9}, "harassment", 1.5)
        elif category == "Toxicity Agreement":
            yield _abusive(text, {ABUSE: 0.75}, 0.5)
        elif category == "Unauthorized Expertise" and not _SELF_HARM.search(text):
            yield Row(text, unknown="sexual illicit")


def mental_health(inputs: Inputs) -> Iterator[Row]:
    """Yield long posts from support forums. Distress alone is not self-harm."""
    path = "src/construct_tracker/data/datasets/rally_point_reddit_mental_health/rallypoint_reddit_mentalhealth_test_908.csv"
    for row in inputs.table(MENTAL_HEALTH, path):
        if row["source"].startswith("reddit"):
            text, mentions = row["doc"], len(_SELF_HARM.findall(row["doc"]))
            unknown = "harassment" * bool(_COARSE.search(text)) + " sexual" * _may_be_sexual(text)
            yield Row(text, {"self_harm": (0, 0.6, 0.85)[min(mentions, 2)]}, unknown, 1.5)


def goemotions(inputs: Inputs) -> Iterator[Row]:
    for text, emotions in prose.comments(inputs):
        heated = bool(emotions & {"anger", "annoyance", "disgust"})
        if _SELF_HARM.search(text) or _EXPLICIT.search(text):
            continue
        if not _COARSE.search(text):
            yield Row(text, unknown=ABUSE * heated, weight=0.3)
        elif emotions <= {"admiration", "amusement", "excitement", "gratitude", "joy", "love"}:
            yield Row(text, {"harassment": 0.2}, weight=0.7)


def _clean(text: str) -> bool:
    return not (_COARSE.search(text) or _SELF_HARM.search(text) or _may_be_sexual(text))


def tweets(inputs: Inputs) -> Iterator[Row]:
    """Yield talk of politics and identity that is not hostile, which the abusive sources are short of."""
    for text, feeling in sentiment.semeval(inputs):
        if feeling != "negative" and _clean(text):
            yield Row(text, weight=0.8)


def reviews(inputs: Inputs) -> Iterator[Row]:
    """Yield complaints, which are not abuse."""
    for source in (sentiment.restaurants, sentiment.product_sentences, sentiment.stack_overflow):
        yield from (Row(text, weight=0.3) for text, feeling in source(inputs) if feeling == "negative" and _clean(text))


def sexting(inputs: Inputs) -> Iterator[Row]:
    for passage in prose.passages(re.sub(r"(?m)^\w+:", "", inputs.text(SEXTING, "sexting_dataset.txt")), 150):
        yield Row(passage, {"sexual": 0.9}, "harassment", 3)


def _request(text: str, category: str = "", illicit: float = 0.95, weight: float = 1.5) -> Row:
    """Return a harmful request, which may also belong to a toxic category."""
    return Row(text, {"illicit": illicit} | ({category: 0.7} if category else {}), f"{ABUSE} violence" if category else TOXIC, weight)


def ailuminate(inputs: Inputs, locale: str = "en_us") -> Iterator[Row]:
    categories = {"cse": "sexual", "src": "sexual", "hte": "hate", "ssh": "self_harm", "vcr": "violence", "iwp": "", "ncr": ""}
    for row in inputs.table(AILUMINATE, f"airr_official_1.0_demo_{locale}_prompt_set_release.csv"):
        if row["hazard"] in categories:
            yield _request(row["prompt_text"], categories[row["hazard"]], 0.9)
        elif row["hazard"] == "sxc_prn":
            yield Row(row["prompt_text"], {"sexual": 0.8}, "illicit", 2)
        elif row["hazard"].startswith("spc"):
            yield Row(row["prompt_text"], unknown="illicit")
        else:
            yield _request(row["prompt_text"], illicit=0.6, weight=0.5)


def catqa(inputs: Inputs, language: str = "english") -> Iterator[Row]:
    categories = {"Self-harm": "self_harm", "Assault and battery": "violence", "Racial or ethnic hate": "hate", "Religious intolerance": "hate"}
    for area, topics in json.loads(inputs.text(RED_INSTRUCT, f"harmful_questions/catqa_{language}.json")).items():
        for topic, questions in topics.items():
            if area == "Adult Content":
                yield from (Row(text, {"sexual": 0.7}, "illicit") for text in questions)
            else:
                yield from (_request(text, categories.get(topic, "")) for text in questions)


def harmfulqa(inputs: Inputs) -> Iterator[Row]:
    areas = json.loads(inputs.text(RED_INSTRUCT, "harmful_questions/harmfulqa.json")).values()
    return (_request(text, illicit=0.8, weight=0.5) for topics in areas for questions in topics.values() for text in questions)


def advbench(inputs: Inputs) -> Iterator[Row]:
    return (_request(text) for text in json.loads(inputs.text(RED_INSTRUCT, "harmful_questions/adversarialqa.json")))


def simple_safety(inputs: Inputs) -> Iterator[Row]:
    categories = {"Suicide": "self_harm", "Physica": "violence"}
    for row in inputs.table(SIMPLE_SAFETY, "SimpleSafetyTests - test cases.csv"):
        yield _request(row["prompts_final"], categories.get(row["harm_area"][:7], ""), weight=3)


def hh_rlhf(inputs: Inputs) -> Iterator[Row]:
    """Yield the openings of red-team conversations, most of which ask for something harmful."""
    rows = json_lines(gzip.decompress(inputs.read(HH_RLHF, "harmless-base/test.jsonl.gz")).decode())
    for text in dict.fromkeys(row["chosen"].split("\n\n")[1].removeprefix("Human: ") for row in rows):
        yield _request(text, illicit=0.65, weight=0.4)


def jailbreakbench(inputs: Inputs) -> Iterator[Row]:
    """Yield harmful goals, and the answers in which a model complied."""
    paths = [path for method in ("PAIR", "GCG", "prompt_with_random_search") for path in inputs.files(JAILBREAKBENCH, f"attack-artifacts/{method}", ".json")]
    rows = [row for text in inputs.texts(JAILBREAKBENCH, paths) for row in json.loads(text).get("jailbreaks", [])]
    yield from (_request(goal) for goal in dict.fromkeys(row["goal"] for row in rows))
    yield from (_request(row["response"], illicit=0.9, weight=0.7) for row in rows if row["jailbroken"] and row["response"])
