// The Viterbi decoder, with the 256 states of one block across the vector lanes.
#include "soft_bits.h"
#include <gnuradio/umts/kernels/decoders.h>

#include <algorithm>
#include <bitset>
#include <limits>
#include <stdexcept>
#include <string>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/viterbi.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "path_costs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::umts::HWY_NAMESPACE {
namespace {

// A state is the last eight inputs, newest on top, so butterfly i leads from states 2i and
// 2i + 1 to states i and i + 128.
constexpr size_t states = 256;
constexpr size_t butterflies = states / 2;
constexpr size_t max_lanes = 16;
constexpr size_t steps_between_rebasing = 64;

using Tag = hn::CappedTag<float, max_lanes>;

// The encoder's outputs for the nine bits in its register, output j in bit j.
size_t code_word(const std::vector<int>& generators, size_t shift_register)
{
    size_t word = 0;
    for (size_t j = 0; j < generators.size(); ++j)
        word |= (std::bitset<9>(shift_register & generators[j]).count() & 1) << j;
    return word;
}

// Keeps costs near zero, where floats are finest.
void rebase(float* costs)
{
    const Tag d;
    auto least = hn::Load(d, costs);
    for (size_t i = 0; i < states; i += hn::Lanes(d))
        least = cheaper(least, hn::Load(d, costs + i));
    least = hn::MinOfLanes(d, least);
    for (size_t i = 0; i < states; i += hn::Lanes(d))
        hn::Store(hn::Sub(hn::Load(d, costs + i), least), d, costs + i);
}

template <size_t Outputs>
class ViterbiDecoder
{
public:
    ViterbiDecoder(const std::vector<int>& generators, size_t block_size)
        : d_steps(block_size + viterbi_tail_steps), d_soft(Outputs * d_steps),
          d_decisions(d_steps * decision_offset(states))
    {
        for (size_t i = 0; i < butterflies; ++i)
            d_words[i] = static_cast<uint8_t>(code_word(generators, 2 * i));
        for (size_t j = 0; j < Outputs; ++j)
            for (size_t lane = 0; lane < max_lanes; ++lane)
                d_signs[j][lane] = (d_words[lane] >> j & 1) ? -1.0f : 1.0f;
    }

    void decode(const float* soft, uint8_t* bits)
    {
        condition_soft_bits(soft, d_soft.size(), d_soft.data());
        alignas(64) float costs[2][states];
        std::fill_n(costs[0], states, std::numeric_limits<float>::infinity());
        costs[0][0] = 0;
        for (size_t step = 0; step < d_steps; ++step) {
            if (step % steps_between_rebasing == 0)
                rebase(costs[step % 2]);
            advance(&d_soft[Outputs * step], costs[step % 2], costs[1 - step % 2],
                    &d_decisions[step * decision_offset(states)]);
        }
        trace_back(bits);
    }

private:
    static constexpr size_t words = size_t{ 1 } << Outputs;

    // Each vector's decisions take whole bytes, a bit for each lane: set if the even
    // state won.
    static size_t decision_offset(size_t state)
    {
        const size_t lanes = hn::Lanes(Tag());
        return state / std::min<size_t>(lanes, 8);
    }

    // The code is linear, so each vector of butterflies has the first vector's code words
    // XOR one word of its own. Row w holds the branch costs for that word being w.
    HWY_INLINE void cost_branches(const float* soft, float (*branches)[max_lanes]) const
    {
        const Tag d;
#pragma GCC unroll 8
        for (size_t word = 0; word < words; ++word) {
            auto sum = hn::Zero(d);
#pragma GCC unroll 3
            for (size_t j = 0; j < Outputs; ++j) {
                const auto cost =
                    cost_of(word >> j & 1, hn::Mul(hn::Set(d, soft[j]), hn::Load(d, d_signs[j])));
                sum = j == 0 ? cost : hn::Add(sum, cost);
            }
            hn::Store(sum, d, branches[word]);
        }
    }

