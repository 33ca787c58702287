"""The PC keyboard layouts that a computer may be set to.

They hold only what Windows and Linux type by the same keys. So Spanish lacks ~, for example, which
is a dead key on one and not on the other.
"""

# ruff: noqa: RUF001 (the acute accent is meant)

from dataclasses import dataclass

NO_CHARACTER = "∅"


@dataclass(frozen=True)
class KeyboardLayout:
    """The characters on a keyboard's four rows, from the top, with a space between rows.

    The rows are those of an ISO keyboard: 13, 12, 12 and 11 keys. The third ends with the key that
    a US keyboard has above Enter, and the fourth begins with the one that it lacks.
    """

    name: str  # in its own language
    plain: str
    shifted: str
    alt_gr: str = ""  # pairs: a key's plain character, and what it types with AltGr
    dead: str = ""  # those of its characters that put an accent on the next letter
    test_line: str = ""  # it comes out wrong if the computer is set to any other of these


_US = KeyboardLayout(
    "English (US)",
    plain="`1234567890-= qwertyuiop[] asdfghjkl;'\\ ∅zxcvbnm,./",
    shifted='~!@#$%^&*()_+ QWERTYUIOP{} ASDFGHJKL:"| ∅ZXCVBNM<>?',
    test_line='Lazy "apple" @ 123?',
)

LAYOUTS = {
    "us": _US,
    "gb": KeyboardLayout(
        "English (UK)",
        plain="`1234567890-= qwertyuiop[] asdfghjkl;'# \\zxcvbnm,./",
        shifted='¬!"£$%^&*()_+ QWERTYUIOP{} ASDFGHJKL:@~ |ZXCVBNM<>?',
        alt_gr="4€",
        test_line='Lazy "apple" @ £123?',
    ),
    "de": KeyboardLayout(
        "Deutsch",
        plain="^1234567890ß´ qwertzuiopü+ asdfghjklöä# <yxcvbnm,.-",
        shifted="°!\"§$%&/()=?` QWERTZUIOPÜ* ASDFGHJKLÖÄ' >YXCVBNM;:_",
        alt_gr="2² 3³ 7{ 8[ 9] 0} ß\\ q@ e€ +~ <| mµ",
        dead="^´`",
        test_line="Grüße zum Café @ 123?",
    ),
    "es": KeyboardLayout(
        "Español",
        plain="º1234567890'¡ qwertyuiop`+ asdfghjklñ´ç <zxcvbnm,.-",
        shifted='ª!"·$%&/()=?¿ QWERTYUIOP^* ASDFGHJKLÑ¨Ç >ZXCVBNM;:_',
        alt_gr="º\\ 1| 2@ 3# 6¬ e€ `[ +] ´{ ç}",
        dead="`^´¨",
        test_line="¿Mañana y aquí @ 123?",
    ),
    "fr": KeyboardLayout(
        "Français",
        plain="²&é\"'(-è_çà)= azertyuiop^$ qsdfghjklmù* <wxcvbn,;:!",
        shifted="∅1234567890°+ AZERTYUIOP¨£ QSDFGHJKLM%µ >WXCVBN?./§",
        alt_gr="\"# '{ ([ -| _\\ à@ )] =} e€",
        dead="^¨",
        test_line="Même déjà ça @ 123?",
    ),
    "it": KeyboardLayout(
        "Italiano",
        plain="\\1234567890'ì qwertyuiopè+ asdfghjklòàù <zxcvbnm,.-",
        shifted='|!"£$%&/()=?^ QWERTYUIOPé* ASDFGHJKLç°§ >ZXCVBNM;:_',
        alt_gr="e€ è[ +] ò@ à#",
        test_line="Perché è così @ 123?",
    ),
    "us-intl": KeyboardLayout(
        "Nederlands (US-International)",
        plain=_US.plain,
        shifted=_US.shifted,
        alt_gr="1¡ 5€ sß ,ç /¿",
        dead="`~^'\"",
        test_line="Zo'n café, België @ 123?",
    ),
    "pt": KeyboardLayout(
        "Português (Portugal)",
        plain="\\1234567890'« qwertyuiop+´ asdfghjklçº~ <zxcvbnm,.-",
        shifted='|!"#$%&/()=?» QWERTYUIOP*` ASDFGHJKLÇª^ >ZXCVBNM;:_',
        alt_gr="2@ 3£ 4§ 7{ 8[ 9] 0} e€ +¨",
        dead="´`~^¨",
        test_line="Ação, você é @ 123?",
    ),
    # Its key for / and ? is one that other keyboards lack, so those are typed with AltGr.
    "br": KeyboardLayout(
        "Português (Brasil)",
        plain="'1234567890-= qwertyuiop´[ asdfghjklç~] \\zxcvbnm,.;",
        shifted='"!@#$%¨&*()_+ QWERTYUIOP`{ ASDFGHJKLÇ^} |ZXCVBNM<>:',
        alt_gr="4£ =§ q/ w? e° [ª ]º",
        dead="´`~^¨",
        test_line="Ação, você é @ 123?",
    ),
    "ru": KeyboardLayout(
        "Русский",
        plain="ё1234567890-= йцукенгшщзхъ фывапролджэ\\ ∅ячсмитьбю.",
        shifted='Ё!"№;%:?*()_+ ЙЦУКЕНГШЩЗХЪ ФЫВАПРОЛДЖЭ/ ∅ЯЧСМИТЬБЮ,',
        test_line="Привет, ёж № 123?",
    ),
}


def usual_layout(language: str) -> str:
    """The code of the layout that most computers have where this language is spoken."""
    if language == "nl":
        return "us-intl"
    return language if language in LAYOUTS else "us"
