"""What the launchers of all systems say, and what they give to Python."""

NAME = "Speller Studio"
DESCRIPTION = "Train a patient's model for the bedside speller"
# -P keeps the working folder, which may hold anybody's scripts, off the module search path.
PYTHON_ARGUMENTS = "-P -m speller_runtime studio"
# No character of this may be special to sh or to cmd.
FAILURE = "The studio failed, for the reason above. Installing it again may help."
