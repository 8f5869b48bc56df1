#pragma once

#include <cstddef>

namespace gr::umts {

// Rescales one block by a power of two, so that a decoder's sums neither overflow nor
// become subnormal. NaN becomes 0, and an infinity outweighs all finite values together.
// No output exceeds 2^90 in magnitude.
void condition_soft_bits(const float* soft, std::size_t count, float* conditioned);

} // namespace gr::umts
