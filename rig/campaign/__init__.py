"""The order of a study's runs, the readings typed between them, and carrying on after a break."""
