"""What to do about a fault, from the words of its cause."""

# The first entry whose words are in the cause counts.
_REMEDIES = {
    ("not verified", "still turns"): "Press the emergency stop, and see that the machine stands.",
    ("guard is open",): "Close the guard, and look at its switch.",
    ("emergency stop",): "Find out why the emergency stop was pressed, then release it.",
    ("yarn is broken",): "Mend the yarn, and raise the feeler.",
    ("its full scale", "frozen", "no valid samples"): (
        "Look at the gauge, its cable and its excitation; `knitrig check` probes it."
    ),
    ("overload",): "Isolate the machine and look for a jam, or lower the plan's loads.",
    ("overspeed",): "Check the drive's frequency settings, and the encoder's ratio.",
    ("the speed fell", "and should be"): (
        "Isolate the machine. Look for a jam, then at the clutch, the brake and the encoder."
    ),
    ("brake is on against",): "Isolate the machine, and look for a stuck relay or contactor.",
    ("drive tripped", "drive stopped"): "Read the fault on the drive's keypad, and reset it there.",
    ("disk", "cannot write"): "Make room on the disk, or record to a local one.",
    ("no limit was checked", "samples were lost"): (
        "The computer fell behind. Close other programs, or lower the sample rate."
    ),
    ("procedure",): "Mend the experiment's code or its sequence; events.jsonl has the details.",
}


def remedy_for(cause: str) -> str:
    found = (remedy for words, remedy in _REMEDIES.items() if any(x in cause for x in words))
    return next(found, "Check the device's power and cable; `knitrig check` probes each device.")
