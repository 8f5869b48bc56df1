// IT++'s coders behind a C interface, which decoders.py builds and loads.
#include <itpp/itcomm.h>

#include <cstdint>

namespace {

// The turbo code, or else the convolutional code of rate 1/3.
class Codec
{
public:
    Codec(bool turbo, int block_size) : d_is_turbo(turbo)
    {
        if (turbo) {
            const itpp::ivec generators("013 015");
            const itpp::ivec interleaver = itpp::wcdma_turbo_interleaver_sequence(block_size);
            d_turbo.set_parameters(generators, generators, 4, interleaver, 8, "LOGMAX", 0.7);
            d_turbo.set_scaling_factor(1.0);
        } else {
            d_convolutional.set_generator_polynomials(itpp::ivec("0557 0663 0711"), 9);
        }
    }

    itpp::bvec encode(const itpp::bvec& bits)
    {
        itpp::bvec coded;
        d_is_turbo ? d_turbo.encode(bits, coded) : d_convolutional.encode_tail(bits, coded);
        return coded;
    }

    itpp::bvec decode(const itpp::vec& soft)
    {
        itpp::bvec bits;
        d_is_turbo ? d_turbo.decode(soft, bits) : d_convolutional.decode_tail(soft, bits);
        return bits;
    }

private:
    bool d_is_turbo;
    itpp::Turbo_Codec d_turbo;
    itpp::Convolutional_Code d_convolutional;
};

std::uint8_t* append(const itpp::bvec& bits, std::uint8_t* out)
{
    for (int i = 0; i < bits.size(); ++i)
        *out++ = bits[i].value();
    return out;
}

} // namespace

extern "C" void itpp_encode(int turbo, int blocks, int block_size, const std::uint8_t* bits,
                            std::uint8_t* coded)
{
    Codec codec(turbo, block_size);
    itpp::bvec block(block_size);
    for (int b = 0; b < blocks; ++b) {
        for (int i = 0; i < block_size; ++i)
            block[i] = *bits++;
        coded = append(codec.encode(block), coded);
    }
}

extern "C" void itpp_decode(int turbo, int blocks, int block_size, int coded_size,
                            const float* soft, std::uint8_t* bits)
{
    Codec codec(turbo, block_size);
    itpp::vec block(coded_size);
    for (int b = 0; b < blocks; ++b) {
        for (int i = 0; i < coded_size; ++i)
            block[i] = *soft++;
        bits = append(codec.decode(block), bits);
    }
}
