"""RSVP's prequel and sequel, which vary the number of targets to count (Acqualagna et al. 2010)."""

from random import Random

from speller_runtime.paradigms.codes import Group


def vary_ends(sequences: list[list[Group]], target: int, rng: Random) -> list[list[Group]]:
    """Show the target 0 to 2 times in the first sequence and in the last.

    The number of targets then varies, so the patient has to count them.
    """
    length = len(sequences[0])
    wanted = Group({target})
    flat = [group for sequence in sequences for group in sequence]
    for start in (0, len(flat) - length):
        span = range(start, start + length)
        place = flat.index(wanted, start)
        # Places three apart share a colour, so the order of the colours is kept.
        alike = [other for other in span if other != place and (other - place) % 3 == 0]
        rng.shuffle(alike)
        n_showings = rng.randint(0, 2)
        swaps = []  # candidates, of which the first that repeats no nearby key is made
        if n_showings == 0:
            swaps = [(place, flat[other]) for other in alike]
        elif n_showings == 2:
            swaps = [(other, wanted) for other in alike]
        for spot, group in swaps:
            if group not in flat[max(0, spot - 2) : spot + 3]:
                flat[spot] = group
                break
    return [flat[start : start + length] for start in range(0, len(flat), length)]
