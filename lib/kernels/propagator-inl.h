// The vector loops of propagator.cc, which includes this once for each instruction set.

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::umts::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
namespace {

constexpr std::size_t segment = propagator::segment;
const hn::CappedTag<float, propagator::noise_lanes> floats;
const hn::RebindToUnsigned<decltype(floats)> words;
const hn::RebindToSigned<decltype(floats)> integers;
using word_vector = hn::Vec<decltype(words)>;

struct parts {
    HWY_ALIGN float re[segment];
    HWY_ALIGN float im[segment];
};

void split_parts(const complex* in, std::size_t count, float* HWY_RESTRICT re,
                 float* HWY_RESTRICT im)
{
    const auto* pairs = reinterpret_cast<const float*>(in);
    for (std::size_t n = 0; n < count; ++n) {
        re[n] = pairs[2 * n];
        im[n] = pairs[2 * n + 1];
    }
}

//! Steps a path's phasors on by a segment, and returns their sum.
HWY_INLINE complex next_gain(std::vector<propagator::line_group>& lines)
{
    constexpr std::size_t size = propagator::line_group::size;
    double re[size] = {}, im[size] = {};
    for (auto& group : lines)
#pragma GCC unroll 1
        for (std::size_t k = 0; k < size; ++k) {
            const double real = group.re[k] * group.step_re[k] - group.im[k] * group.step_im[k];
            im[k] += group.im[k] = group.re[k] * group.step_im[k] + group.im[k] * group.step_re[k];
            re[k] += group.re[k] = real;
        }
    return complex(std::accumulate(re, re + size, 0.0), std::accumulate(im, im + size, 0.0));
}

HWY_INLINE void filter(const float* in, const std::vector<float>& taps, float* out)
{
    const std::size_t lanes = hn::Lanes(floats);
    for (std::size_t n = 0; n < segment; n += 4 * lanes) {
        auto a = hn::Zero(floats), b = a, c = a, d = a;
        for (std::size_t k = 0; k < taps.size(); ++k) {
            const auto tap = hn::Set(floats, taps[k]);
            a = hn::MulAdd(hn::LoadU(floats, in + n + k), tap, a);
            b = hn::MulAdd(hn::LoadU(floats, in + n + k + lanes), tap, b);
            c = hn::MulAdd(hn::LoadU(floats, in + n + k + 2 * lanes), tap, c);
            d = hn::MulAdd(hn::LoadU(floats, in + n + k + 3 * lanes), tap, d);
        }
        hn::Store(a, floats, out + n);
        hn::Store(b, floats, out + n + lanes);
        hn::Store(c, floats, out + n + 2 * lanes);
        hn::Store(d, floats, out + n + 3 * lanes);
    }
}

//! The gain runs in a straight line from this segment's start to the next one's.
HWY_INLINE void add_path(const float* re, const float* im, propagator::running_path& path,
                         parts& sum)
{
    parts delayed;
    filter(re + path.start, path.taps, delayed.re);
    filter(im + path.start, path.taps, delayed.im);
    const complex from = path.gain;
    path.gain = next_gain(path.lines);
    const complex slope = (path.gain - from) / float(segment);
    for (int n = 0; n < int(segment); ++n) {
        const float gain_re = from.real() + slope.real() * n;
        const float gain_im = from.imag() + slope.imag() * n;
        sum.re[n] += delayed.re[n] * gain_re - delayed.im[n] * gain_im;
        sum.im[n] += delayed.re[n] * gain_im + delayed.im[n] * gain_re;
    }
}

HWY_INLINE void turn(const propagator::settings& settings, complex start, parts& samples)
{
    for (std::size_t n = 0; n < segment; ++n) {
        const float re = samples.re[n] * start.real() - samples.im[n] * start.imag();
        const float im = samples.re[n] * start.imag() + samples.im[n] * start.real();
        samples.re[n] = re * settings.turn_re[n] - im * settings.turn_im[n];
        samples.im[n] = re * settings.turn_im[n] + im * settings.turn_re[n];
    }
}

//! Blackman and Vigna's xoshiro128++, a generator in each lane.
HWY_INLINE word_vector next_word(word_vector& a, word_vector& b, word_vector& c, word_vector& d)
{
    const auto word = hn::Add(hn::RotateRight<25>(hn::Add(a, d)), a);
    const auto shifted = hn::ShiftLeft<9>(b);
    c = hn::Xor(c, a);
    d = hn::Xor(d, b);
    b = hn::Xor(b, c);
    a = hn::Xor(a, d);
    c = hn::Xor(c, shifted);
    d = hn::RotateRight<21>(d);
    return word;
}

//! Box and Muller's method. Sample n comes from generator n mod 16, whatever the vector width.
HWY_INLINE void add_noise(propagator::noise_state& state, float rms, parts& samples)
{
    constexpr std::size_t row = propagator::noise_lanes;
    const auto unit = hn::Set(floats, 0x1p-31f);
    for (std::size_t lane = 0; lane < row; lane += hn::Lanes(floats)) {
        std::uint32_t* at = state.data() + lane;
        auto a = hn::LoadU(words, at), b = hn::LoadU(words, at + row);
        auto c = hn::LoadU(words, at + 2 * row), d = hn::LoadU(words, at + 3 * row);
        for (std::size_t n = lane; n < segment; n += row) {
            const auto odd = hn::Or(hn::ShiftRight<1>(next_word(a, b, c, d)), hn::Set(words, 1));
            const auto uniform = hn::Mul(hn::ConvertTo(floats, hn::BitCast(integers, odd)), unit);
            const auto size =
                hn::Mul(hn::Sqrt(hn::Abs(hn::Log(floats, uniform))), hn::Set(floats, rms));
            const auto signed_word = hn::BitCast(integers, next_word(a, b, c, d));
            const auto angle =
                hn::Mul(hn::ConvertTo(floats, signed_word), hn::Set(floats, M_PI * 0x1p-31));
            float *re = samples.re + n, *im = samples.im + n;
            hn::Store(hn::MulAdd(size, hn::Cos(floats, angle), hn::Load(floats, re)), floats, re);
            hn::Store(hn::MulAdd(size, hn::Sin(floats, angle), hn::Load(floats, im)), floats, im);
        }
        hn::StoreU(a, words, at);
        hn::StoreU(b, words, at + row);
        hn::StoreU(c, words, at + 2 * row);
        hn::StoreU(d, words, at + 3 * row);
    }
}

//! Holds I and Q within full scale, and counts the samples that were not.
HWY_INLINE std::size_t hold_within_full_scale(parts& samples)
{
    const auto one = hn::Set(floats, 1);
    std::size_t limited = 0;
    for (std::size_t n = 0; n < segment; n += hn::Lanes(floats)) {
        const auto re = hn::Load(floats, samples.re + n), im = hn::Load(floats, samples.im + n);
        limited += hn::CountTrue(floats, hn::Gt(hn::Max(hn::Abs(re), hn::Abs(im)), one));
        hn::Store(hn::Clamp(re, hn::Neg(one), one), floats, samples.re + n);
        hn::Store(hn::Clamp(im, hn::Neg(one), one), floats, samples.im + n);
    }
    return limited;
}

void propagate_segment(const float* re, const float* im, const propagator::settings& settings,
                       propagator::state& state, complex* out)
{
    parts sum = {};
    for (auto& path : state.paths)
        add_path(re, im, path, sum);
    turn(settings, complex(state.phasor) * settings.gain, sum);
    state.phasor *= settings.segment_turn;
    if (settings.noise_rms > 0)
        add_noise(state.noise, settings.noise_rms, sum);
    if (settings.limits)
        state.limited += hold_within_full_scale(sum);
    auto* pairs = reinterpret_cast<float*>(out);
    for (std::size_t n = 0; n < segment; ++n) {
        pairs[2 * n] = sum.re[n];
        pairs[2 * n + 1] = sum.im[n];
    }
}

} // namespace
} // namespace gr::umts::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
