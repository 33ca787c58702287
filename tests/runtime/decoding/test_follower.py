"""What is learnt, from whom, and when it is set aside. The EEG is simulated."""

from dataclasses import replace

import numpy as np
import pytest

from speller_models.fitting.moments import Moments
from speller_models.schema import to_plain
from speller_models.views import N_VIEWS, Look
from speller_runtime.decoding.decision import Decision
from speller_runtime.decoding.evidence import Supposed, uniform_prior
from speller_runtime.decoding.follower import Follower
from speller_runtime.decoding.learning import Learner, at_once
from speller_runtime.decoding.stopping import Stopping
from tests.rigs.changing_patient import Day, Spell, blank


@pytest.fixture(scope="module")
def drifted(model):
    """After a spell in which the response had moved, and there was a new noise."""
    spell = Spell(model, Day(0.04, 1.3, 1.3, 0.5, 25), 1, blank(model))
    assert spell.type("THE CAP HAS SLIPPED A LOT").finished
    return spell.follower


def test_learning_makes_up_for_a_drift(drifted):
    last = drifted.findings[-1]
    assert last.learnt > 1.15 * last.given
    assert drifted.memory.bearings.trust > 0.5


def test_it_goes_back_to_the_given_model_when_the_learnt_one_does_worse(model, drifted):
    memory = drifted.memory
    nonsense = replace(memory.lessons, n_targets=600, response=-memory.lessons.response)
    spell = Spell(model, Day(0.04, 1.3, 1.3), 2, replace(memory, lessons=nonsense))
    typed = spell.type("BACK")
    assert (typed.typed, typed.wrong_selections) == ("BACK", 0)
    assert spell.follower.memory.bearings.trust < 0.2


def test_sleep_teaches_nothing_and_types_less(model, drifted):
    before = replace(drifted.memory, pending=(), attending=False).doubted(0.1)
    spell = Spell(model, Day(0.04, 1.3), 3, before)
    spell.sleep(150)
    after = spell.follower.memory
    assert to_plain([after.lessons, after.borne_out]) == to_plain(
        [before.lessons, before.borne_out]
    )
    assert min(after.variances) > 1.3 * max(before.variances)


def test_a_lone_selection_moves_the_bearings_only_until_an_empty_trial(model):
    spell = Spell(model, Day(0.1, strength=2), 4, blank(model))
    spell.type("A")
    assert spell.follower.memory.bearings.footing(model).delay > 0.07
    spell.typist.idle(60)
    assert spell.follower.memory.bearings.footing(model) is None


@pytest.mark.parametrize(
    ("selected", "stood"),
    [
        ("A B C D", 1 + 2),
        ("A B delete C D", 1),
        ("A B delete delete C D", 0),
        ("A B - C D", 0),
        ("A B C more delete-word D E F", 1 + 32),
    ],
)
def test_only_what_was_let_stand_is_learnt(model, selected, stood):
    learner, memory = Learner(None, at_once), blank(model)
    for number, name in enumerate(selected.split()):
        lesson = Moments(2.0**number, 9, np.zeros((2, 1)), np.ones((2, 1)), np.ones((2, 1, 1)))
        memory = learner.after(memory, None if name == "-" else name, lesson)
    assert (memory.lessons.n_targets if memory.lessons else 0) == stood


def flashes_to_select(model, unexpected, rival_follows):
    """Key 0 scores under the first supposition, and key 1 a flash later under the second."""
    decision = Decision(model.likelihood, uniform_prior(3), Stopping())
    decision.evidence.suppose(np.array([0.05, 0.95]), np.array([unexpected, False]))
    values = [[5, 0], [0, 5 * rival_follows], [0, 0]] * 4
    for number, pair in enumerate(values):
        decision.add([number % 3], Supposed(np.array([pair], float).T, np.ones((2, 1))), False)
    return decision.selected, decision.evidence.n_flashes


def test_an_unexpected_delay_waits_for_the_expected_ones_turn(model):
    assert flashes_to_select(model, False, True)[0] == 0
    assert flashes_to_select(model, True, True)[0] != 0
    key, n_flashes = flashes_to_select(model, False, False)
    assert flashes_to_select(model, True, False) == (key, n_flashes + 3)


def test_nothing_is_learnt_with_swapped_leads(model):
    spell = Spell(model, Day(strength=3), 5, blank(model))
    spell.brain.leads = [6, 1, 2, 3, 4, 5, 0, 7]
    spell.typist.idle(40)
    spell.typist.person.attending = True
    assert spell.type("JQXZ").finished
    assert (spell.follower.memory.lessons, spell.follower.memory.pending) == (None, ())


@pytest.mark.parametrize(("spread", "counts"), [(1, True), (2, False)])
def test_a_selection_made_as_the_noise_rises_tells_nothing(model, spread, counts):
    follower, rng = Follower(model, blank(model)), np.random.default_rng(0)
    follower.begin(decision := Decision(model.likelihood, uniform_prior(8), Stopping()), "abcdefgh")
    for number in range(40):
        value = 3 if number % 8 == 7 else -abs(rng.normal(0, spread))
        look = Look(np.full(N_VIEWS, value), 1, 1, 1, rng.integers(-99, 99, (81, 8)), True)
        follower.take([number % 8], look, False, 1)
    assert (decision.selected, follower.memory.attending) == (7, counts)
