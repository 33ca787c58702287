"""The device's subcommands. Each module has `add_arguments(parser)` and `main(arguments)`."""

from typing import NamedTuple


class Command(NamedTuple):
    """A subcommand: the module that implements it, and its line in the help."""

    module: str
    summary: str


class Outcome(NamedTuple):
    """What a subcommand prints, and its exit status."""

    data: dict[str, object]  # printed with --json
    text: str  # printed without it
    status: int = 0


def commands_in(package: str, **summaries: str) -> dict[str, Command]:
    return {name: Command(f"{package}.{name}", summary) for name, summary in summaries.items()}


COMMANDS = commands_in(
    __name__,
    run="Start the bedside speller",
    calibrate="Record cued copy-spelling, to train a model from",
    record="Save raw EEG in the plain format",
    timing="Measure the screen's frame rate, delay and jitter",
    doctor="Check the screen, controls, sound, amplifier, model and disk",
    install="Make a Raspberry Pi start the speller at boot",
    replay="Spell from recordings through the device's own path",
    inspect="Say what a recording or a model holds",
    paradigms="List the paradigms, and whom each suits",
    language="Compile a text or a word list for word prediction",
    voice="Install a natural voice, or fetch one onto a stick",
    say="Show how the device writes and speaks a typed text",
    send="Send one message to a contact, by the device's own route",
    sequence="Print the flashes of one trial",
)
