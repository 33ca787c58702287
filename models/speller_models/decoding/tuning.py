"""The decoder's constants that were chosen on data, each with how it was chosen.

"Training files" are the public training recordings, one half of a person's against the other.
"The week" is the simulated week of drift and sleep. "By judgement" marks a value for which no
others were compared. No constant was chosen on the test files. `make benchmark-ablation` sets
them, one part at a time, to values that switch that part off.
docs/developer/decoder-figures.md has the result.

A log ratio is the natural log of a likelihood ratio against not attending. The constants of the
classifier are in fitting/toeplitz.py, and those of the scores' distributions in likelihood.py.
"""

# The prior of not attending

# In ordinary spelling. On training files the rate moves by under 1% from 0.1 to 0.6.
IDLE_PRIOR = 0.4
# After one empty trial, and after more. By judgement, like the next two.
IDLE_PRIORS_AFTER_EMPTY_TRIALS = (0.9, 0.99)
RESTING_IDLE_PRIOR = 0.9995  # on the rest page
WAKING_IDLE_PRIOR = 0.9  # on the page that asks whether they are awake
# The least, where a spoken key speaks at once. The patient cannot look away from a word, and a
# false yes is the gravest error. By judgement.
SPOKEN_ANSWER_IDLE_PRIOR = 0.75

# Stopping

# The posterior that selects a key. It gave the best rate on training files, of 0.8 to 0.98.
THRESHOLD = 0.95
# After so many sequences the allowed error has halved. On training files 1.5 was slower, and 6
# made more errors.
HALVING_SEQUENCES = 3.0
# A trial is given up once every key's log ratio is below this. By judgement.
GIVE_UP_LOG_RATIO = -4.0

# Guarding against a startle (startle.py)

# The log ratio that a key must keep without its strongest flash. On training scores it more than
# halves what a startle types.
LEAST_CORROBORATION = 2.5
# The log ratio at which that is waived. From 6 to 8, training files gave the same idle selections,
# and each step of 1 cost 1 to 2% of the rate.
DECISIVE_LOG_RATIO = 7.0
# It is never waived for a score that is so many σ above the targets' mean. On training scores, 2
# was 0.6% faster, and let twice as many startles through.
OUTLIER_SIGMAS = 1.0

# Calls for help (speller_runtime/spelling/confirmation.py). On training scores.

# A key that changes the call is suspected at this log ratio, if it leads all others by so much.
SUSPECTED_LOG_RATIO = 4.5
SUSPECTED_LEAD = 3.0
# Its own trial confirms it at this log ratio, which 1 false suspicion in 100,000 reached.
CONFIRMED_LOG_RATIO = 7.5
# The same for spoken words. By judgement, after 7.5 gave a false call in 105 hours on resting EEG.
SPOKEN_CONFIRMED_LOG_RATIO = 9.0
# No flash counts for more in that trial, since real EEG gives more outliers than a normal curve.
CONFIRMING_FLASH_LIMIT = 2.0

# Late attention (speller_runtime/spelling/pace.py). On training scores, with simulated reading.

P_LATE = 0.15  # that attention begins after a trial's first flash
LATENESS_SECONDS = 2.5  # the mean of the exponential distribution of how late it then is
# The pause grows when a selection was late with a posterior above this, and otherwise shrinks.
# It lies above P_LATE, or scores that tell nothing would lengthen the pause.
ACCEPTED_P_LATE = 0.25
PACE_STEP_SECONDS = 0.8  # the pause's change for each unit of that difference

# Choosing flashes (speller_runtime/spelling/flash_choice.py). On training scores.

# A flash whose score is yet to come is expected to move two keys apart by this times d′².
IN_FLIGHT_DISCOUNT = 0.35

# Latency and polarity. On training files, as recorded and with their timing and polarity changed.

P_AS_CALIBRATED = 0.8  # that neither has changed, before the first trial with a model
LATENCY_SPREAD_STEPS = 0.8  # the σ of the latency even so, in steps of 12.5 ms
P_INVERTED = 0.2  # that the EEG is inverted, given a change
P_CHANGE_A_SESSION = 0.1  # the least probability of a change, as each session begins
P_CHANGE_A_TRIAL = 0.01  # the same, after each trial
# A key that wins only at an unexpected latency waits for so many more flashes. 2 let a few more
# wrong keys through.
UNEXPECTED_SHIFT_FLASHES = 4

# Delays beyond those latencies (adaptation/delay_search.py). On training files made late.

LONGEST_DELAY = 0.54  # seconds. It is half a second, and the error of its estimate
LONGEST_SEARCHED_DELAY = 1.0  # seconds. A later response is taken for none
# The log odds at which a delay is believed. The most that 727 idle trials reached was 3.4.
FOUND_DELAY_LOG_ODDS = 11.0
FOUND_KEY_THRESHOLD = 0.99  # the posterior that selects a key in that same trial. By judgement
# A key waits while another key at a far delay has these log odds against it. It costs under 1% of
# the rate.
RIVAL_DELAY_LOG_ODDS = 1.5
# The same, until the response has been seen to be on time. -0.5 let three times as many wrong
# first keys through, and -3.5 was 2% slower with no fewer.
STRICT_RIVAL_DELAY_LOG_ODDS = -2.0
PROMISING_DELAY_LOG_ODDS = 1.0  # above this a trial is not given up. By judgement

