"""The laptop's subcommands. This list loads without the extra, so that help can name them."""

from speller_runtime.commands import commands_in

COMMANDS = commands_in(
    __name__,
    demo="Watch a simulated person calibrate and spell",
    simulate="Time a simulated person typing a text",
    compare="Compare the paradigms' accuracy and bit rate, in simulation",
    export="Put a model on a USB stick, or turn it into ONNX",
    studio="Train and export in a browser",
    launcher="Put an icon on the desktop that starts the studio",
    report="Write the clinician's report on recordings",
    convert="Write a recording as plain CSV, BDF or EDF+",
    train="Fit a model to calibration recordings",
)
