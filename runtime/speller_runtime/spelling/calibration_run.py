"""Copy-spelling for calibration, which fits after each trial and ends when it has enough data."""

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


class CalibrationRun:
    """Presents a calibration's cues until a fit to the trials so far says that they suffice.

    Its flow can be closed at any frame and started again. Only the interrupted letter is repeated.
    `earlier` holds the trials of a calibration that is being resumed.
    """

    def __init__(
        self,
        presenter: Presenter,
        cues: Sequence[Cue],
        rule: Stopping,
        background: Background = at_once,
        earlier: Sequence[Labelled] = (),
    ) -> None:
        self._presenter = presenter
        self._cues = cues
        self._rule = rule
        self._background = background
        self._gathered = list(earlier)
        self._n_judged = 0
        self.trials: list[Trial] = []
        self.outlook = Progress().outlook
        self.share = min(1.0, len(earlier) / len(cues))  # the share done; it never decreases

    @property
    def progress(self) -> str:
        # xgettext:no-python-format
        return Text("{percent}% done", percent=math.floor(100 * self.share))

    def needs_more(self) -> Flow[bool]:
        """Fit any new trials, and return whether more are needed."""
        if self._n_judged < len(self._gathered):
            yield from self._judge()
        return self.share < 1

    def flow(self, gives_up: bool = True) -> Flow[None]:
        """Present cues until there are enough. With `gives_up`, also stop if no response shows."""
        while (yield from self.needs_more()) and not (gives_up and self.outlook == "no response"):
            position = len(self._gathered)
            done = self.progress
            trial = yield from copy_cue(self._presenter, self._cues, position, self._rule, done)
            if not trial.abandoned:
                self.trials.append(trial)
                self._gathered.append(trial.epochs)

    def _judge(self) -> Flow[None]:
        senses = self._presenter.senses
        n_done = len(self._gathered)
        job = self._background(partial(judge, tuple(self._gathered)))
        start = senses.now
        scene = cued_keys(self._cues, min(n_done, len(self._cues) - 1), self.progress)
        try:
            while not job.done() and senses.now - start < _LONGEST_WAIT_SECONDS:
                yield from self._presenter.hold(scene._replace(running=True), 0)
            self.outlook, share = job.result() if job.done() else Progress()
        finally:
            job.cancel()
        self._n_judged = n_done
        self.share = min(1.0, max(self.share, share, n_done / len(self._cues)))
