# The baselines and micro-benchmarks that `./run bench` drives.