# The scores' baseline (adaptation/baseline.py and offset.py). On training and resting files, with
# a made-up leak and pump.

USUAL_BASELINE = 0.25  # in σ. A smaller one is left alone, since clean EEG has as much
BASELINE_PRIOR_FLASHES = 20.0  # what the calibration's baseline of 0 counts for
BASELINE_FLASHES = 400.0  # older ones fade
OFFSET_SIGMAS = 1.5  # the σ of the prior on an offset of one trial's scores
P_OFFSET = 0.05  # that a trial has such an offset
CONFIRMING_P_OFFSET = 0.5  # the same for a call's own trial, since an offset may have raised it

# Amplitude and the response's size. On training files with their gain changed, and on the week.

AMPLITUDE_FLASHES = 96  # the EEG is divided by its median amplitude over so many
AMPLITUDE_PRIOR_FLASHES = 5  # what the saved amplitude counts for, so that a blink does not set it
AMPLITUDE_UPDATE_SHARE = 0.4  # how far the usual amplitude moves to an attended trial's
# A change of amplitude is one of gain or of noise. This is the prior of whichever of the two would
# leave the larger response.
P_LARGER_RESPONSE = 0.15
RESPONSE_PRIOR_WEIGHT = 150.0  # what the expected response counts for, as a sum of d′² over targets
RESPONSE_RANGE = (0.3, 1.6)  # of the normalised response, against the calibration's
MISFIT_NOISE = 3.0  # scores' variance is multiplied by this while the leads seem swapped

# The variance of the non-targets' scores. On training files and the week.

VARIANCE_FLASHES = 400  # what the earlier estimate counts for, against an attended trial
IDLE_VARIANCE_FLASHES = 150  # against any other trial. It is less, since sleep can come quickly
# Believing in less variance than the calibration's gained 1% of the rate, and made more errors.
LEAST_VARIANCE = 1.0
VARIANCE_RANGE = (0.5, 25.0)  # only the refitted weights can lie below 1, by being the better
# The posterior at which a selection serves as a label. It matters under the rules that select
# however weak the evidence. By judgement.
P_ATTENDED = 0.9

# Refitting. On training files after a short calibration, and on the week.

PENDING_SELECTIONS = 2  # a wrong letter is often noticed only after the next
# With fewer kept targets there is no refit, since the noise's covariance is too uncertain to scale
# its scores by. Their share of the blend would be under 8%. By judgement.
LEAST_REFIT_TARGETS = 10
CALIBRATION_TARGETS = 120  # what the model's own weights count for. 40 made more errors
MOST_REFIT_TARGETS = 600  # older ones fade. It is some eighty selections

# A switch's presses (presses/). By judgement, unless "on simulated users": those were chosen on the
# made-up users of simulation/hand.py, typing the model-written tuning sentences.

USUAL_REACTION = 0.7  # seconds, before anything is known of the patient. It counts as one press
USUAL_SPREAD = 0.3
SPREAD_PRIOR_PRESSES = 2.0  # what that counts for
LEAST_SPREAD = 0.08
TAIL_SHARE = 0.05  # of the reaction times, which are spread wider by the next factor
TAIL_WIDTH = 2.5
USUAL_MISS = 0.15
MISS_PRIOR_FLASHES = 8.0
MISS_RANGE = (0.05, 0.95)  # so that neither a miss nor a press is ever taken for impossible
USUAL_STRAY_RATE = 3 / 60  # a second
STRAY_PRIOR_SECONDS = 30.0
LEAST_STRAY_RATE = 1 / 60
RECENT_FLASHES = 100.0  # of wanted keys. Older ones fade, after some thirty selections
RECENT_STRAY_SECONDS = 600.0
P_TWO_PRESSES = 0.9  # that two presses or more answered a key, for presses alone to select it
P_SWITCH_UNUSED = 0.05  # in a trial that has EEG as well
P_SWITCH_UNASKED_UNUSED = 0.9  # the same, if the patient was told that they need not press
# Presses are no longer asked for below the first share of the information, until it is above the
# second again. On simulated users: at 0.13 pressing cost them a sixth of their speed, and at 0.25
# it cost nothing.
WORTHWHILE_PRESS_SHARES = (0.2, 0.25)
MOVEMENT_SIGMAS = 1.0  # the σ of the prior on a press's effect on a score
RECENT_MOVEMENTS = 100.0  # scores at each lag. Older ones fade
# An awaited press is expected to move two keys apart by this times their Bhattacharyya distance.
# On simulated users.
AWAITED_PRESS_DISCOUNT = 2.0
# The share of the posterior that may be lit in each standard deviation of the reaction time, and
# the most that one key counts for. On simulated users: 0.14 was slower, with 25% more presses.
LIT_A_SPREAD = 0.085
MOST_LIT_COST = 0.42
# Scanning's step is so many standard deviations longer than the reaction time. On simulated users.
STEP_SPREADS = 2.0
