"""Copy-spelling that fits as it goes, and ends when it has enough."""

import math
from collections.abc import Sequence
from functools import partial

from speller_models.background import Background, at_once
from speller_models.decoding.stopping import Stopping
from speller_models.fitting.progress import Labelled, Progress, judge
from speller_models.wording import Text
from speller_runtime.spelling.copy_spelling import Cue, copy_cue, cued_keys
from speller_runtime.spelling.presenter import Presenter
from speller_runtime.spelling.scene import Flow
from speller_runtime.spelling.trial import Trial

_LONGEST_WAIT_SECONDS = 20.0  # for a fit. The next letter then comes all the same
NO_RESPONSE = Text(
    "This can happen, and it is nobody's fault. Check the cap, and that the patient is awake and "
    "can see the keys. Calibrate again after a rest, or try another way of spelling."
)


class Calibrating:
    """Its flow can be closed at any frame and begun again. Only the letter in hand is repeated."""

    def __init__(
        self,
        presenter: Presenter,
        cues: Sequence[Cue],
        rule: Stopping,
        background: Background = at_once,
        earlier: Sequence[Labelled] = (),
    ) -> None:
        self._presenter, self._cues, self._rule = presenter, cues, rule
        self._background = background
        self._gathered = list(earlier)
        self._n_judged = 0
        self.trials: list[Trial] = []
        self.outlook = Progress().outlook
        self.share = min(1.0, len(earlier) / len(cues))  # that is done; it never goes back

    @property
    def progress(self) -> str:
        # xgettext:no-python-format
        return Text("{percent}% done", percent=math.floor(100 * self.share))

    def needs_more(self) -> Flow[bool]:
        if self._n_judged < len(self._gathered):
            yield from self._judge()
        return self.share < 1

    def flow(self, gives_up: bool = True) -> Flow[None]:
        while (yield from self.needs_more()) and not (gives_up and self.outlook == "no response"):
            position, done = len(self._gathered), self.progress
            trial = yield from copy_cue(self._presenter, self._cues, position, self._rule, done)
            if not trial.abandoned:
                self.trials.append(trial)
                self._gathered.append(trial.epochs)

    def _judge(self) -> Flow[None]:
        senses, n_done = self._presenter.senses, len(self._gathered)
        job, start = self._background(partial(judge, tuple(self._gathered))), senses.now
        scene = cued_keys(self._cues, min(n_done, len(self._cues) - 1), self.progress)
        try:
            while not job.done() and senses.now - start < _LONGEST_WAIT_SECONDS:
                yield from self._presenter.hold(scene._replace(running=True), 0)
            self.outlook, share = job.result() if job.done() else Progress()
        finally:
            job.cancel()
        self._n_judged = n_done
        self.share = min(1.0, max(self.share, share, n_done / len(self._cues)))
