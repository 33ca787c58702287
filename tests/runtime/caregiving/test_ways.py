"""Each way of spelling keeps its own model, and the patient can change between them."""

from contextlib import closing
from dataclasses import replace

import pytest

from speller_runtime.settings.file import load_settings
from speller_runtime.storage.patients import PatientFolder
from tests.rigs.switch_ward import practises, ward_with_switch
from tests.rigs.troubled_ward import TroubledWard


@pytest.fixture
def two_models(data, model):
    """The matrix's is the older one, by more models than are otherwise kept."""
    for _ in range(11):
        PatientFolder(data, "").install(replace(model, paradigm="rsvp"))
    return data


def way(ward):
    return ward.state.paradigm.name, ward.state.patient.model.paradigm


def test_going_to_another_way_and_back_needs_no_calibration(two_models):
    with closing(TroubledWard(two_models)) as ward:
        assert way(ward) == ("rsvp", "rsvp")
        ward.menu("Patient", "Way of spelling", "Can move")
        assert way(ward) == ("matrix", "matrix") and ward.state.notices == []
        ward.touch("Way of spelling", "Cannot move")
        assert way(ward) == ("rsvp", "rsvp") and ward.state.notices == []
        ward.touch("Way of spelling", "Can move")
    with closing(TroubledWard(two_models)) as ward:
        assert way(ward) == ("matrix", "matrix")


def test_a_patient_with_one_way_is_shown_no_choice(ward):
    assert "ways" not in ward.state.editor.layout("settings").names


@pytest.mark.parametrize(("goes_on", "use"), [(True, "scanning"), (False, "inferred")])
def test_the_patients_change_of_way_stays_only_if_they_can_select_in_it(tmp_path, goes_on, use):
    with closing(ward_with_switch(tmp_path)) as ward:
        practises(ward)
        ward.selects("way-scanning")
        ward.wait(4)  # in which they could cancel
        assert ward.state.settings.switch.use == "scanning"
        ward.types("JQ" * goes_on)
        ward.person.attending = False
        ward.wait(240)
        assert ward.state.settings.switch.use == use


@pytest.mark.parametrize(("text", "use"), [("JQX", "scanning"), ("", "inferred")])
def test_a_power_cut_keeps_only_a_change_of_way_that_has_worked(tmp_path, text, use):
    with closing(ward_with_switch(tmp_path)) as ward:
        practises(ward)
        ward.selects("way-scanning")
        ward.wait(4)
        ward.types(text)
        ward.wait(4)
    assert load_settings(tmp_path / "settings.toml").switch.use == use
