"""The keys of the pages for pain and for the patient's own settings."""

from speller_models.wording import Text
from speller_runtime.paradigms.layout import Action, Key

WHERE = "pain"
HOW_MUCH = "how-much"
SETTINGS = "settings"
# Translators: give this exactly as it stands in your phrases.txt. It leads on to where it hurts.
IN_PAIN = Text("I am in pain")
UNBEARABLE = Text("I cannot bear it")  # it calls for help


def _where(name: str, label: Text, sentence: Text) -> Key:
    """A key that says where it hurts, and then opens the page for how much."""
    return Key(name, label, Action.SAY, sentence, leads_to=HOW_MUCH)


# Translators: the patient says the sentences. They must fit a man and a woman alike.
PLACES = (
    _where("head", Text("head"), Text("My head hurts")),
    _where("throat", Text("throat"), Text("My throat hurts")),
    _where("chest", Text("chest"), Text("My chest hurts")),
    _where("belly", Text("belly"), Text("My belly hurts")),
    _where("spine", Text("my back"), Text("My back hurts")),
    _where("bottom", Text("bottom"), Text("My bottom hurts")),
    _where("arm", Text("arm"), Text("My arm hurts")),
    _where("leg", Text("leg"), Text("My leg hurts")),
    _where("all-over", Text("all over"), Text("It hurts all over")),
)
STRENGTHS = (
    # Translators: these four keys say how much it hurts.
    Key("mild", Text("a little"), Action.SAY, Text("It is mild")),
    Key("moderate", Text("moderate"), Action.SAY, Text("It is moderate")),
    Key("severe", Text("very bad"), Action.SAY, Text("It is very bad")),
    Key("unbearable", Text("unbearable"), Action.SAY, UNBEARABLE),
)
ALARMING = ("chest", "severe")  # a call is offered once these have been said
ADJUSTMENTS = (
    Key("slower", Text("slower"), Action.ADJUST, "speed-"),
    Key("quieter", Text("quieter"), Action.ADJUST, "volume-"),
    Key("dimmer", Text("dimmer"), Action.ADJUST, "brightness-"),
    Key("faster", Text("faster"), Action.ADJUST, "speed+"),
    Key("louder", Text("louder"), Action.ADJUST, "volume+"),
    Key("brighter", Text("brighter"), Action.ADJUST, "brightness+"),
    # Translators: a key; whether each letter or word is said aloud as it is typed.
    Key("echo", Text("echo"), Action.ADJUST, "echo"),
    # Translators: this key and the next; whether others can read a message before it is spoken.
    Key("hide", Text("hide typing"), Action.HIDE_DRAFT),
)
SHOW_DRAFT = Key("show", Text("show typing"), Action.HIDE_DRAFT)
# Translators: a key that leads to the patient's other ways of spelling.
TO_WAYS = Key("ways", Text("way to spell"), Action.PAGE, "ways")
