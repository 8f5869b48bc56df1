#include <gnuradio/umts/kernels/propagator.h>
#include <gnuradio/umts/kernels/require.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/propagator.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "kernels/propagator-inl.h"

#if HWY_ONCE
namespace gr::umts {

HWY_EXPORT(split_parts);
HWY_EXPORT(propagate_segment);

namespace {

//! The input that is taken in one go, so that the window stays in the first-level cache.
constexpr std::size_t stride = 16 * propagator::segment;

std::complex<double> phasor(double turns) { return std::polar(1.0, 2 * M_PI * turns); }

std::vector<propagator::line_group> grouped_lines(const propagator::path& path)
{
    constexpr std::size_t size = propagator::line_group::size;
    std::vector<propagator::line_group> groups((path.amplitudes.size() + size - 1) / size);
    for (std::size_t line = 0; line < path.amplitudes.size(); ++line) {
        const auto step = phasor(path.turns_per_sample[line] * propagator::segment);
        auto& group = groups[line / size];
        group.re[line % size] = path.amplitudes[line].real();
        group.im[line % size] = path.amplitudes[line].imag();
        group.step_re[line % size] = step.real();
        group.step_im[line % size] = step.imag();
    }
    return groups;
}

} // namespace

propagator::propagator(const std::vector<path>& paths, const noise_state& seed, bool limits)
{
    std::ptrdiff_t earliest = 0, latest = 0;
    for (const auto& path : paths) {
        require(!path.taps.empty() && std::abs(path.first) < 1 << 20, "a path needs taps nearby");
        require(path.amplitudes.size() == path.turns_per_sample.size(),
                "each line of a path has an amplitude and a frequency");
        earliest = std::min(earliest, path.first);
        latest = std::max(latest, path.first + std::ptrdiff_t(path.taps.size()) - 1);
    }
    d_history = -earliest;
    d_lookahead = latest;
    for (const auto& path : paths) {
        const auto gain =
            std::accumulate(path.amplitudes.begin(), path.amplitudes.end(), std::complex<double>());
        d_start.paths.push_back(
            { std::size_t(path.first - earliest), path.taps, grouped_lines(path), complex(gain) });
    }
    d_start.noise = seed;
    d_settings.limits = limits;
    set_frequency(0);
    reset();
}

void propagator::reset()
{
    d_state = d_start;
    d_re.assign(d_history + d_lookahead + segment + stride, 0);
    d_im = d_re;
    d_held = d_history;
}

void propagator::set_levels(float gain, float noise_rms)
{
    d_settings.gain = gain;
    d_settings.noise_rms = noise_rms;
}

void propagator::set_frequency(double turns_per_sample)
{
    d_settings.segment_turn = phasor(turns_per_sample * segment);
    for (std::size_t n = 0; n < segment; ++n) {
        const auto turn = phasor(turns_per_sample * n);
        d_settings.turn_re[n] = turn.real();
        d_settings.turn_im[n] = turn.imag();
    }
}

std::size_t propagator::process(const complex* in, std::size_t count, complex* out)
{
    const auto propagate = HWY_DYNAMIC_DISPATCH(propagate_segment);
    std::size_t made = 0;
    for (std::size_t done = 0; done < count; done += stride) {
        const std::size_t taken = std::min(stride, count - done);
        HWY_DYNAMIC_DISPATCH(split_parts)(in + done, taken, &d_re[d_held], &d_im[d_held]);
        d_held += taken;
        std::size_t at = 0;
        for (; at + d_history + segment + d_lookahead <= d_held; at += segment)
            propagate(&d_re[at], &d_im[at], d_settings, d_state, out + made + at);
        if (at)
            for (auto* part : { &d_re, &d_im })
                std::copy(part->begin() + at, part->begin() + d_held, part->begin());
        d_held -= at;
        made += at;
    }
    return made;
}

std::size_t propagator::flush(complex* out)
{
    const std::size_t owed = d_held - d_history;
    const std::vector<complex> silence((segment - owed % segment) % segment + d_lookahead);
    process(silence.data(), silence.size(), out);
    d_held = d_history;
    return owed;
}

} // namespace gr::umts
#endif
