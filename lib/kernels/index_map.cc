#include <gnuradio/umts/kernels/index_map.h>
#include <gnuradio/umts/kernels/require.h>
#include <gnuradio/umts/kernels/timing.h>

#include <algorithm>

namespace gr::umts {

bit_buffer::bit_buffer() : d_memory{ bit_zero, bit_one, bit_dtx, bit_p } { reserve(0); }

std::uint8_t* bit_buffer::reserve(std::size_t size)
{
    d_memory.resize(std::max(d_memory.size(), constants + size + slack));
    return d_memory.data() + constants;
}

void bit_buffer::set_tpc(const std::vector<std::uint8_t>& pattern, std::int64_t frame)
{
    std::uint8_t* commands = d_memory.data() + constants + tpc_of_slot_0;
    std::size_t next = frame * frame_slots % pattern.size();
    for (int slot = 0; slot < frame_slots; ++slot) {
        commands[slot] = pattern[next] & 1;
        if (++next == pattern.size())
            next = 0;
    }
}

index_map::index_map(std::vector<std::int32_t> sources) : d_sources(std::move(sources))
{
    for (const std::int64_t source : d_sources) {
        require(source >= -bit_buffer::constants, "a map names a constant that does not exist");
        d_reach = std::max<std::int64_t>(d_reach, source + 1);
    }
}

void index_map::apply(const bit_buffer& in, std::uint8_t* __restrict out) const
{
    const std::uint8_t* bits = in.bits();
    const std::int32_t* sources = d_sources.data();
    const std::size_t count = d_sources.size();
#pragma GCC unroll 8
    for (std::size_t k = 0; k < count; ++k)
        out[k] = bits[sources[k]];
}

} // namespace gr::umts
