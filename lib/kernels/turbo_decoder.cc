// The turbo decoder, with one block in each vector lane. Every block is decoded whole, with
// no windows, so heavy puncturing costs no more than it must.
#include "soft_bits.h"
#include <gnuradio/umts/kernels/decoders.h>

#include <hwy/cache_control.h>
#include <algorithm>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <string>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/turbo_decoder.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "path_costs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::umts::HWY_NAMESPACE {
namespace {

constexpr size_t states = 8;
constexpr size_t tail_steps = 3;
constexpr float extrinsic_scale = 0.7f;
constexpr float extrinsic_limit = 0x1p100f;

// Backward costs are kept only once a segment and worked out again when needed, which is
// faster than fetching them all from beyond the cache.
constexpr size_t segment_steps = 32;

// The constituent encoder (TS 25.212 4.2.3.2.1). A state has its newest bit on top, and a
// branch is named by the bit `fed` into the register.
constexpr size_t next_state(size_t state, size_t fed) { return fed << 2 | state >> 1; }

// The input bit times two, plus the parity bit.
constexpr size_t branch_label(size_t state, size_t fed)
{
    return ((fed ^ state >> 1 ^ state) & 1) << 1 | ((fed ^ state >> 2 ^ state) & 1);
}

// Every array here is made of rows of MaxLanes floats, one for each block.
template <size_t MaxLanes>
class TurboDecoder
{
    using Tag = hn::CappedTag<float, MaxLanes>;
    using Vec = hn::Vec<Tag>;
    static constexpr size_t width = hn::MaxLanes(Tag());

    struct alignas(width * sizeof(float)) Row {
        float lane[width];
    };
    struct Costs {
        Row state[states];
    };
    struct Branches {
        Row label[4];
    };

public:
    static size_t lanes() { return hn::Lanes(Tag()); }

    explicit TurboDecoder(const std::vector<int32_t>& interleaver)
        : d_size(interleaver.size()), d_interleaver(interleaver), d_in_order(d_size),
          d_block(3 * d_size + turbo_tail_bits), d_rows(4 * d_size + turbo_tail_bits),
          d_checkpoints((d_size + segment_steps - 1) / segment_steps)
    {
        std::iota(d_in_order.begin(), d_in_order.end(), 0);
    }

    // Decodes up to lanes() blocks.
    void decode(const float* soft, size_t blocks, int iterations, uint8_t* bits)
    {
        load_blocks(soft, blocks);
        for (int remaining = iterations; remaining-- > 0;) {
            decode_constituent<false>(0, d_in_order.data());
            if (remaining > 0)
                decode_constituent<false>(1, d_interleaver.data());
            else
                decode_constituent<true>(1, d_interleaver.data());
        }
        const size_t size = d_size;
        const Row* const decided = beliefs();
        for (size_t block = 0; block < blocks; ++block)
            for (size_t k = 0; k < size; ++k)
                bits[block * size + k] = decided[k].lane[block] <= 0;
    }

private:
    static HWY_INLINE Vec load(const Row& row) { return hn::Load(Tag(), row.lane); }
    static HWY_INLINE void store(Vec value, Row& row) { hn::Store(value, Tag(), row.lane); }

    Row* systematic() { return d_rows.data(); }
    Row* parity(size_t encoder) { return systematic() + (1 + encoder) * d_size; }
    // Each systematic value plus what the last constituent decoder added to it.
    Row* beliefs() { return systematic() + 3 * d_size; }
    Row* tail(size_t encoder) { return beliefs() + d_size + 2 * tail_steps * encoder; }

    void load_blocks(const float* soft, size_t blocks)
    {
        for (size_t block = 0; block < blocks; ++block) {
            condition_soft_bits(soft + block * d_block.size(), d_block.size(), d_block.data());
            for (size_t k = 0; k < d_size; ++k) {
                systematic()[k].lane[block] = d_block[3 * k];
                parity(0)[k].lane[block] = d_block[3 * k + 1];
                parity(1)[k].lane[block] = d_block[3 * k + 2];
            }
            for (size_t k = 0; k < turbo_tail_bits; ++k)
                tail(0)[k].lane[block] = d_block[3 * d_size + k];
        }
        std::copy_n(systematic(), d_size, beliefs());
    }

