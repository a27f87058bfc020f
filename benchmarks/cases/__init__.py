"""Each module has `run(folder)`, which may fill that scratch folder and yields rows."""
