"""Telling a cap's electrodes from an amplifier's spare inputs, by their names.

A hospital's system exports every input of its headbox, and often types them all as EEG. Each maker
names the spare ones differently, so it is the electrodes' names that are recognised.
"""

import re
from collections import Counter
from collections.abc import Sequence

from speller_models.channels import plain_name

_NUMBER = r"(z|1[0-2]|[1-9])"
# The rows of the 10-5 system. Those of one letter that caps also use for numbering come second.
_ROWS = r"n?fp|af[pf]?|f[fc]?c|f[ft]?t|[ct]?[ct]p|[ct]pp|p?po|poo|oi|[inopt]"
_TEN_FIVE = re.compile(rf"({_ROWS}){_NUMBER}|[fc]z")
# With ears, mastoids, cerebellar and sphenoidal electrodes, and the CM of Wearable Sensing's caps.
_PLACE = rf"({_ROWS}|[fc]){_NUMBER}[hp'′]?|(a|m|cb|sp)[12]|[lr](m|pa)|mastoid|cm"
# A reference may be run on, as in O1LE or Fp1F7.
_ELECTRODE = re.compile(rf"(eeg)?({_PLACE})({_PLACE}|ref|le|avg?|ave|car|a1a2|m1m2|g2)?")
# Other layouts' names, each with a part of them that a headbox would not have two of. The first is
# an equidistant cap's, and the second cEEGrid's.
_OTHER_LAYOUTS = (
    (re.compile(r"\d+(z|[lr][a-e]?)"), re.compile(r"\d+(z|l[a-e]?)")),
    (re.compile(r"[lr]\d\d?[ab]?"), re.compile(r"[lr]0?([2-9]|10)[ab]?")),
)
# Names that are mere numbers, each with the count of named electrodes that makes a whole montage.
# Beside fewer, such a channel may be one more electrode, which nobody troubled to name.
_UNNAMED = ((re.compile(r"(eeg|el)?[ _.]?\d+"), 8), (re.compile(r"ch(an|annel)?[ _.]?\d+"), 16))
_IN_A_BANK = re.compile(r"([a-h])(\d+)")  # BioSemi's A1 to H32, and EGI's E1 to E256
_FEWEST_IN_A_BANK = 8


def is_electrode(name: str) -> bool:
    """Whether it names a place on the head, as in `POL Oz`, `Fp1-F7` or `Ch3 Cz`."""
    return any(map(_ELECTRODE.fullmatch, _words(name)))


def spare_inputs(names: Sequence[str]) -> list[str]:
    """The channels that are not electrodes, where the file's names tell them apart."""
    plain = {name: plain_name(name).casefold() for name in names}
    banks = _banks(list(plain.values()))
    electrodes = {name for name in names if is_electrode(name)}
    for layout, telling in _OTHER_LAYOUTS:
        if sum(bool(telling.fullmatch(each)) for each in plain.values()) > 1:
            electrodes |= {name for name in names if layout.fullmatch(plain[name])}
    n_certain = sum(any(map(_TEN_FIVE.fullmatch, _words(name))) for name in names)
    # Nihon Kohden puts EEG before a montage's channels, and POL before every other input.
    polygraphic = [name for name in names if name.casefold().startswith(("pol ", "pol_"))]
    has_montage = any(name.casefold().startswith(("eeg ", "eeg_")) for name in names)
    if not (banks or n_certain > 1 or len(electrodes) > 2 or (electrodes and polygraphic)):
        return polygraphic if has_montage else []
    unnamed = [pattern for pattern, n_whole in _UNNAMED if len(electrodes) < n_whole]

    def is_on_the_cap(name: str) -> bool:
        if name in polygraphic and (has_montage or not banks):
            return name in electrodes
        place = _IN_A_BANK.match(plain[name])
        is_numbered = any(pattern.fullmatch(plain[name]) for pattern in unnamed)
        return bool(name in electrodes or is_numbered or (place and place[1] in banks))

    return [name for name in names if not is_on_the_cap(name)]


def _words(name: str) -> list[str]:
    """The words of a name, without any reference: `LOC-A2` is not the electrode A2."""
    first, _, second = plain_name(name).casefold().partition("-")
    if first == "ref":  # some put the reference first
        first = second
    is_a_number = re.fullmatch(r"(ch\w*|[a-d])? ?\d+ ?", first) and not re.fullmatch(
        "[am][12]", second
    )
    return re.findall(r"[a-z\d$'′]+", f"{first} {second}" if is_a_number else first)


def _banks(names: Sequence[str]) -> set[str]:
    """The letters under which a cap numbers its electrodes from 1."""
    places = filter(None, map(_IN_A_BANK.fullmatch, names))
    counts = Counter(place[1] for place in places if int(place[2]) <= 2 * _FEWEST_IN_A_BANK)
    return {letter for letter, count in counts.items() if count >= _FEWEST_IN_A_BANK}
