"""The downlink DPCH, from coded bits to slots."""
