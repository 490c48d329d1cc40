"""Small tools that every layer uses: arrays, checks, names, compilation, locks and processes."""