    static HWY_INLINE void cost_branches(Vec input, Vec parity, Branches& branches)
    {
#pragma GCC unroll 4
        for (size_t label = 0; label < 4; ++label)
            store(hn::Add(cost_of(label >> 1, input), cost_of(label & 1, parity)),
                  branches.label[label]);
    }

    static HWY_INLINE void start_in_state_zero(Costs& costs)
    {
        for (Row& row : costs.state)
            store(hn::Set(Tag(), std::numeric_limits<float>::infinity()), row);
        store(hn::Zero(Tag()), costs.state[0]);
    }

    // Keeps costs near zero, where floats are finest.
    static HWY_INLINE void rebase(Costs& costs)
    {
        Vec least = load(costs.state[0]);
#pragma GCC unroll 8
        for (size_t state = 1; state < states; ++state)
            least = cheaper(least, load(costs.state[state]));
#pragma GCC unroll 8
        for (size_t state = 0; state < states; ++state)
            store(hn::Sub(load(costs.state[state]), least), costs.state[state]);
    }

    // Copies by vectors, which lets the compiler keep the costs in registers.
    static HWY_INLINE void copy(const Costs& from, Costs& to)
    {
#pragma GCC unroll 8
        for (size_t state = 0; state < states; ++state)
            store(load(from.state[state]), to.state[state]);
    }

    static HWY_INLINE Vec extend(const Row& cost, const Branches& branches, size_t state,
                                 size_t fed)
    {
        return hn::Add(load(cost), load(branches.label[branch_label(state, fed)]));
    }

    static HWY_INLINE void step_backward(Vec input, Vec parity, Costs& costs)
    {
        Branches branches;
        cost_branches(input, parity, branches);
        Costs later;
        copy(costs, later);
#pragma GCC unroll 8
        for (size_t state = 0; state < states; ++state)
            store(cheaper(extend(later.state[next_state(state, 0)], branches, state, 0),
                          extend(later.state[next_state(state, 1)], branches, state, 1)),
                  costs.state[state]);
    }

    static HWY_INLINE void step_forward(Vec input, Vec parity, Costs& costs)
    {
        Branches branches;
        cost_branches(input, parity, branches);
        Costs earlier;
        copy(costs, earlier);
#pragma GCC unroll 8
        for (size_t state = 0; state < states; ++state) {
            const size_t even = 2 * state % states, odd = even + 1, fed = state >> 2;
            store(cheaper(extend(earlier.state[even], branches, even, fed),
                          extend(earlier.state[odd], branches, odd, fed)),
                  costs.state[state]);
        }
    }

    // What everything but a step's own input value says about its input bit.
    static HWY_INLINE Vec extrinsic(const Costs& forward, Vec parity, const Costs& backward)
    {
        Branches best;
#pragma GCC unroll 4
        for (size_t label = 0; label < 4; ++label) {
            bool first = true;
            Vec least = hn::Zero(Tag());
#pragma GCC unroll 16
            for (size_t branch = 0; branch < 2 * states; ++branch) {
                const size_t state = branch / 2, fed = branch % 2;
                if (branch_label(state, fed) != label)
                    continue;
                const Vec path = hn::Add(load(forward.state[state]),
                                         load(backward.state[next_state(state, fed)]));
                least = first ? path : cheaper(least, path);
                first = false;
            }
            store(hn::Add(least, cost_of(label & 1, parity)), best.label[label]);
        }
        return hn::Sub(cheaper(load(best.label[2]), load(best.label[3])),
                       cheaper(load(best.label[0]), load(best.label[1])));
    }

    void set_checkpoints(size_t encoder, const int32_t* order)
    {
        const Row* const inputs = beliefs();
        const Row* const parities = parity(encoder);
        Costs backward;
        start_in_state_zero(backward);
        for (size_t k = tail_steps; k-- > 0;)
            step_backward(load(tail(encoder)[2 * k]), load(tail(encoder)[2 * k + 1]), backward);
        size_t k = d_size;
        for (size_t segment = d_checkpoints.size(); segment-- > 0;) {
            rebase(backward);
            copy(backward, d_checkpoints[segment]);
            while (k > segment * segment_steps) {
                --k;
                step_backward(load(inputs[order[k]]), load(parities[k]), backward);
            }
        }
    }

