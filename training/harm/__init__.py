"""The models behind toxicity-lite and harmful-instructions."""

from training.harm import corpus, english, world
from training.inputs import Inputs


def train(inputs: Inputs) -> None:
    by_source = corpus.sources(inputs)
    english.train(inputs, by_source)
    world.train(inputs, by_source)
