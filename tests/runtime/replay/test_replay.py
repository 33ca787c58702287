"""Recordings through the device's own path."""


def test_replay_uses_a_language_only_when_asked(speller, model_file, later_file):
    def flashes_used(*flags):
        (replayed,) = speller.json("replay", model_file, later_file, *flags)["recordings"]
        return sum(trial["flashes_used"] for trial in replayed["trials"])

    assert flashes_used("--language", "en") < flashes_used() == flashes_used("--language", "none")
