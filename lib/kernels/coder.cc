#include <gnuradio/umts/kernels/coder.h>
#include <gnuradio/umts/kernels/require.h>
#include <gnuradio/umts/kernels/timing.h>

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/coder.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::umts::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

const hn::CappedTag<std::uint8_t, 64> bytes;

//! The sum of the taps of a 9-bit generator, whose top bit taps the newest input.
HWY_INLINE auto tap(const std::uint8_t* newest, int generator)
{
    auto sum = hn::Zero(bytes);
#pragma GCC unroll 9
    for (int delay = 0; delay < 9; ++delay)
        if (generator & 0400 >> delay)
            sum = hn::Xor(sum, hn::LoadU(bytes, newest - delay));
    return sum;
}

//! `bits` has 8 zeros before it and 8 after.
void convolve(const std::uint8_t* bits, std::size_t size, const std::vector<int>& generators,
              std::uint8_t* out)
{
    const int g0 = generators[0], g1 = generators[1], g2 = generators.back();
    const bool third = generators.size() == 3;
    for (std::size_t n = 0; n < size + 8; n += hn::Lanes(bytes)) {
        const auto first = tap(bits + n, g0), second = tap(bits + n, g1);
        if (third)
            hn::StoreInterleaved3(first, second, tap(bits + n, g2), bytes, out + 3 * n);
        else
            hn::StoreInterleaved2(first, second, bytes, out + 2 * n);
    }
}

constexpr int turbo_feedback = 0540; // 1 + D^2 + D^3
constexpr int turbo_parity = 0640;   // 1 + D + D^3

//! The contents of a constituent encoder's register over time: the input divided by the feedback.
//! That is (1 + D^2 + D^3 + D^4) / (1 + D^7), whose recursion takes seven bits at a step.
HWY_INLINE void run_register(const std::uint8_t* bits, std::size_t size, std::uint8_t* states)
{
    thread_local std::vector<std::uint8_t> scratch;
    scratch.resize(size + slack);
    std::uint8_t* filtered = scratch.data();
    for (std::size_t n = 0; n < size; n += hn::Lanes(bytes))
        hn::StoreU(tap(bits + n, 0560), bytes, filtered + n);
    std::uint64_t seven = 0;
    for (std::size_t n = 0; n < size; n += 7) {
        std::uint64_t next;
        std::memcpy(&next, filtered + n, 8);
        seven ^= next;
        std::memcpy(states + n, &seven, 8);
    }
    std::fill_n(states + size, 3, 0); // Termination shifts in zeros.
}

//! `bits` has 8 zeros before it.
void turbo_encode(const std::uint8_t* bits, const std::vector<std::int32_t>& interleaver,
                  std::uint8_t* out)
{
    const std::size_t size = interleaver.size(), stride = 8 + size + slack;
    thread_local std::vector<std::uint8_t> scratch;
    scratch.assign(3 * stride, 0);
    std::uint8_t* __restrict interleaved = scratch.data() + 8;
    std::uint8_t* states[2] = { interleaved + stride, interleaved + 2 * stride };
    const std::int32_t* order = interleaver.data();
    for (std::size_t n = 0; n < size; ++n)
        interleaved[n] = bits[order[n]];
    run_register(bits, size, states[0]);
    run_register(interleaved, size, states[1]);

    for (std::size_t n = 0; n < size; n += hn::Lanes(bytes))
        hn::StoreInterleaved3(hn::LoadU(bytes, bits + n), tap(states[0] + n, turbo_parity),
                              tap(states[1] + n, turbo_parity), bytes, out + 3 * n);
    out += 3 * size;
    for (const std::uint8_t* state : states)
        for (std::size_t n = size; n < size + 3; ++n) {
            *out++ = hn::GetLane(tap(state + n, turbo_feedback));
            *out++ = hn::GetLane(tap(state + n, turbo_parity));
        }
}

} // namespace gr::umts::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::umts {

HWY_EXPORT(convolve);
HWY_EXPORT(turbo_encode);

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "bits are packed through 64-bit words");

