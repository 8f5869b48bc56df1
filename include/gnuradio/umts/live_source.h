#pragma once

#include <gnuradio/umts/kernels/scheduler.h>
#include <gnuradio/umts/queued_block.h>

namespace gr::umts {

//! A source with the message ports of live control: `control`, `pdus` and `status`.
class live_source : public queued_block
{
public:
    using reply = std::function<void(const pmt::pmt_t&)>;

    //! Carries out a command and replies. It may do so later and in another thread, unless `wait`.
    using command_handler = std::function<void(const pmt::pmt_t& command, reply, bool wait)>;

    //! Before the start: who carries out commands, and the channels that PDUs may be meant for.
    void take_charge(command_handler handler, std::vector<std::shared_ptr<scheduler>> schedulers);
    void publish_status(const pmt::pmt_t& status);

protected:
    live_source(const std::string& name, int outputs, std::size_t item_size);

private:
    void on_command(const pmt::pmt_t& command);
    void on_pdu(const pmt::pmt_t& pdu);

    std::vector<std::shared_ptr<scheduler>> d_schedulers;
    command_handler d_handler;
};

} // namespace gr::umts
