import numpy as np
import pytest

from speller_bridge import Chunk, StreamInfo
from speller_bridge.acquisition import Stream
from speller_runtime.loop.link_meter import LinkMeter


def test_it_counts_gaps_across_chunks_and_finds_a_slow_amplifiers_rate():
    stream = Stream(StreamInfo("An amplifier", ("Cz",), 250, counter_period=256))
    samples = np.zeros((2500, 1))
    samples[[10, 49, 50, 51], 0] = samples[1000:1100] = np.nan
    meter = LinkMeter()
    for end in range(25, 2501, 25):
        now = 100 + end / 249
        meter.add(stream, stream.timeline.add(Chunk(samples[end - 25 : end]), now), now)
    assert (meter.n_samples, meter.n_lost, meter.n_gaps) == (2500, 104, 3)
    assert meter.longest_stall == pytest.approx(125 / 249)
    assert "249.000 Hz" in meter.figures()[-1]
