"""Files: decoding, recognising a format, model files, hints and checkpoints."""
