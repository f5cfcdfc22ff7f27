// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/iterative_receiver.h>
#include <gnuradio/scma/block_reader.h>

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

/// Detects and decodes in turn, until every active user's word has passed its CRC-32.
///
/// A frame's results don't depend on the others that it is received with.
class SCMA_API word_receiver
{
public:
    /// \param code null for words that are sent as they are
    /// \param whitening (users, word bits), which the transmitter added to the words
    word_receiver(block_reader reader,
                  std::shared_ptr<soft_detector> detector,
                  std::shared_ptr<const frame_code> code,
                  int outer_iterations,
                  const std::vector<std::vector<uint8_t>>& whitening);

    const block_reader& reader() const { return d_reader; }
    size_t users() const { return d_whitening.size(); }
    size_t word_bits() const { return d_word_bits; }

    /// A number of frames that is worth receiving together.
    size_t batch_frames() const;

    void receive(std::vector<frame_job>& jobs) const;

private:
    void decide(frame_job& job, size_t user, const float* llrs) const;
    void decide_all(frame_job& job, const float* information) const;
    void receive_uncoded(frame_job& job, const observation& input) const;
    void receive_alone(frame_job& job, const observation& input) const;
    void receive_together(std::vector<frame_job>& jobs,
                          std::vector<observation> inputs) const;

    block_reader d_reader;
    std::shared_ptr<soft_detector> d_detector;
    std::optional<iterative_receiver> d_loop;
    /// The code, if it can decode any choice of words at once.
    const turbo_code* d_turbo = nullptr;
    int d_outer_iterations;
    size_t d_word_bits;
    std::vector<std::string> d_whitening; // as bytes
};

} // namespace gr::scma::radio
