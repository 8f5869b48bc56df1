#include <gnuradio/umts/kernels/receive_filters.h>
#include <gnuradio/umts/kernels/require.h>

#include <algorithm>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/receive_filters.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::umts::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

const hn::CappedTag<float, resampler_tap_group> floats;
using vector = hn::Vec<decltype(floats)>;

void split_parts(const std::complex<float>* samples, std::size_t size, float* re, float* im)
{
    const std::size_t lanes = hn::Lanes(floats);
    std::size_t n = 0;
    for (; n + lanes <= size; n += lanes) {
        vector i, q;
        hn::LoadInterleaved2(floats, reinterpret_cast<const float*>(samples + n), i, q);
        hn::StoreU(i, floats, re + n);
        hn::StoreU(q, floats, im + n);
    }
    for (; n < size; ++n)
        re[n] = samples[n].real(), im[n] = samples[n].imag();
}

//! Adds up the lanes of two samples' I and Q.
HWY_INLINE void store_sums(vector i0, vector q0, vector i1, vector q1, float* out)
{
#if HWY_TARGET == HWY_SCALAR
    for (const vector part : { i0, q0, i1, q1 })
        *out++ = hn::GetLane(part);
#else
    const auto fold = [](vector a, vector b) HWY_ATTR {
        return hn::Add(hn::InterleaveLower(floats, a, b), hn::InterleaveUpper(floats, a, b));
    };
    HWY_ALIGN float parts[resampler_tap_group];
    hn::Store(fold(fold(i0, i1), fold(q0, q1)), floats, parts);
    const hn::CappedTag<float, 4> four;
    auto sums = hn::Load(four, parts);
    for (std::size_t k = 4; k < hn::Lanes(floats); k += 4)
        sums = hn::Add(sums, hn::Load(four, parts + k));
    hn::StoreU(sums, four, out);
#endif
}

void resample_parts(const float* re, const float* im, const float* taps, std::size_t phases,
                    std::size_t span, double first, double step, std::size_t count,
                    std::complex<float>* out)
{
    const std::size_t lanes = hn::Lanes(floats);
    const double rows = phases;
    const auto place = [&](std::int64_t n) HWY_ATTR {
        const double time = first + n * step;
        const auto whole = static_cast<std::int64_t>(time);
        return std::pair(whole, taps + span * static_cast<std::int64_t>((time - whole) * rows));
    };
    for (std::size_t n = 0; n < count; n += 2) {
        const auto [at0, row0] = place(n);
        const auto [at1, row1] = place(n + 1);
        auto i0 = hn::Zero(floats), q0 = i0, i1 = i0, q1 = i0;
        for (std::size_t k = 0; k < span; k += lanes) {
            const auto tap0 = hn::LoadU(floats, row0 + k), tap1 = hn::LoadU(floats, row1 + k);
            i0 = hn::MulAdd(hn::LoadU(floats, re + at0 + k), tap0, i0);
            q0 = hn::MulAdd(hn::LoadU(floats, im + at0 + k), tap0, q0);
            i1 = hn::MulAdd(hn::LoadU(floats, re + at1 + k), tap1, i1);
            q1 = hn::MulAdd(hn::LoadU(floats, im + at1 + k), tap1, q1);
        }
        store_sums(i0, q0, i1, q1, reinterpret_cast<float*>(out + n));
    }
}

//! One block's sums. It reads up to four vectors beyond the last sample that counts.
void sum_block(const float* re, const float* im, std::int64_t start, const std::int64_t* offsets,
               const std::complex<float>* weights, std::size_t terms, std::size_t count,
               std::complex<float>* out)
{
    const std::size_t lanes = hn::Lanes(floats);
    std::complex<float> sums[4 * resampler_tap_group];
    for (std::size_t done = 0; done < count; done += 4 * lanes) {
        auto i0 = hn::Zero(floats), i1 = i0, i2 = i0, i3 = i0, q0 = i0, q1 = i0, q2 = i0, q3 = i0;
        for (std::size_t t = 0; t < terms; ++t) {
            const auto wi = hn::Set(floats, weights[t].real());
            const auto wq = hn::Set(floats, weights[t].imag());
            const std::size_t at = start + offsets[t] + done;
            const auto add = [&](std::size_t n, vector& i, vector& q) HWY_ATTR {
                const auto xi = hn::LoadU(floats, re + at + n * lanes);
                const auto xq = hn::LoadU(floats, im + at + n * lanes);
                i = hn::NegMulAdd(xq, wq, hn::MulAdd(xi, wi, i));
                q = hn::MulAdd(xq, wi, hn::MulAdd(xi, wq, q));
            };
            add(0, i0, q0), add(1, i1, q1), add(2, i2, q2), add(3, i3, q3);
        }
        auto* parts = reinterpret_cast<float*>(sums);
        hn::StoreInterleaved2(i0, q0, floats, parts);
        hn::StoreInterleaved2(i1, q1, floats, parts + 2 * lanes);
        hn::StoreInterleaved2(i2, q2, floats, parts + 4 * lanes);
        hn::StoreInterleaved2(i3, q3, floats, parts + 6 * lanes);
        std::copy_n(sums, std::min(4 * lanes, count - done), out + done);
    }
}

} // namespace gr::umts::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::umts {

HWY_EXPORT(split_parts);
HWY_EXPORT(resample_parts);
HWY_EXPORT(sum_block);

namespace {

struct parts {
    const float *re, *im;
};

//! I and Q apart, each followed by room to read on. They last until the thread's next call.
parts split(const std::complex<float>* samples, std::size_t size)
{
    thread_local std::vector<float> store;
    const std::size_t stride = size + 4 * resampler_tap_group;
    store.resize(std::max(store.size(), 2 * stride));
    HWY_DYNAMIC_DISPATCH(split_parts)(samples, size, store.data(), store.data() + stride);
    return { store.data(), store.data() + stride };
}

} // namespace

void resample(const std::complex<float>* samples, std::size_t size, const float* taps,
              std::size_t phases, std::size_t span, double first, double step, std::size_t count,
              std::complex<float>* out)
{
    require(phases && span && span % resampler_tap_group == 0, "a row has a multiple of 16 taps");
    require(count % 2 == 0, "outputs come in pairs");
    require(first >= 0 && step > 0 && first + count * step + span <= size,
            "the times lie outside the samples");
    const auto [re, im] = split(samples, size);
    HWY_DYNAMIC_DISPATCH(resample_parts)(re, im, taps, phases, span, first, step, count, out);
}

void weighted_sums(const std::complex<float>* samples, std::size_t size,
                   const std::vector<std::int64_t>& starts,
                   const std::vector<std::int64_t>& offsets, const std::complex<float>* weights,
                   std::size_t count, std::complex<float>* out)
{
    require(!offsets.empty(), "a sum needs a term");
    const auto [least, most] = std::minmax_element(offsets.begin(), offsets.end());
    for (const double start : starts)
        require(start + *least >= 0 && start + *most + count <= size,
                "a sum reaches outside the samples");
    const auto [re, im] = split(samples, size);
    const auto sum = HWY_DYNAMIC_DISPATCH(sum_block);
    for (std::size_t block = 0; block < starts.size(); ++block)
        sum(re, im, starts[block], offsets.data(), weights + block * offsets.size(), offsets.size(),
            count, out + block * count);
}

} // namespace gr::umts
#endif
