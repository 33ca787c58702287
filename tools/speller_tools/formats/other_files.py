"""Recognising files that are plainly no recording, by how they start."""

import re
from pathlib import Path

from speller_models.model_file import looks_like_model
from speller_runtime.recordings.folders import stem_and_role
from speller_runtime.recordings.plain_reader import FILE_SIZE_LIMIT
from speller_runtime.recordings.refusals import NotARecording
from speller_runtime.text.files import open_text

_HEAD_BYTES = 65_536
_GIVE_THE_EEG = "Give the file that holds the EEG."
_SAVE_AS_CSV = "If it holds the EEG, save it as CSV."
_EXPORT = "Export it from its own program as EDF+."
_OLE = rb"\xd0\xcf\x11\xe0"  # the container of Microsoft Office's older files
# What a file starts with, what it is then, and the remedy. The first that fits applies.
_SIGNATURES = (
    (rb"\xff\xd8\xff[\xc0-\xfe]|\x89PNG\r\n|GIF8[79]a|II\*\0|MM\0\*", "a picture", _GIVE_THE_EEG),
    (
        rb"BM.{4}\0{4}.{2}\0\0|RIFF.{4}WEBP|8BPS\0|.{4}ftyp(hei|mif1|avif)",
        "a picture",
        _GIVE_THE_EEG,
    ),
    (rb"(<\?xml.{,400})?<svg\b", "a picture", _GIVE_THE_EEG),
    (rb"%PDF-", "a PDF document", "A printout of EEG cannot be read. " + _GIVE_THE_EEG),
    (
        rb"RIFF.{4}WAVE|ID3[\x02-\x04]|fLaC|OggS\0|FORM.{4}AIF|#!AMR|.{4}ftypM4[AB]",
        "a sound file",
        _GIVE_THE_EEG,
    ),
    (
        rb"RIFF.{4}AVI |.{4}(ftyp|moov)|FLV\x01|0&\xb2u\x8ef|\0\0\x01\xba[!D]",
        "a video",
        _GIVE_THE_EEG,
    ),
    (rb"\x1aE\xdf\xa3.{,60}(webm|matroska)", "a video", _GIVE_THE_EEG),
    (rb"PK\x03\x04.{26}mimetypeapplication/[\w.]+spreadsheet", "a workbook", _SAVE_AS_CSV),
    (_OLE + rb".*W\0o\0r\0k\0b\0o\0o\0k", "a workbook", _SAVE_AS_CSV),
    (_OLE + rb"|\{\\rtf|%!PS|PK\x03\x04.{26}mimetype", "an office document", _GIVE_THE_EEG),
    (
        rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html)",
        "a web page",
        "Download the recording itself.",
    ),
    (rb"version https://git-lfs", "a placeholder from Git LFS", "Download the recording itself."),
    (rb"L\0\0\0\x01\x14\x02\0|book\0{4}mark", "a shortcut", "Give the file that it points to."),
    (rb"MZ.{,1024}PE\0\0|\x7fELF|\xcf\xfa\xed\xfe", "a program", _GIVE_THE_EEG),
    (rb"SQLite format 3", "a database", _GIVE_THE_EEG),
    (
        rb"7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ|.{257}ustar",
        "an archive",
        "Unpack an archive first.",
    ),
    (rb"SPELLER-", "one of the speller's other files", _GIVE_THE_EEG),
    (rb".{128}DICM", "a DICOM file", "If it holds EEG, export that as EDF+."),
    (rb"(EEG-[12]\d00|QI-403)[A-C]? +V0", "in Nihon Kohden's own format", _EXPORT),
    (rb"\* MICROMED", "in Micromed's own format", _EXPORT),
)
# These are zips, or have no dependable signature. No format of EEG shares their suffixes.
_SUFFIXES = (
    (r"xls[xmb]?|ods|numbers", "a workbook", _SAVE_AS_CSV),
    (r"doc[xm]?|pp[ts]x?|od[tp]|pages|key", "an office document", _GIVE_THE_EEG),
    (r"mp3|aac", "a sound file", _GIVE_THE_EEG),
    (r"m2?ts|mpe?g", "a video", _GIVE_THE_EEG),
    (r"erd|ent|etc|snc|stc", "in Natus's own format", _EXPORT),
    (r"e", "in Nicolet's own format", _EXPORT),
    (r"ezdata|flex", "in Cadwell's own format", _EXPORT),
    (r"cnt|cdt|rda", "in Compumedics's or ANT's own format", _EXPORT),
)
# Recordings whose header is text with no table in it.
_TEXT_HEADER = re.compile(r"(?i)Brain ?Vision|BCI2000V=|HeaderLen=|%OpenBCI|XDF:|MATLAB |/eeg,")
_ROW_OF_DATA = re.compile(
    r'\d"? *[\t,;| ] *"?[-−+]?[.,]?\d|^"?\d+\.\d+"?[\t,;|]|^\S+ \w+ \d+\.\d+$'
)


def refuse_other_file(path: Path, name: str = "") -> None:
    """Raise NotARecording if the file is plainly neither a recording nor a part of one.

    Only its start is read. `name` is what the message calls it, if not its path.
    """
    if path.is_dir():
        return
    with open_text(path, FILE_SIZE_LIMIT) as file:
        text = file.read(_HEAD_BYTES)
    if found := _kind_of(path, text):
        kind, remedy = found
        cause = "which cannot be read here" if remedy == _EXPORT else "not a recording"
        raise NotARecording(f"{name or path} is {kind}, {cause}. {remedy}", kind)


def _kind_of(path: Path, text: str) -> tuple[str, str] | None:
    """What the file is and the remedy, or None if it may be a recording."""
    if looks_like_model(path):
        return "a model", _GIVE_THE_EEG
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    for start, kind, remedy in _SIGNATURES:
        if re.match(start, head, re.DOTALL):
            return kind, remedy
    if (
        head.startswith(b"PK\x03\x04") and b"[Content_Types].xml" in head
    ):  # whatever it is now called
        is_workbook = b"xl/" in head
        return (
            ("a workbook", _SAVE_AS_CSV) if is_workbook else ("an office document", _GIVE_THE_EEG)
        )
    is_binary = bool(re.search(r"[\0-\x08]", text.rstrip("\0")))
    if is_binary:
        suffix = path.suffix[1:].lower()
        return next(
            ((k, remedy) for end, k, remedy in _SUFFIXES if re.fullmatch(end, suffix)), None
        )
    is_companion = stem_and_role(path.name)[1] or path.suffix.lower() in (".json", ".tsv")
    if not is_companion and _is_prose(text):
        return "text", _GIVE_THE_EEG
    return None


def _is_prose(text: str) -> bool:
    """Whether it has words, and is neither a table nor a recording's header."""
    lines = [line for line in text.splitlines() if line.strip("\0\x1a \t")]
    is_headings = len(lines) == 1 and re.search(r"[\t,;|]\S", lines[0])
    if not lines or is_headings or _TEXT_HEADER.search(text[:200]) or text[:8].strip() == "0":
        return False
    return 10 * sum(bool(_ROW_OF_DATA.search(line)) for line in lines) < len(lines)
