#pragma once

#include <gnuradio/umts/queued_block.h>
#include <gnuradio/umts/tags.h>

namespace gr::umts {

//! A block that waits for one whole packet on each input, and pairs them by their CFN.
class packet_block : public queued_block
{
protected:
    struct packet {
        std::vector<std::uint8_t> bits;
        std::vector<gr::tag_t> tags;
        std::size_t length = 0; //!< What its length tag says; 0 before that has come.

        bool whole() const { return length && bits.size() == length; }
        bool is_empty() const;
        std::size_t size() const { return is_empty() ? 0 : length; }
    };

    packet_block(const std::string& name, int inputs, int outputs, std::size_t output_size);

    //! If this is interrupted, it is called again with the same packets.
    virtual void process(const std::vector<packet>& packets) = 0;

    //! Each packet's tags. Throws unless all are for the same frames and hold no value above
    //! `largest`.
    static std::vector<packet_tags> describe(const std::vector<packet>& packets, std::size_t frames,
                                             bit_value largest);

    //! The first packet's tags, completed from the others'.
    static packet_tags merge(const std::vector<packet_tags>& all);

    void restart() override;

private:
    void needs(gr_vector_int& required) override;
    bool refill(const gr_vector_int& available, const gr_vector_const_void_star& inputs) override;
    void gather(std::size_t port, std::size_t available, const std::uint8_t* in);
    bool drop_stragglers();

    std::vector<packet> d_packets;
};

} // namespace gr::umts