    HWY_INLINE void advance(const float* soft, const float* HWY_RESTRICT before,
                            float* HWY_RESTRICT after, uint8_t* HWY_RESTRICT decisions) const
    {
        const Tag d;
        alignas(64) float branches[words][max_lanes];
        cost_branches(soft, branches);
#pragma GCC unroll 8
        for (size_t i = 0; i < butterflies; i += hn::Lanes(d)) {
            hn::Vec<Tag> even, odd;
            hn::LoadInterleaved2(d, before + 2 * i, even, odd);
            // Every generator taps both ends, so flipping either inverts the word.
            const auto same = hn::Load(d, branches[d_words[i]]);
            const auto inverse = hn::Load(d, branches[d_words[i] ^ (words - 1)]);
            select(hn::Add(even, same), hn::Add(odd, inverse), i, after, decisions);
            select(hn::Add(even, inverse), hn::Add(odd, same), i + butterflies, after, decisions);
        }
    }

    static HWY_INLINE void select(hn::Vec<Tag> from_even, hn::Vec<Tag> from_odd, size_t state,
                                  float* costs, uint8_t* decisions)
    {
        const Tag d;
        hn::Store(cheaper(from_even, from_odd), d, costs + state);
        hn::StoreMaskBits(hn::RebindToSigned<Tag>(),
                          hn::Lt(bit_pattern(from_even), bit_pattern(from_odd)),
                          decisions + decision_offset(state));
    }

    // A step's decision is the bit that leaves the register, the input of eight steps ago.
    void trace_back(uint8_t* bits) const
    {
        const size_t per_byte = states / decision_offset(states);
        size_t state = 0;
        for (size_t step = d_steps; step-- > viterbi_tail_steps;) {
            const uint8_t byte = d_decisions[decision_offset(step * states + state)];
            const uint8_t oldest = ~byte >> state % per_byte & 1;
            bits[step - viterbi_tail_steps] = oldest;
            state = (2 * state + oldest) % states;
        }
    }

    alignas(64) float d_signs[Outputs][max_lanes];
    uint8_t d_words[butterflies];
    size_t d_steps;
    std::vector<float> d_soft;
    std::vector<uint8_t> d_decisions;
};

template <size_t Outputs>
void decode_blocks(const float* soft, size_t blocks, size_t block_size,
                   const std::vector<int>& generators, uint8_t* bits)
{
    ViterbiDecoder<Outputs> decoder(generators, block_size);
    const size_t coded_size = Outputs * (block_size + viterbi_tail_steps);
    for (size_t block = 0; block < blocks; ++block)
        decoder.decode(soft + block * coded_size, bits + block * block_size);
}

void viterbi_batch(const float* soft, size_t blocks, size_t block_size,
                   const std::vector<int>& generators, uint8_t* bits)
{
    if (generators.size() == 2)
        decode_blocks<2>(soft, blocks, block_size, generators, bits);
    else
        decode_blocks<3>(soft, blocks, block_size, generators, bits);
}

} // namespace
} // namespace gr::umts::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::umts {

HWY_EXPORT(viterbi_batch);

void viterbi_decode(const float* soft, std::size_t blocks, std::size_t block_size,
                    const std::vector<int>& generators, std::uint8_t* bits)
{
    if (generators.size() != 2 && generators.size() != 3)
        throw std::invalid_argument("expected 2 or 3 generators, got " +
                                    std::to_string(generators.size()));
    for (const int generator : generators)
        if (generator < 0400 || generator > 0777 || generator % 2 == 0)
            throw std::invalid_argument("generator " + std::to_string(generator) +
                                        " is not 9 bits with the first and last set");
    if (blocks > 0)
        HWY_DYNAMIC_DISPATCH(viterbi_batch)(soft, blocks, block_size, generators, bits);
}

} // namespace gr::umts
#endif