    // Updates the beliefs: for the other decoder or, if Last, for the decisions.
    template <bool Last>
    void decode_constituent(size_t encoder, const int32_t* order)
    {
        set_checkpoints(encoder, order);
        Row* const inputs = beliefs();
        const Row* const received = systematic();
        const Row* const parities = parity(encoder);
        Costs forward;
        start_in_state_zero(forward);
        for (size_t begin = 0; begin < d_size; begin += segment_steps) {
            const size_t end = std::min(begin + segment_steps, d_size);
            Costs backward, after_step[segment_steps];
            copy(d_checkpoints[begin / segment_steps], backward);
            for (size_t k = end; k-- > begin;) {
                copy(backward, after_step[k - begin]);
                hwy::Prefetch(received[order[k]].lane);
                step_backward(load(inputs[order[k]]), load(parities[k]), backward);
            }
            for (size_t k = begin; k < end; ++k) {
                const size_t bit = order[k];
                const Vec input = load(inputs[bit]), check = load(parities[k]);
                const Vec news = extrinsic(forward, check, after_step[k - begin]);
                store(Last ? hn::Add(input, news) : hn::Add(load(received[bit]), damp(news)),
                      inputs[bit]);
                step_forward(input, check, forward);
            }
            rebase(forward);
        }
    }

    // Limiting comes last so that no target can fuse the product with the next sum, which
    // would round differently.
    static HWY_INLINE Vec damp(Vec extrinsic)
    {
        const Tag d;
        const Vec scaled = hn::Mul(extrinsic, hn::Set(d, extrinsic_scale));
        return hn::Min(hn::Max(scaled, hn::Set(d, -extrinsic_limit)), hn::Set(d, extrinsic_limit));
    }

    size_t d_size;
    const std::vector<int32_t>& d_interleaver;
    std::vector<int32_t> d_in_order;
    std::vector<float> d_block;
    std::vector<Row> d_rows;
    std::vector<Costs> d_checkpoints;
};

template <size_t MaxLanes>
void decode_blocks(const float* soft, size_t blocks, const std::vector<int32_t>& interleaver,
                   int iterations, uint8_t* bits)
{
    TurboDecoder<MaxLanes> decoder(interleaver);
    const size_t size = interleaver.size();
    for (size_t first = 0; first < blocks; first += decoder.lanes())
        decoder.decode(soft + first * (3 * size + turbo_tail_bits),
                       std::min(decoder.lanes(), blocks - first), iterations, bits + first * size);
}

void turbo_batch(const float* soft, size_t blocks, const std::vector<int32_t>& interleaver,
                 int iterations, uint8_t* bits)
{
    // Narrow vectors move less memory.
    if (blocks <= 4)
        decode_blocks<4>(soft, blocks, interleaver, iterations, bits);
    else
        decode_blocks<16>(soft, blocks, interleaver, iterations, bits);
}

} // namespace
} // namespace gr::umts::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::umts {
namespace {

void check_permutation(const std::vector<std::int32_t>& interleaver)
{
    std::vector<bool> seen(interleaver.size());
    for (const std::int32_t index : interleaver) {
        if (index < 0 || static_cast<std::size_t>(index) >= seen.size())
            throw std::invalid_argument("interleaver index " + std::to_string(index) +
                                        " is outside a block of " + std::to_string(seen.size()) +
                                        " bits");
        if (seen[index])
            throw std::invalid_argument("interleaver index " + std::to_string(index) +
                                        " occurs twice");
        seen[index] = true;
    }
}

} // namespace

HWY_EXPORT(turbo_batch);

void turbo_decode(const float* soft, std::size_t blocks,
                  const std::vector<std::int32_t>& interleaver, int iterations, std::uint8_t* bits)
{
    check_permutation(interleaver);
    if (iterations < 1)
        throw std::invalid_argument("iterations must be at least 1, got " +
                                    std::to_string(iterations));
    if (blocks > 0)
        HWY_DYNAMIC_DISPATCH(turbo_batch)(soft, blocks, interleaver, iterations, bits);
}

} // namespace gr::umts
#endif