coder::coder(std::size_t blocks, std::size_t block_size, std::uint32_t crc_polynomial,
             std::size_t code_blocks, std::size_t code_block_size, std::vector<int> generators,
             std::vector<std::int32_t> interleaver)
    : d_blocks(blocks), d_block_size(block_size), d_code_blocks(code_blocks),
      d_code_block_size(code_block_size), d_generators(std::move(generators)),
      d_interleaver(std::move(interleaver))
{
    require(std::max({ blocks, block_size, code_blocks, code_block_size }) < 1 << 28,
            "a transport format is too large");
    require(crc_polynomial & 1, "a CRC polynomial needs its constant term");
    while (crc_polynomial >> d_crc_bits > 1)
        ++d_crc_bits;
    d_crc_taps = std::uint64_t{ crc_polynomial } << (32 - d_crc_bits);
    for (std::uint32_t byte = 0; byte < 256; ++byte)
        for (int bit = 7; bit >= 0; --bit)
            d_crc_of_byte[byte] = shift_in(d_crc_of_byte[byte], byte >> bit);

    const std::size_t room = code_blocks * code_block_size;
    require(room >= bits_with_crc() && room - bits_with_crc() <= code_block_size,
            "the code blocks do not hold the transport blocks");
    require(d_generators.empty() ||
                (d_interleaver.empty() && d_generators.size() >= 2 && d_generators.size() <= 3),
            "a convolutional code has 2 or 3 generators and no interleaver");
    require(d_interleaver.empty() || d_interleaver.size() == code_block_size,
            "the interleaver is not of the code block's size");
    for (const std::size_t source : d_interleaver)
        require(source < code_block_size, "the interleaver points outside the code block");
}

std::size_t coder::coded_block_size() const
{
    if (!d_interleaver.empty())
        return 3 * d_code_block_size + 12;
    return d_generators.empty() ? d_code_block_size : d_generators.size() * (d_code_block_size + 8);
}

std::uint32_t coder::shift_in(std::uint32_t remainder, std::uint32_t bit) const
{
    return remainder << 1 ^ (d_crc_taps & -((remainder >> 31 ^ bit) & 1));
}

void coder::attach_crc(const std::uint8_t* data, std::uint8_t* out) const
{
    const std::size_t size = d_block_size;
    const int crc_bits = d_crc_bits;
    for (std::size_t block = 0; block < d_blocks; ++block, data += size) {
        out = std::copy_n(data, size, out);
        if (!crc_bits)
            continue;
        std::uint32_t remainder = 0;
        std::size_t n = 0;
        for (; n + 8 <= size; n += 8) {
            std::uint64_t eight;
            std::memcpy(&eight, data + n, 8);
            const std::uint32_t byte = eight * 0x8040201008040201 >> 56;
            remainder = remainder << 8 ^ d_crc_of_byte[remainder >> 24 ^ byte];
        }
        for (; n < size; ++n)
            remainder = shift_in(remainder, data[n]);
        for (int power = 0; power < crc_bits; ++power)
            *out++ = remainder >> (32 - crc_bits + power) & 1;
    }
}

void coder::encode(const std::uint8_t* with_crc, std::uint8_t* out) const
{
    thread_local std::vector<std::uint8_t> scratch;
    scratch.assign(8 + d_code_block_size + 8 + slack, 0);
    std::uint8_t* block = scratch.data() + 8;
    std::size_t fillers = d_code_blocks * d_code_block_size - bits_with_crc();
    for (std::size_t index = 0; index < d_code_blocks; ++index) {
        std::copy_n(with_crc, d_code_block_size - fillers, block + fillers);
        with_crc += d_code_block_size - fillers;
        fillers = 0;
        if (!d_interleaver.empty())
            HWY_DYNAMIC_DISPATCH(turbo_encode)(block, d_interleaver, out);
        else if (!d_generators.empty())
            HWY_DYNAMIC_DISPATCH(convolve)(block, d_code_block_size, d_generators, out);
        else
            std::copy_n(block, d_code_block_size, out);
        out += coded_block_size();
    }
}

} // namespace gr::umts
#endif
