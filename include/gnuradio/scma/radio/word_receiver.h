// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/block_reader.h>
#include <gnuradio/scma/crc.h>
#include <gnuradio/scma/iterative_receiver.h>

#include <optional>
#include <string>

namespace gr::scma::radio {

/// One frame's work: what `word_receiver` needs, and where its results go.
struct frame_job {
    measured_frame frame;
    /// For each user, whether it sent a word.
    std::vector<bool> active;

    /// (users, word bits), as decided, right or wrong. A silent user's are 0.
    uint8_t* bits;
    /// For each block, the sample on resource 0. With one port, it is equalised.
    gr_complex* points;
    /// For each user whose CRC holds, the word's bytes without the whitening and the CRC.
    std::vector<std::optional<std::string>> words = {};
};

/// Takes frames' blocks off the grid, and has `iterative_receiver` decode them until
/// every active user's word has passed its CRC.
///
/// A frame's results don't depend on the others that it is received with.
class SCMA_API word_receiver
{
public:
    /// \param code null for words that are sent as they are
    word_receiver(block_reader reader,
                  std::shared_ptr<soft_detector> detector,
                  std::shared_ptr<const frame_code> code,
                  int outer_iterations,
                  crc check,
                  size_t users,
                  size_t word_bits);

    const block_reader& reader() const { return d_reader; }
    size_t users() const { return d_users; }
    size_t word_bits() const { return d_word_bits; }

    /// A number of frames that is worth receiving together.
    size_t batch_frames() const;

    void receive(std::vector<frame_job>& jobs) const;

private:
    observation read(std::vector<frame_job>& jobs, void* memory) const;
    void detect_uncoded(const observation& input, float* information) const;
    void report(frame_job& job, const float* information, const uint8_t* passed) const;

    block_reader d_reader;
    std::shared_ptr<soft_detector> d_detector;
    std::optional<iterative_receiver> d_loop; // absent without a code
    crc d_crc;
    size_t d_users, d_word_bits;
};

} // namespace gr::scma::radio
