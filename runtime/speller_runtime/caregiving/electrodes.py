"""The electrode check, which decides when the signal is good enough to spell with."""

import math

from speller_bridge import StreamInfo
from speller_bridge.quality import Verdict, impedance_in_words
from speller_models import Model, ModelError
from speller_models.wording import Text
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.spelling.scene import Electrodes, Flow, Notice
from speller_runtime.spelling.senses import Signal

_GOOD_SECONDS = 3.0  # how long the signal must stay good before the check ends
_ACCEPT_POOR_SECONDS = 30.0  # if nobody mends an electrode, the patient still gets to speak


class ElectrodeCheck:
    """Judges the channels that the model needs, or all of them if there is no model."""

    def __init__(self, state: DeviceState, model: Model | None) -> None:
        self._state = state
        self._model = model
        self._columns: list[int] = []
        self._judged: tuple[StreamInfo | None, tuple[Verdict, ...]] = None, ()
        self._scene = Electrodes((), (), "")
        self._usable = False

    def usable(self) -> bool:
        """Whether signal is streaming, with no more dead channels than can be spared."""
        senses = self._state.senses
        if not (senses.streaming and senses.signal.verdicts):
            return False
        self._judge(senses.signal)
        return self._usable

    def dead(self) -> frozenset[str]:
        """The names of the dead channels. While there is no signal, the last verdicts stand."""
        self.usable()
        pairs = zip(self._scene.names, self._scene.verdicts, strict=True)
        return frozenset(name for name, verdict in pairs if verdict.is_dead)

    @property
    def advice(self) -> str:
        """What the caregiver should mend first, or an empty string if all is well."""
        return self._scene.advice

    def until_fit(self) -> Flow[None]:
        """Show the electrodes until they are good, or have been merely usable for a long while.

        Raises ModelError if the model is for another amplifier.
        """
        state = self._state
        senses = self._state.senses
        good_since = usable_since = senses.now
        while True:
            if not senses.streaming:
                yield from state.presenter.await_signal(state.line)
                good_since = usable_since = senses.now
            usable = self.usable()
            if not usable:
                usable_since = senses.now
            # A fault that was accepted last time does not hold up spelling again. Nor does one
            # in the night, when nobody is there to mend it.
            is_accepted = state.night is not None or self.advice == state.accepted_advice
            tolerated = self._model and usable and is_accepted
            if (self.advice and not tolerated) or not senses.signal.verdicts:
                good_since = senses.now
            is_good = senses.now - good_since > _GOOD_SECONDS
            if is_good or senses.now - usable_since > _ACCEPT_POOR_SECONDS:
                state.accepted_advice = self.advice
                return
            yield self.scene(Text("All electrodes are good. Starting…"))

    def scene(self, all_good: str) -> Electrodes | Notice:
        """This frame's screen. `all_good` is shown if there is no advice."""
        state = self._state
        signal = self._state.senses.signal
        if not state.senses.streaming:
            return Notice(Text("Waiting for the headset"), signal.trouble, state.line)
        if not signal.verdicts:
            return Notice(Text("One moment"), "", state.line)
        self._judge(signal)
        status = Text("Touch the screen or press a key for the menu.")
        return self._scene._replace(advice=self.advice or all_good, line=state.line, status=status)

    def _judge(self, signal: Signal) -> None:
        if (signal.info, signal.verdicts) == self._judged or signal.info is None:
            return
        if signal.info is not self._judged[0]:
            self._columns = self._find_columns(signal)
        self._judged = signal.info, signal.verdicts
        names = tuple(signal.info.channels[column] for column in self._columns)
        verdicts = tuple(signal.verdicts[column] for column in self._columns)
        n_dead = sum(verdict.is_dead for verdict in verdicts)
        self._usable = n_dead <= (self._model.guard.n_spare if self._model else len(names) // 2)
        ohms = signal.info.impedance
        impedances = tuple(_impedance(ohms[each]) for each in self._columns) if ohms else ()
        advice = _advice(names, verdicts, signal.verdicts)
        self._scene = Electrodes(names, verdicts, advice, impedances=impedances)

    def _find_columns(self, signal: Signal) -> list[int]:
        assert signal.info
        if self._model is None:
            return list(range(len(signal.info.channels)))
        try:
            return self._model.columns_in("", signal.info.channels, signal.info.rate)
        except ModelError as error:
            raise ModelError(
                Text("The model was made for another headset. Calibrate again.")
            ) from error


def _advice(
    names: tuple[str, ...], verdicts: tuple[Verdict, ...], inputs: tuple[Verdict, ...]
) -> str:
    """The remedy for the worst fault. `verdicts` are of `names`; `inputs`, of every channel."""
    if Verdict.PATCHY in inputs:
        return Text(
            "The headset's signal is breaking up. Move the receiver closer, and charge the headset."
        )
    if len(verdicts) > 2 and Verdict.GOOD not in verdicts:
        return Text("No electrode has a good signal. Check the reference and ground clips.")
    if len(inputs) == 16 and set(inputs[8:]) == {Verdict.FLAT}:
        return Text("Inputs 9 to 16 give no signal. Press the upper board firmly into place.")
    for verdict in (Verdict.OFF, Verdict.RAILED, Verdict.FLAT, Verdict.MAINS, Verdict.NOISY):
        if verdict in verdicts:
            return _remedy(verdict, names[verdicts.index(verdict)])
    return ""


def _remedy(verdict: Verdict, name: str) -> str:
    return {
        # Translators: in these five, the name is an electrode's, such as Cz.
        Verdict.OFF: Text("{name} has come off. Put it back on, with gel.", name=name),
        Verdict.RAILED: Text("{name} has no contact. Press it down, with more gel.", name=name),
        Verdict.FLAT: Text("{name} gives no signal. Check that its wire is plugged in.", name=name),
        Verdict.MAINS: Text("{name} hums. Add gel, and move power cables away.", name=name),
        Verdict.NOISY: Text("{name} is noisy. Part the hair, and add gel.", name=name),
    }[verdict]


def _impedance(ohms: float) -> str:
    return Text("no reading") if math.isnan(ohms) else impedance_in_words(ohms)
