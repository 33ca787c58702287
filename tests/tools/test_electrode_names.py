"""A hospital system's spare inputs are left out, by name and with a notice."""

from dataclasses import replace

import numpy as np
import pytest

from speller_models import save_model
from speller_runtime.recordings.opening import read_recording
from speller_runtime.recordings.recording import Recording
from speller_runtime.training.dataset import collect
from speller_runtime.training.leaks import is_railed
from speller_tools.formats.channel_kinds import is_eeg
from speller_tools.formats.electrode_names import spare_inputs
from tests.tools import lab_files as lab
from tests.tools.lab_files import EEG, NOISE, TIMES, named

TEN_TWENTY = "Fp1,Fp2,F3,F4,C3,C4,P3,P4,O1,O2,F7,F8,T3,T4,T5,T6,Fz,Cz,Pz,A1,A2"


def each(pattern, names=TEN_TWENTY):
    return ",".join(map(pattern.format, names.split(",") if isinstance(names, str) else names))


# The electrodes, and then the other inputs.
SYSTEMS = {
    "Nihon Kohden": (
        each("EEG {}-Ref") + ",POL T1,POL Oz,POL PO7",
        each("POL {}", "E,PG1,X1,X7,SpO2,EtCO2,DC03,Pulse,CO2Wave,$A1,$A2,BP1,0V"),
    ),
    "Nihon Kohden, one electrode": ("EEG Cz-Ref", "POL X1,POL E"),
    "Natus": (TEN_TWENTY, "LOC,ROC,CHIN1,AC23,DC1,OSAT,PR,Pleth,Ref," + each("C{}", range(33, 65))),
    "Nicolet": (
        each("EEG {}-REF") + ",EEG C3P-REF,EEG SP1-REF",
        "EEG ROC-REF,EEG EKG1-REF,EEG 26-REF,EEG 25+-REF,PHOTIC-REF,IBI,BURSTS,SUPPR,DC1-DC",
    ),
    "Micromed": (each("EEG {}-G2"), "MKR1+,PULS+,BEAT+,thor+,xyz+,EEG el27-G2,EEG .....-G2"),
    "Compumedics": ("C3-M2,C4-M1,O1-M2,F4M1,M1", "E1-M2,LOC-A2,Thor,Abdo,Position,Leg/L,Ox Status"),
    "Cadwell": (TEN_TWENTY, "1A,1R,2A-2R,E1,E2,Spare"),
    "BioSemi": (each("A{}", range(1, 33)) + "," + each("C{}", range(1, 33)), "EXG1,EXG8,GSR1,Ana1"),
    "BioSemi, with both names": ("1-Fz,1-Cz,A31-Pz,1-Oz", "1-EXG1"),
    "EGI": (each("E{}", range(1, 129)) + ",Cz", "ECG"),
    "the 10-5 system": ("AFp3h,FFC1h,FCC2h,CCP5h,TPP9h,PPO10h,POO1,OI2h,Iz,Nz,FTT7h,CB1", "VEO"),
    "bipolar": ("FP1-F7,F7-T7,T8-P8-0,FZ-CZ", "VNS,-"),
    "a few named among numbered ones": ("Fz,Cz,Pz,ch4,EEG 5", "Battery"),
    "equidistant": ("1Z,2Z,3Z,1L,1R,2L,2R,1LA,1RB,M1,M2,Cz", "X1"),
    "cEEGrid": ("Fz,Cz,Pz,L1,L2,L3,L4a,R1,R2,R3,R04b", "X1"),
    "with references run on": ("Fz,Cz,Pz,O1LE,PzAvg,Fp1F7,Ref-Oz", "Ref,LOCA2"),
    "Nihon Kohden, numbered": (each("EEG {}", range(1, 5)), "POL X1,POL E,POL $A1,POL BP1"),
    "Nihon Kohden, numbered inputs": ("EEG Fz,EEG Cz,EEG Pz,EEG 4", "POL 23,POL 24"),
    "none named": ("left,right,x1,x2", "Counter"),
}


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_electrodes_are_kept_and_nothing_else(system):
    electrodes, others = (names.split(",") for names in SYSTEMS[system])
    names = list(filter(is_eeg, electrodes + others))
    assert [name for name in names if name not in spare_inputs(names)] == electrodes


SPARE = [f"POL X{n}" for n in range(1, 9)]
SIGNALS = [
    *named(names=["EEG Fz-Ref", "EEG Cz-Ref", "EEG Pz-Ref", "POL Oz"]),
    *((name, np.roll(NOISE[:, 0], 999 * n)) for n, name in enumerate(SPARE, 1)),
]


