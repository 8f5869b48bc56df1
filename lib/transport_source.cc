#include <gnuradio/umts/tags.h>
#include <gnuradio/umts/transport_source.h>

#include <boost/thread/thread.hpp>

namespace gr::umts {

transport_source::transport_source(std::shared_ptr<scheduler> schedule, std::int64_t frames)
    : live_source("transport_block_source (" + schedule->name() + ")", schedule->feeds(), 1),
      d_schedule(std::move(schedule)), d_frames(frames)
{
    message_port_register_in(pmt::intern("frames_done"));
    set_msg_handler(pmt::intern("frames_done"), [this](const pmt::pmt_t& count) {
        if (pmt::is_integer(count))
            d_frames_done = pmt::to_long(count);
    });
}

void transport_source::restart()
{
    d_schedule->rewind();
    d_next_frame = 0;
    d_frames_done.reset();
    d_period = {};
}

void transport_source::queue_tti(const tti_plan& tti)
{
    packet_tags tags;
    tags.cfn = (d_period.sfn + tti.first_frame) % cfn_period;
    tags.tf = tti.tf;
    for (std::size_t index = 0; index < tti.frames; ++index) {
        const frame_plan& frame = d_period.plan->frames[tti.first_frame + index];
        tags.frames.push_back({ frame.tfci, d_period.gain * frame.boost, frame.gap });
    }
    auto* bits = queue_packet(queue(tti.trch), tags, tti.coding->data_bits());
    d_schedule->take_blocks(d_period, tti, bits);
}

// One frame's TTIs at a time: then no output can fill up while a multiplexer waits for another.
bool transport_source::refill(const gr_vector_int&, const gr_vector_const_void_star&)
{
    if (d_frames && d_next_frame >= d_frames)
        return false;
    if (d_frames_done && d_next_frame - frames_ahead > *d_frames_done) {
        // The scheduler calls a source again at once, whatever it returns.
        boost::this_thread::sleep(boost::posix_time::microseconds(500));
        return true;
    }
    if (!d_period.plan || d_frame_in_period == d_period.plan->frames.size()) {
        d_period = d_schedule->next();
        d_frame_in_period = 0;
    }
    for (const auto& tti : d_period.plan->ttis)
        if (tti.first_frame == d_frame_in_period)
            queue_tti(tti);
    ++d_frame_in_period;
    ++d_next_frame;
    return true;
}

} // namespace gr::umts
