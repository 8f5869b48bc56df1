#include <gnuradio/umts/fused_source.h>
#include <gnuradio/umts/tags.h>

namespace gr::umts {

fused_source::fused_source(const std::string& name, std::shared_ptr<engine> signal,
                           std::int64_t frames)
    : live_source(name, 1, sizeof(complex)), d_engine(std::move(signal))
{
    if (frames)
        d_samples = d_engine->shaper().sample_of_chip(frames * frame_chips);
}

bool fused_source::refill(const gr_vector_int&, const gr_vector_const_void_star&)
{
    const std::uint64_t left = d_samples.value_or(UINT64_MAX) - queue().items_queued();
    if (!left)
        return false;
    const std::size_t made = d_engine->next_frame(queue().space<complex>(d_engine->frame_room()));
    queue().commit(std::min<std::uint64_t>(made, left));
    const int cfn = d_engine->cfn();
    queue().tag(d_engine->first_sample(), keys().frame_start, pmt::from_long(cfn));
    for (const auto& mark : d_engine->gaps())
        queue().tag(mark.sample, keys().gap_start, gap_start_value(mark.channel, cfn, mark.gap));
    d_limited = d_engine->shaper().limited();
    return true;
}

} // namespace gr::umts
