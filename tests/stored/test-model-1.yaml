# The one key that has no room in downlink-1.yaml.
version: 1
common: {cpich: -10, test_model_1: 16}
