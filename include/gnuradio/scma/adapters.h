// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/scma/api.h>

/// Between plain streams and SCMA items, which hold `width` values of each stream. A
/// packed byte has 8 bits, the most significant first. Tags don't pass.
namespace gr::scma {

/// In: streams of bytes. Out: (streams, width) bits. A stream that has ended sends zeros,
/// until all have.
class SCMA_API join_users : public gr::block
{
public:
    using sptr = std::shared_ptr<join_users>;

    /// \param frame the output ends at a multiple of so many items
    join_users(size_t streams, size_t width, bool packed, uint64_t frame = 1);

    void forecast(int, gr_vector_int& required) override;
    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override;

private:
    void take(size_t stream, const uint8_t* bytes, size_t available, size_t wanted_bits);
    bool has_ended(size_t stream) const;
    size_t ready_items() const;

    const size_t d_width;
    const bool d_packed;
    const uint64_t d_frame;
    std::vector<std::vector<uint8_t>> d_bits; // of each stream, not yet sent
};

/// In: (streams, width) bits or floats. Out: a stream for each.
class SCMA_API split_users : public gr::block
{
public:
    using sptr = std::shared_ptr<split_users>;

    /// \param value_size in bytes
    /// \param lengths the most items that each stream gets
    split_users(std::vector<uint64_t> lengths,
                size_t width,
                size_t value_size,
                bool packed);

    void forecast(int, gr_vector_int& required) override;
    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override;

private:
    size_t copy(size_t stream, const uint8_t* in, size_t items, uint8_t* out) const;
    size_t pack(size_t stream, const uint8_t* in, size_t items, uint8_t* out);

    const size_t d_width, d_value_size;
    const bool d_packed;
    std::vector<uint64_t> d_remaining;
    std::vector<unsigned> d_partial; // each stream's unfinished byte, after a leading 1
};

} // namespace gr::scma
