"""The season loop, noise, reference points, blocks of replicates and executors."""
