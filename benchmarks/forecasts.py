"""Resampled scores against replay, and each person's forecast against their test files."""

from speller_runtime.recordings.recorded_code import recorded_paradigm
from speller_runtime.replay.replaying import score_flashes
from speller_runtime.settings.decoding import SpellingSettings
from speller_runtime.simulation.copying import copy_resampled
from speller_runtime.simulation.resampled import ResampledBrain
from speller_runtime.simulation.score_bank import ScoreBank
from speller_runtime.spelling.copy_spelling import tally
from speller_runtime.text.console import tabulate
from speller_tools import Sitting, replay, train_model
from tests.rigs.people import people
from tests.rigs.restarts import N_SEQUENCES, replayed_and_resampled, soa_of

N_TRIALS = 300


def forecast_row(model, testing, scores):
    expected, rule = model.expected, SpellingSettings().rule()
    paradigm = recorded_paradigm(testing, None, soa_of(testing[0]))
    brain = ResampledBrain(ScoreBank(testing, scores))
    result = tally(copy_resampled(brain, paradigm, model.likelihood, rule, N_TRIALS), paradigm)
    sitting = Sitting()
    trials = [trial for each in testing for trial in replay(model, each, follow=sitting).trials]
    rights = [each.selected == each.target for each in trials if each.target not in (None, "idle")]
    return (
        "{:.0%} to {:.0%}".format(*expected.right_range),
        f"{result.n_right / N_TRIALS:.0%}",
        f"{sum(rights)} of {len(rights)}" if rights else "-",
        "{:.1f} to {:.1f}".format(*expected.letters_range),
        f"{result.net_a_minute:.1f}",
    )


def main():
    agreement = [("Replay / resampled", "Flashes a selection", "Right", "Wrong")]
    forecasts = [("Person", "Forecast right", "Resampled", "Replayed", "A minute", "Resampled")]
    for name, training, testing in people():
        model = train_model(training)
        scores = [score_flashes(model, each) for each in testing]
        forecasts.append((name, *forecast_row(model, testing, scores)))
        if any(len(t.sequence_ends) >= N_SEQUENCES for each in testing for t in each.trials()):
            figures = zip(*replayed_and_resampled(model, testing), strict=True)
            forms = "{:.1f} / {:.1f}", "{:.0%} / {:.0%}", "{:.1%} / {:.1%}"
            cells = (form.format(*pair) for form, pair in zip(forms, figures, strict=True))
            agreement.append((name, *cells))
    print(tabulate(agreement), tabulate(forecasts), sep="\n\n")


if __name__ == "__main__":
    main()
