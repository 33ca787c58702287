"""One trial's decision: each flash's evidence goes into the posterior until the rule selects."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from speller_models.arrays import Floats
from speller_models.decoding import tuning
from speller_models.decoding.adaptation.delay_search import DelaySearch
from speller_models.decoding.adaptation.hypotheses import Hypotheses, ScoresByHypothesis
from speller_models.decoding.adaptation.offset import OffsetTest
from speller_models.decoding.adaptation.shifts import N_SHIFTS, Evidence, ShiftedScores
from speller_models.decoding.posterior import Posterior
from speller_models.decoding.presses.events import PressEvent
from speller_models.decoding.presses.evidence import PressEvidence
from speller_models.decoding.presses.movement import CorrectedScores
from speller_models.decoding.startle import StartleGuard
from speller_models.decoding.stopping import Stopping
from speller_models.decoding.trial_kinds import Purpose
from speller_models.likelihood import LONGEST_HISTORY, Likelihood, Score


class Decision:
    """The decoding of one trial, as `Decoder.start_trial` returns it.

    It is `closed` once it has selected a key or had its last flash. An epoch takes 0.8 s, so a few
    more flashes usually arrive after that. They are scored, for the record, and change nothing.

    With `presses`, a switch's events are evidence too. They may be the only evidence.
    """

    def __init__(
        self,
        likelihood: Likelihood,
        prior: Sequence[float],
        stopping: Stopping,
        purpose: Purpose,
        hypotheses: Hypotheses,
        delay_search: DelaySearch | None,
        presses: PressEvidence | None = None,
    ) -> None:
        # The other rules select even if nobody attends.
        if purpose in ("resting", "confirming") or presses:
            stopping = replace(stopping, rule="posterior", decoder="likelihood")
        self.prior = prior
        self.purpose = purpose
        self.likelihood = likelihood
        self.presses = presses
        self.stops_on_posterior = stopping.rule == "posterior"
        self.selected: int | None = None
        self.closed = False
        self.epoch_delay = hypotheses.epoch_delay  # seconds by which to cut its epochs late
        self._hypotheses = hypotheses
        self._delay_search = delay_search
        self._stopping = stopping
        self._rule = stopping.build()

        self._by_distance = stopping.decoder == "l1"
        flat_prior = [1.0] * len(prior)
        self.posterior = Posterior(flat_prior if self._by_distance else prior, hypotheses.prior)

        n_keys = len(prior) - 1
        # In ordinary spelling a response is far likelier than a startle, whose key can be deleted.
        self._startle_guard = StartleGuard(likelihood, n_keys, may_waive=purpose == "choosing")
        p_offset = tuning.CONFIRMING_P_OFFSET if purpose == "confirming" else tuning.P_OFFSET
        self._offset_test = OffsetTest(likelihood.separation, p_offset)
        self._possible_keys = np.flatnonzero(prior[:-1])
        self._last_lit = np.full(n_keys, -LONGEST_HISTORY - 1)  # each key's latest flash, by number
        self._lowest_log_ratios: Floats = np.zeros(n_keys)
        self._n_flashes_waited = 0
        self._n_epochs = 0

    def add(
        self,
        keys: Collection[int],
        evidence: Evidence | None,
        ends_sequence: bool,
        p_begun: float = 1.0,
    ) -> Score | None:
        """Take in one flash, and return its score under the hypothesis that was likeliest.

        `keys` are the lit keys, by their places in the prior. `evidence` is None if the signal was
        rejected. `p_begun` is the prior probability that attention has begun by this flash.
        """
        scores = self._score(evidence) if evidence else None
        self._n_epochs += 1
        if not self.closed:
            self._accumulate(sorted(keys), scores, ends_sequence, p_begun)
            self._apply_rule(ends_sequence, self.posterior.n_sequences == self._stopping.sequences)
        return scores.summary if scores else None

    def add_press_event(self, event: PressEvent) -> None:
        """Take in a flash as it is shown, a press, or the passing of time.

        The event is kept with the number of epochs so far, so that replay can keep their order.
        """
        assert self.presses, "the trial was started with a switch"
        if self.closed:
            return
        self.presses.add(replace(event, n_epochs=self._n_epochs))
        self.posterior.set_press_log_ratios(self.presses.log_ratios)
        self._select_if_pressed_for(self._rule.choose(self.posterior, last=False))

    def conclude(self) -> None:
        """Apply the rule once more, knowing that no more flashes will come."""
        if not self.closed:
            self._apply_rule(ends_sequence=True, last=True)

    @property
    def every_key_ruled_out(self) -> bool:
        """Whether nobody seems to attend. A new trial then gives a better chance to somebody who
        has only just begun, since this one's evidence against their key would take long to undo."""
        best = self.posterior.total_log_ratios.max()
        if not self.stops_on_posterior or best >= tuning.GIVE_UP_LOG_RATIO:
            return False
        return not (self._delay_search and self._delay_search.is_promising())

    @property
    def screen_is_too_late(self) -> bool:
        """Whether the response comes so late that no key is typed. A call is still confirmed."""
        return self._hypotheses.delay() > tuning.LONGEST_DELAY

    @property
    def recent_log_ratios(self) -> Floats:
        """The keys' log ratios, unburdened by an earlier spell of not attending.

        Each is counted from its lowest value, as in a CUSUM test. So somebody who wakes in the
        middle of a trial need not first undo the evidence from when they slept.
        """
        return self.posterior.log_ratios - self._lowest_log_ratios

    def _score(self, evidence: Evidence) -> ScoresByHypothesis:
        """A flash's scores, less the effect of any press in its epoch."""
        presses = self.presses
        if presses is None or not isinstance(evidence, ShiftedScores):
            return self._hypotheses.score(evidence)
        correction = presses.correction(self._n_epochs, self.epoch_delay, evidence.step_seconds)
        noise = evidence.noise + correction.variance
        scores = self._hypotheses.score(evidence._replace(offsets=correction.offsets, noise=noise))
        assert scores.unscaled, "shifted scores go to an adapting decoder"
        corrected = CorrectedScores(correction, scores.unscaled.by_weights, scores.best % N_SHIFTS)
        presses.note_scores(self._n_epochs, corrected)
        return scores

    def _accumulate(
        self,
        keys: list[int],
        scores: ScoresByHypothesis | None,
        ends_sequence: bool,
        p_begun: float,
    ) -> None:
        log_ratios = None
        if scores:
            log_ratios = self._log_ratios(keys, scores)
            self._startle_guard.add(keys, scores.values[scores.best], scores.variances[scores.best])
            self._offset_test.add(keys, scores)
            if self._delay_search:
                self._delay_search.add(keys, scores)
        self._last_lit[keys] = self.posterior.n_flashes
        if self._by_distance:
            p_begun = 1.0  # a distance makes no allowance for late attention
        self.posterior.add(keys, log_ratios, ends_sequence, p_begun)
        if scores:
            self.posterior.favour_idle(0.0)  # the test for an offset is made afresh at each flash
            self._lowest_log_ratios = np.minimum(self._lowest_log_ratios, self.posterior.log_ratios)
        if scores and self.stops_on_posterior:
            self._test_for_offset()
        self._hypotheses.observe(keys, scores, self.posterior)

    def _test_for_offset(self) -> None:
        ratios = self.posterior.log_ratios[self._possible_keys]
        if ratios.max() > 0:  # otherwise not attending leads already
            leader = int(self._possible_keys[ratios.argmax()])
            hypothesis = self.posterior.likeliest_hypothesis(leader)
            lowered = self._offset_test.allowing_for_it(leader, hypothesis, float(ratios.max()))
            self.posterior.favour_idle(ratios.max() - lowered)

    def _log_ratios(self, keys: list[int], scores: ScoresByHypothesis) -> Floats:
        """Target against non-target, as `(len(keys), n_hypotheses)`."""
        if self._by_distance:
            advantages = _l1_advantage(scores.values, self.likelihood.separation)
            return np.tile(advantages, (len(keys), 1))
        # A key that was lit a moment ago evokes a smaller response.
        history = np.minimum(self.posterior.n_flashes - 1 - self._last_lit[keys], LONGEST_HISTORY)
        log_ratios = self.likelihood.log_ratios(scores.values, scores.variances, history[:, None])
        if self.purpose == "confirming":
            return np.minimum(log_ratios, tuning.CONFIRMING_FLASH_LIMIT)
        return log_ratios

    def _apply_rule(self, ends_sequence: bool, last: bool) -> None:
        key = self._rule.choose(self.posterior, last)
        if self._select_if_pressed_for(key):
            return
        if self.stops_on_posterior:  # the papers' rules are left as the papers have them
            key = self._unless_startled(key)
            key = key if last else self._unless_shifted(key)
            key = self._unless_delayed(key)
        may_close = key is not None or last or (ends_sequence and self.stops_on_posterior)
        found = self._delay_search.found() if self._delay_search and may_close else None
        if found and (found.key is not None or last):
            self._close(None)  # its epochs missed the response, so they must teach nothing
            self.selected = found.key if found.seconds <= tuning.LONGEST_DELAY else None
        elif last or (key is not None and not found):
            self._close(key)
            is_refused = self.screen_is_too_late and self.purpose != "confirming"
            self.selected = None if is_refused else self._unless_decoy(key)

    def _select_if_pressed_for(self, key: int | None) -> bool:
        """Select the key if two presses bear it out, unless the EEG's timing is in doubt.

        Even then it is selected if the presses would suffice without the EEG.
        """
        if key is None or self.presses is None or not self.presses.rests_on_two_presses(key):
            return False
        weights = np.append(np.exp(self.presses.log_ratios - self.presses.log_ratios.max()), 0.0)
        presses_suffice = weights[key] * self.prior[key] > tuning.P_ATTENDED * (
            weights @ self.prior
        )
        in_doubt = self._hypotheses.shift_is_unexpected() or self._unless_delayed(key) is None
        if presses_suffice or not in_doubt:
            self._close(key)
            self.selected = self._unless_decoy(key)
        return self.closed

    def _unless_decoy(self, key: int | None) -> int | None:
        """A confirmation selects only the key with the highest prior. Any other rules that out."""
        if self.purpose == "confirming" and key != int(np.argmax(self.prior[:-1])):
            return None
        return key

    def _close(self, label: int | None) -> None:
        self.closed = True
        self._hypotheses.update(self.posterior, label)

    def _unless_delayed(self, key: int | None) -> int | None:
        """None while a late response to other flashes would explain this key's scores too."""
        if key is None or self._delay_search is None:
            return key
        return None if self._delay_search.has_rival(key) else key

    def _unless_startled(self, key: int | None) -> int | None:
        if key is None or not self._stopping.corroborated:
            return key
        return key if self._startle_guard.allows(key, self.posterior) else None

    def _unless_shifted(self, key: int | None) -> int | None:
        """None while a key that wins only at an unexpected shift must wait for more flashes.

        The response to a target flash also fills the epoch of the flash before it, where it looks
        like a late response. That epoch is scored first, so its keys can lead for a moment.
        """
        if key is None or not self._hypotheses.shift_is_unexpected():
            self._n_flashes_waited = 0
            return key
        self._n_flashes_waited += 1
        return key if self._n_flashes_waited > tuning.UNEXPECTED_SHIFT_FLASHES else None


def _l1_advantage(values: Floats, separation: float) -> Floats:
    """How much nearer each score is to a codeword's +1 than to its −1 (Bießmann, equation 8)."""
    if not separation:
        return np.zeros_like(values)
    signed = 2 * values / separation - 1
    # The last term only parts keys that saturated scores would leave tied.
    advantage: Floats = abs(signed + 1) - abs(signed - 1) + 1e-6 * signed
    return advantage
