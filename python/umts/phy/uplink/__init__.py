"""The uplink DPCCH and DPDCHs, from coded bits to codes."""
