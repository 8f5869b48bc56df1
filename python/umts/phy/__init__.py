"""The standard as pure functions. Clause numbers are those of TS 25.212 unless another is named."""
