"""The `schedra-model` format, which `model.schema.json` describes."""
