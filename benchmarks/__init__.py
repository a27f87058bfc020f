"""Speed and scale beside the peers. `make bench` runs every case."""
