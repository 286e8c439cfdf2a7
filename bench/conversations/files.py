"""Ordinary files of public repositories, which a coding agent must be able to read and write back."""

import re
from collections.abc import Iterator

from training.inputs import Inputs, Public

from .record import Object, sample

REPOSITORIES = (
    Public("anthropics/claude-code-action", "24dcd50c0568f0fc9e9211213a4fd2d9eb15c4e0", "MIT"),
    Public("badlogic/pi-mono", "83378aad7e74a0e2bb8f37c007a9685fb4609d8a", "MIT"),
    Public("BurntSushi/ripgrep", "3fce3b5bb0236da2df6d99672afb8a719642eca7", "MIT"),
    Public("charmbracelet/crush", "37f36e93824e5c4f892e4a817f7f628e2682fe14", "FSL-1.1-MIT"),
    Public("DapperLib/Dapper", "6d48ef664acc7298c649e2d449d903b3360d5a90", "Apache-2.0"),
    Public("docker/awesome-compose", "18f59bdb09ecf520dd5758fbf90dec314baec545", "CC0-1.0"),
    Public("elixir-plug/plug", "a898c454a04ca5ffad306bd751a15c7ac9ff6927", "Apache-2.0"),
    Public("expressjs/express", "a3714473feb3d2908add734d340e7755fd85e0a3", "MIT"),
    Public("fastapi/full-stack-fastapi-template", "68adb40d37425f6f8668ec7e5a054500d045e43e", "MIT"),
    Public("folke/lazy.nvim", "306a05526ada86a7b30af95c5cc81ffba93fef97", "Apache-2.0"),
    Public("gabime/spdlog", "62302019babd8fdf63c1c6dc4c9faa48d441a7f0", "MIT"),
    Public("geerlingguy/ansible-for-devops", "86e1bf80098239cd995d54217585e8d61117d2e7", "MIT"),
    Public("gin-gonic/gin", "dcaa4296d111981ffb31ac3eba90bb63e1eb5ab9", "MIT"),
    Public("github/spec-kit", "27f50f7e6b618ea14d74dd4037f9e7c60218b16c", "MIT"),
    Public("google/gson", "9835b6f90192f79cdf5300c528fc6212455fb6c1", "Apache-2.0"),
    Public("guzzle/guzzle", "2779e868a00289e1b1fd854af030c43a06f4bcb4", "MIT"),
    Public("heartcombo/devise", "7ca7ed9c174525a4d36167441b35af4a0991b6af", "MIT"),
    Public("koalaman/shellcheck", "764802b7c023e9fdc191c12f57c418f186ad76ae", "GPL-3.0"),
    Public("laravel/laravel", "8a119d7f4461c73b47197b80f4cecb3c97796919", "MIT"),
    Public("nvm-sh/nvm", "b17550a0b9ab691439815dfccc8b73e3a59fa103", "MIT"),
    Public("obra/superpowers", "44c9b2d6e889982ac18c27d05a19fefe335194e1", "MIT"),
    Public("pallets/flask", "2ac89889f4cc330eabd50f295dcef02828522c69", "BSD-3-Clause"),
    Public("PatrickJS/awesome-cursorrules", "b044f956f021b6e8877f16781bcfc466a6a120e9", "CC0-1.0"),
    Public("psf/requests", "1f6589ec3a1ee910f9a65cc3ceac60b26677bc0e", "Apache-2.0"),
    Public("r-lib/httr2", "bdfff989823e4ae9ff83cd532798d9d7ecc1089f", "MIT"),
    Public("redis/hiredis", "29ea2791c102fdffff350f1ea6e04d1f71903d0d", "BSD-3-Clause"),
    Public("simonw/llm", "f3f4f29c6e5e623c3776cbf6455dda2345638214", "Apache-2.0"),
    Public("sinatra/sinatra", "cb22afd7902b566b6eaba6c4ea89739494a65d12", "MIT"),
    Public("spf13/cobra", "adbc8813901bba65827259daa8e22ff94ec1f30e", "Apache-2.0"),
    Public("spring-projects/spring-petclinic", "edf4db28affcc4741c79850a3d95bc3f177b5ff9", "Apache-2.0"),
    Public("square/okio", "4164f2976ac7174f3d35d52150e8ffbdbe0acbec", "Apache-2.0"),
    Public("terraform-aws-modules/terraform-aws-rds", "fa183b6b36204913fac1219d09b4979c1e60443a", "Apache-2.0"),
    Public("vapor/vapor", "13efaeefd52a965009fc6a69a96ba66e7f20402e", "MIT"),
)

GUIDE = re.compile(r"(readme|agents|claude|skill|copilot-instructions)\.md$|cursorrules$|prompt|\.env", re.IGNORECASE)
SKIPPED = re.compile(r"\.(png|jpe?g|gif|ico|svg|webp|pdf|mp4|jar|gz|zip|wasm|woff2?|ttf|jsonl|lock|sum)$|-lock\.")
FILES, GUIDES = 45, 12  # the most from one repository: in all, and of guides, prompts and settings taken first
LARGEST = 60_000


def files(inputs: Inputs, repo: Public) -> Iterator[Object]:
    """Yield a choice of a repository's text files."""
    paths = [path for path in inputs.files(repo) if not SKIPPED.search(path)]
    guides = sample(filter(GUIDE.search, paths), GUIDES, str)
    chosen = guides + sample(set(paths) - set(guides), 2 * FILES, str)
    kept = [(path, text) for path, text in zip(chosen, inputs.texts(repo, chosen)) if _ordinary(text)]
    for path, text in kept[:FILES]:
        yield {"path": path, "repo": repo.name, "text": text}


def _ordinary(text: str) -> bool:
    return 40 <= len(text.encode()) < LARGEST and "\0" not in text and "\ufffd" not in text