@pytest.mark.parametrize(
    "write",
    [
        lambda path: lab.edf(path, SIGNALS),
        lambda path: lab.events_beside(lab.table(path, [("time", TIMES), *SIGNALS])),
    ],
    ids=["EDF", "CSV"],
)
@pytest.mark.long
def test_every_spare_input_is_named_in_a_notice(tmp_path, write):
    recording = read_recording(write(tmp_path / "x"))
    assert lab.is_right(recording) and list(recording.channels) == lab.NAMES
    assert ", ".join(SPARE) in "".join(recording.notices)


def test_a_spare_input_that_held_an_electrode_can_be_asked_for(tmp_path):
    recording = read_recording(lab.edf(tmp_path / "x", SIGNALS), channels="Cz,X1")
    assert recording.channels == ("Cz", "X1")
    assert np.allclose(recording.microvolts[:, 1], SIGNALS[4][1], atol=0.01)


def test_a_railed_channel_is_not_said_to_hold_codes(tmp_path):
    railed = np.where(TIMES < 0.1, 0, -187_500.0)
    steps = 5.0 * (TIMES % 7 < 1)
    signals = [("time", TIMES), *named(eeg=EEG), ("P3", railed), ("P4", steps)]
    data = collect([read_recording(lab.events_beside(lab.table(tmp_path / "x.csv", signals)))])
    assert data.notices[:2] == (
        "Left out as holding codes, not EEG: P4.",
        "Left out as flat, railed or empty: P3.",
    )


@pytest.mark.parametrize(
    ("levels", "is_a_rail"),
    [((-1000, 999.512, 999.512), True), ((-800, 800), True), ((255, 255, 1), False)],
)
def test_a_narrow_range_has_rails_too(levels, is_a_rail):
    values = np.repeat(np.array(levels, float), 100)[:, None]
    assert is_railed(Recording("x", 250, ("Cz",), values), 0) == is_a_rail


def test_the_plain_format_loses_no_channel(tmp_path):
    signals = [("time", TIMES), *named(names=["Fz", "Cz", "X1", "X2"])]
    recording = read_recording(lab.events_beside(lab.table(tmp_path / "x.csv", signals)))
    assert lab.is_right(recording)
    assert "not named as electrodes: X1, X2" in recording.notices[-1]


def test_a_channel_that_the_file_places_on_the_scalp_is_kept(tmp_path):
    header = lab.brainvision(tmp_path / "x.vhdr", "x")
    places = "".join(f"\nCh{n}=1,45,{10 * n}" for n in range(1, 5))
    header.write_text(header.read_text().replace("Oz", "ParL") + "\n[Coordinates]" + places)
    assert read_recording(header).channels == ("Fz", "Cz", "Pz", "ParL")


@pytest.mark.long
@pytest.mark.parametrize("command", ["replay", "report", "simulate"])
def test_a_models_own_channels_are_never_left_out(speller, model, tmp_path, command):
    names = ["Fz", "Cz", "Pz", "Oz", "X1", "X2", "DC03", "BP1"]
    save_model(replace(model, channels=tuple(names)), saved := tmp_path / "m.speller")
    eeg = np.column_stack([EEG, np.roll(NOISE, 999, axis=0)])
    path = lab.edf(tmp_path / "x.edf", named("POL {}", eeg, names))
    if command == "report":
        assert speller.json(command, path, saved, "-o", tmp_path / "r.html")["follow_up"]
    elif command == "replay":
        assert speller.json(command, saved, path)["recordings"][0]["flashes"]
    else:
        facts = speller.json(command, "--text", "A", "--like", path, "--model", saved)
        assert facts["seconds"] > 0


WITH_DC = ["Fz", "Cz", "POL DC03", "POL DC04"]


@pytest.mark.parametrize(
    "write",
    [
        lambda path: lab.xdf(path, ("amp", "EEG", lab.RATE, WITH_DC, TIMES[:999], EEG[:999])),
        lambda path: lab.ov(path, names=WITH_DC),
        lambda path: lab.matlab(path, X=EEG, y=lab.line(), fs=lab.RATE, channels=WITH_DC),
    ],
    ids=["XDF", "OpenViBE", "MATLAB"],
)
def test_every_reader_keeps_a_channel_that_a_model_needs(tmp_path, write):
    path = write(tmp_path / "x")
    assert read_recording(path).channels == ("Fz", "Cz")
    recording = read_recording(path, keep=("Fz", "Cz", "POL DC03"))
    assert recording.channels == ("Fz", "Cz", "DC03")
    assert np.allclose(recording.microvolts[:999, 2], EEG[:999, 2])
    assert "marked bad: POL DC04." in recording.notices[0]
