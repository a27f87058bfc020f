"""Devices written from their protocol tables. They share no code with the drivers."""
