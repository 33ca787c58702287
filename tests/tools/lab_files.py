"""Small files as other programs write them, all of one made-up calibration."""

import struct
import zipfile

import edfio
import numpy as np
from scipy.io import savemat

RATE = 250
NAMES = ["Fz", "Cz", "Pz", "Oz"]
WORD, _CELLS = "HE", ((2, 8), (1, 11))  # the row's line and the column's
_rng = np.random.default_rng(5)
LINES = np.concatenate([_rng.permutation(12) + 1 for _ in range(16)])
# Eight repetitions a letter, with a pause after each and a longer one between the letters.
ONSETS = np.array([500 + 50 * n + 300 * (n // 12) + 700 * (n // 96) for n in range(len(LINES))])
IS_TARGET = np.array([line in _CELLS[n // 96] for n, line in enumerate(LINES)])
N_SAMPLES = 16_000
NOISE = _rng.normal(0, 10, (N_SAMPLES, len(NAMES))).round(2)
TIMES = np.arange(N_SAMPLES) / RATE
FLASHES = list(zip(ONSETS.tolist(), IS_TARGET.tolist(), strict=True))
WORDS = ["target" if each else "nontarget" for each in IS_TARGET]


def line(target=2, other=1, width=5, delay=0):
    values = np.zeros(N_SAMPLES)
    for onset, is_target in FLASHES:
        values[onset + delay :][:width] = target if is_target else other
    return values


EEG = NOISE + np.convolve(line(1, 0, 1, 60), 8 * np.hanning(40))[:N_SAMPLES, None].round(2)


def table(path, columns, above="", between=","):
    """`columns` are pairs of a heading and its cells. With no headings there is no header row."""
    headings = [between.join(name for name, _ in columns)] if columns[0][0] else []
    cells = (map(str, np.asarray(cells).tolist()) for _, cells in columns)
    rows = map(between.join, zip(*cells, strict=True))
    path.write_text(above + "\n".join([*headings, *rows]) + "\n")
    return path


def named(pattern="{}", eeg=EEG, names=NAMES):
    return [(pattern.format(name), column) for name, column in zip(names, eeg.T, strict=True)]


def events_beside(path):
    columns = [("onset", ONSETS / RATE), ("is_target", IS_TARGET * 1)]
    table(path.with_name(f"{path.stem}_events.tsv"), columns, between="\t")
    return path


def edf(path, signals=None, words=WORDS, unit="uV", kind=edfio.Edf):
    make = edfio.EdfSignal if kind is edfio.Edf else edfio.BdfSignal
    signals = [make(x, RATE, label=n, physical_dimension=unit) for n, x in signals or named()]
    notes = [edfio.EdfAnnotation(at / RATE, None, w) for at, w in zip(ONSETS, words, strict=False)]
    kind(signals, annotations=notes or None).write(path)
    return path


def stimulations():
    """OpenViBE's, as samples and codes. Every other flash's label comes a sample late."""
    codes = []
    for n, (onset, is_target) in enumerate(FLASHES):
        if n % 96 == 0:
            cue = [(onset - 200, 0x8100 + each) for each in _CELLS[n // 96]]
            codes += [(onset - 300, 0x8009), *cue, (onset, 0x800A), (onset, 0x8005)]
        codes += [(onset, 0x8100 + LINES[n]), (onset, 0x800B), (onset + n % 2, 0x8206 - is_target)]
    return sorted(codes)


def gdf(path, events, count_bytes=4):
    """Version 1.25, of doubles, as OpenViBE writes it. With no events there is no table."""
    n = len(NAMES)
    head = b"GDF 1.25".ljust(168) + b"2026010112000000" + struct.pack("<q44x", 256 * (n + 1))
    head += struct.pack("<qIII", N_SAMPLES, 1, RATE, n)
    head += b"".join(name.encode().ljust(16) for name in NAMES) + b" " * 80 * n + b"uV      " * n
    limits = np.repeat([-1000, 1000], n)
    head += limits.astype("<f8").tobytes() + limits.astype("<i8").tobytes() + b" " * 80 * n
    head += struct.pack(f"<{2 * n}I{32 * n}x", *[1] * n, *[17] * n)
    places, codes = np.array(events).reshape(-1, 2).T
    tail = b"\1" + RATE.to_bytes(3, "little") + len(events).to_bytes(count_bytes, "little")
    tail += (places + 1).astype("<u4").tobytes() + codes.astype("<u2").tobytes()
    path.write_bytes(head + EEG.tobytes() + (tail if events else b""))
    return path


def ov(path, starts=range(0, N_SAMPLES, 500), names=NAMES):
    """`starts` are those of its blocks of samples. With None it has no signal stream."""

    def element(name, *parts):
        body = b"".join(p.to_bytes(8) if isinstance(p, int) else p for p in parts)
        return (1 << 70 | name).to_bytes(10) + (1 << 28 | len(body)).to_bytes(4) + body

    def chunk(stream, sample, content):
        where = element(0x30A56D8AB9C12238, stream), element(0x093E6A0AC5A9467B, ticks(sample))
        return element(0x2E60AD1887A29BDF, *where, element(0x8D4B0BE87051265C, content))

    def ticks(sample):
        return (int(sample) << 32) // RATE

    def buffer(kind, *parts):
        return element(0xCF210102375310, element(kind, *parts))

    labels = (element(0x153E40190227E0, name.encode()) for name in names)
    matrix = element(0xE3C03A7D5141, element(0x1302F736D8438A, len(NAMES)), *labels)
    rate = element(0x7855DE3748D375, element(0x141C430C37006B, RATE))
    content = b"\x1aE\xdf\xa3\x97B\x82\x94OpenViBE_Stream_File"
    if starts is not None:
        content += chunk(1, 0, element(0x2B395F108ADFAE, rate, element(0x72F5607ED2CBED, matrix)))
    for start in () if starts is None else starts:
        samples = element(0xB18C10427D098C, EEG[start : start + 500].T.tobytes())
        content += chunk(1, start, buffer(0x12066308FBC165, samples))
    events = (
        element(
            0x16EAC629FBCAA1, element(0x6FA5DB4BAC31E9, int(c)), element(0xB866D814DA5374, ticks(s))
        )
        for s, c in stimulations()
    )
    path.write_bytes(content + chunk(2, 0, buffer(0x6DEABE7FC05A20, *events)))
    return path


def openvibe_csv(path):
    codes, dates = np.full((2, N_SAMPLES), "", object)
    for sample, code in stimulations():
        row = sample // 32 * 32  # they stand in their chunk's first row
        codes[row] = f"{codes[row]}:{code}".lstrip(":")
        dates[row] = f"{dates[row]}:{sample / RATE}".lstrip(":")
    events = [("Event Id", codes), ("Event Date", dates), ("Event Duration", [""] * N_SAMPLES)]
    return table(path, [("Time:250Hz", TIMES), ("Epoch", TIMES // 1), *named(), *events])


def xdf(path, *streams):
    """Each stream is a name, a type, a nominal rate, labels, times and rows."""

    def chunk(tag, body):
        return struct.pack("<BIH", 4, len(body) + 2, tag) + body

    parts = [b"XDF:", chunk(1, b"<info><version>1.0</version></info>")]
    for number, (name, kind, rate, labels, times, rows) in enumerate(streams):
        is_text = isinstance(rows[0], str)
        channels = "".join(f"<channel><label>{label}</label></channel>" for label in labels)
        fields = {"name": name, "type": kind, "channel_count": max(1, len(labels))}
        fields |= {"nominal_srate": rate, "channel_format": "string" if is_text else "double64"}
        fields["desc"] = f"<channels>{channels}</channels>"
        info = "".join(f"<{key}>{value}</{key}>" for key, value in fields.items())
        values = (bytes([1, len(r)]) + r.encode() if is_text else r.tobytes() for r in rows)
        body = (struct.pack("<Bd", 8, t) + v for t, v in zip(times, values, strict=True))
        parts.append(chunk(2, struct.pack("<I", number) + f"<info>{info}</info>".encode()))
        parts.append(chunk(3, struct.pack("<IBI", number, 4, len(rows)) + b"".join(body)))
    path.write_bytes(b"".join(parts))
    return path


def eeg_stream(times=TIMES, kept=slice(None), name="amplifier"):
    return name, "EEG", RATE, NAMES, 90 + times[kept], EEG[kept]


def marker_stream(times=ONSETS / RATE, rate=0):
    return "markers", "Markers", rate, [], 90 + times, WORDS


def bci2000(path, gain="1"):
    lines = ["[ State Vector Definition ]", "StimulusCode 8 0 0 0", "StimulusType 1 0 1 0"]
    lines += ["[ Parameter Definition ]", f"Source float SamplingRate= {RATE}Hz"]
    lines += [f"Source floatlist SourceChGain= 4 {gain} 1 1 1", "", ""]
    header = "\r\n".join(lines)
    first = f"BCI2000V= 1.1 HeaderLen= {len(header) + 99} SourceCh= 4 StatevectorLen= 2"
    first += " DataFormat= float32"
    records = np.zeros(N_SAMPLES, [("signal", "<f4", 4), ("states", "<u2")])
    records["signal"], records["states"] = EEG, line(257, 1)
    path.write_bytes(f"{first:97}\r\n{header}".encode() + records.tobytes())
    return path


def matlab(path, **variables):
    savemat(path, variables, appendmat=False)
    return path


def eeglab(path, samples=None):
    """`samples` names the file that holds them, if the set does not."""
    events = np.array(
        list(zip(WORDS, ONSETS + 1.0, strict=True)), [("type", "O"), ("latency", "O")]
    )
    places = np.array([(name,) for name in NAMES], [("labels", "O")])
    sizes = {"srate": float(RATE), "nbchan": len(NAMES), "pnts": N_SAMPLES, "trials": 1, "xmin": 0}
    return matlab(
        path, EEG={"data": samples or EEG.T, "event": events, "chanlocs": places, **sizes}
    )


def brainvision(path, old_name):
    """Renamed since it was written."""
    lines = ["Brain Vision Data Exchange Header File Version 1.0", "[Common Infos]"]
    lines += [f"DataFile={old_name}.eeg", f"MarkerFile={old_name}.vmrk", "DataFormat=BINARY"]
    lines += ["DataOrientation=MULTIPLEXED", "NumberOfChannels=4", "SamplingInterval=4000"]
    lines += ["[Binary Infos]", "BinaryFormat=IEEE_FLOAT_32", "[Channel Infos]"]
    path.write_text("\n".join([*lines, *(f"Ch{n + 1}={c},,1,uV" for n, c in enumerate(NAMES))]))
    marks = [f"Mk{n + 1}=Stimulus,{WORDS[n]},{at + 1},1,0" for n, at in enumerate(ONSETS)]
    head = ["Brain Vision Data Exchange Marker File, Version 1.0", "[Marker Infos]"]
    path.with_suffix(".vmrk").write_text("\n".join([*head, *marks]))
    EEG.astype("<f4").tofile(path.with_suffix(".eeg"))
    return path


def bcipy(folder):
    folder.mkdir()
    columns = [("timestamp", np.arange(N_SAMPLES) + 1), *named(), ("lsl_timestamp", TIMES + 77)]
    table(folder / "raw_data.csv", columns, "daq_type,DSI-24\nsample_rate,250\n")
    lines = [f"K {word} {at / RATE + 77:.4f}" for word, at in zip(WORDS, ONSETS, strict=True)]
    (folder / "triggers.txt").write_text("\n".join(["starting_offset offset -77.0", *lines]))
    return folder


def bids(folder, person="01"):
    """Its markers are stimulus/1, stimulus/2 and response."""
    (own := folder / f"sub-{person}/eeg").mkdir(parents=True)
    (folder / "participants.tsv").write_text("participant_id\nsub-01\n")
    stem = f"sub-{person}_task-p3"
    edf(own / f"{stem}_eeg.edf", [*named(), ("X1", EEG[:, 0]), ("P3", EEG[:, 1])], words=())
    (own / f"{stem}_channels.tsv").write_text("name\ttype\tstatus\nX1\tMISC\tgood\nP3\tEEG\tbad\n")
    rows = [f"{at / RATE}\tstimulus\t{1 + hit}\n" for at, hit in FLASHES] + ["9.1\tresponse\t201\n"]
    (own / f"{stem}_events.tsv").write_text("onset\ttrial_type\tvalue\n" + "".join(rows))
    return folder


def zipped(folder):
    with zipfile.ZipFile(path := folder.with_suffix(".zip"), "w") as archive:
        for file in folder.rglob("*"):
            archive.write(file, file.relative_to(folder.parent))
        archive.writestr(f"__MACOSX/{folder.name}/._x.edf", "finder")
    return path


def is_right(recording, kept=slice(None), sign=1):
    """Whether it holds the calibration's EEG and flashes."""
    assert (recording.rate, len(recording.channels)) == (RATE, len(NAMES))
    assert np.allclose(recording.microvolts[kept], sign * EEG[kept], atol=0.01)
    assert [(flash.sample, flash.is_target) for flash in recording.flashes] == FLASHES
    return True
