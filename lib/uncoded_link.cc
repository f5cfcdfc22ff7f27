// SPDX-License-Identifier: GPL-3.0-or-later

#include "require.h"
#include <gnuradio/scma/transmitter.h>
#include <gnuradio/scma/uncoded_link.h>

#include <algorithm>

namespace gr::scma {
namespace {

/// A multiple of the widest vector, whose codewords and gains fill half of a small
/// second-level cache.
size_t run_blocks(size_t bytes_per_block)
{
    constexpr size_t widest_vector = 32, bytes = 256 << 10;
    return widest_vector * std::max<size_t>(1, bytes / (widest_vector * bytes_per_block));
}

/// Turns bits into what the channel takes.
class sender
{
public:
    sender(const uncoded_link& link, size_t most_blocks)
        : d_link(link),
          d_mapper(link.book),
          d_adder(d_mapper.length(), std::vector<float>(link.book.users(), 1)),
          d_codewords(most_blocks * d_mapper.users() * d_mapper.length()),
          d_sums(most_blocks * d_mapper.length()),
          d_waves(link.book.is_stokes() ? most_blocks * link.channel.input_length() : 0)
    {
    }

    const gr_complex* send(const uint8_t* bits, size_t blocks)
    {
        d_mapper.map(bits, d_codewords.data(), blocks);
        if (d_link.layout == gain_layout::per_user)
            return reinterpret_cast<const gr_complex*>(d_codewords.data());
        d_adder.add(d_codewords.data(), d_sums.data(), blocks);
        if (!d_link.book.is_stokes())
            return reinterpret_cast<const gr_complex*>(d_sums.data());
        to_jones(d_sums.data(),
                 d_waves.data(),
                 blocks * d_link.book.resources(),
                 d_link.mapping);
        return d_waves.data();
    }

private:
    const uncoded_link& d_link;
    const codeword_mapper d_mapper;
    const superposer d_adder;
    std::vector<float> d_codewords, d_sums;
    std::vector<gr_complex> d_waves;
};

} // namespace

void uncoded_link::run(uint64_t first_block, uint64_t blocks, error_tally& tally) const
{
    const size_t width = book.bits_per_block(), gains_length = channel.gains_length();
    const size_t links = size_t(book.users()) * book.resources();
    const size_t sent_length = layout == gain_layout::per_user
                                   ? links
                                   : book.resources() * (book.is_stokes() ? 2 : 1);
    require(channel.input_length() == sent_length &&
                detector->samples_length() == channel.output_length() &&
                detector->gains_length(layout) == gains_length &&
                detector->llrs_length() == width && tally.block_length() == width,
            "the parts of a link don't fit together");

    const size_t most = run_blocks(sizeof(gr_complex) * (links + gains_length));
    sender transmitter(*this, most);
    std::vector<uint8_t> bits(most * width), decided(most * width);
    std::vector<gr_complex> samples(most * channel.output_length()),
        gains(most * gains_length);
    std::vector<float> llrs(most * width);
    gr_complex* reported = gains_length ? gains.data() : nullptr;

    const uint64_t end = first_block + blocks;
    for (uint64_t first = first_block; first < end; first += most) {
        const size_t count = std::min<uint64_t>(most, end - first);
        random_bits(seed, first * width, count * width, bits.data());
        const gr_complex* sent = transmitter.send(bits.data(), count);
        channel.apply(sent, samples.data(), reported, noise_variance, first, count);
        detector->detect({ count,
                           samples.data(),
                           reported,
                           layout,
                           nullptr,
                           float(assumed_noise_variance) },
                         llrs.data());
        std::transform(
            llrs.begin(), llrs.end(), decided.begin(), [](float llr) { return llr < 0; });
        tally.add(bits.data(), decided.data(), count, nullptr);
    }
}

} // namespace gr::scma
