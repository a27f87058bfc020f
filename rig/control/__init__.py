"""Driving a stand: its devices, and the commands that a procedure gives."""
