// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/api.h>

#include <cstddef>
#include <cstdint>
#include <memory>

namespace gr::scma {

class word_checks;

/// Decodes some frames, once or in rounds that alternate with a detector's.
class SCMA_API frame_decoder
{
public:
    virtual ~frame_decoder() = default;

    /// From the coded bits' LLRs, (frames * frame_blocks, users, bits), to the
    /// information bits', (frames, users, frame_bits). A NaN counts as 0. Every round
    /// gets the same three arrays, so what is finished need not be written again. \param
    /// extrinsic receives what the code adds to each coded bit, unless it is null
    virtual void decode(const float* llrs, float* information, float* extrinsic) = 0;

    /// Whether further rounds would leave a frame as it is. Its LLRs are then not
    /// renewed.
    virtual bool is_finished(size_t /* frame */) const { return false; }

    /// A round of `decode` that also checks each awaited word. A decoder may override it
    /// to skip the work that the checks show to be needless.
    virtual void decode_checked(const float* llrs,
                                float* information,
                                float* extrinsic,
                                word_checks& checks);

    /// Says that nothing more is wanted of a frame, so that later rounds may skip it.
    /// It may be said more than once.
    virtual void drop(size_t /* frame */) {}
};

/// What the blocks and the feedback loop ask of a channel code: frames of `frame_bits`
/// information bits from each user, sent in `frame_blocks` SCMA blocks.
/// All methods may be called from several threads at once.
class SCMA_API frame_code
{
public:
    virtual ~frame_code() = default;

    size_t users() const { return d_users; }
    size_t frame_bits() const { return d_frame_bits; }
    size_t frame_blocks() const { return d_frame_blocks; }
    size_t block_bits() const { return d_users * d_bits_per_codeword; }

    /// Values in one frame, over all users.
    size_t information_length() const { return d_users * d_frame_bits; }
    size_t coded_length() const { return d_frame_blocks * block_bits(); }

    /// A number of frames that is worth decoding together.
    virtual size_t batch_frames() const = 0;

    /// The fewest frames that this processor decodes at full speed, for a receiver that
    /// can't wait for a whole batch.
    virtual size_t filling_frames() const { return batch_frames(); }

    /// (frames, users, frame_bits) to (frames * frame_blocks, users, bits).
    virtual void
    encode(const uint8_t* information, uint8_t* coded, size_t frames) const = 0;

    /// Throws if the code can only encode, as one that sends too little of its word.
    virtual void require_decodable() const {}

    /// Whether its decoders can say what they add to each coded bit.
    virtual bool has_extrinsic() const { return true; }

    /// For at most `batch_frames()` frames. It must not outlive the code.
    /// \param rounds how often its `decode` will be called, at most
    virtual std::unique_ptr<frame_decoder> decoder(size_t frames, int rounds) const = 0;

    /// One round of `frame_decoder::decode`, on any number of frames.
    void
    decode(const float* llrs, float* information, float* extrinsic, size_t frames) const;

protected:
    frame_code(int users, int bits_per_codeword, size_t frame_bits, size_t frame_blocks);

private:
    size_t d_users, d_bits_per_codeword, d_frame_bits, d_frame_blocks;
};

} // namespace gr::scma
