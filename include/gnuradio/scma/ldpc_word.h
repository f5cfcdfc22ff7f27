// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/word_code.h>

namespace gr::scma {

/// A quasi-cyclic parity-check matrix: a base graph whose edges are each lifted to a
/// shifted identity matrix of size Z. Any matrix is one, with Z = 1.
struct ldpc_graph {
    /// Check `row` Z + z includes bit `column` Z + (z + `shift`) mod Z.
    struct edge {
        uint32_t row, column, shift;
    };

    uint32_t rows = 0, columns = 0, lifting = 1;
    /// Sorted by row and then column, with at most one for each pair.
    std::vector<edge> edges;
    /// The bits in the order that they are sent, over and over. Filler is skipped.
    std::vector<uint32_t> sent;
};

class parity_checks;
class parity_solver;

/// The code of a graph, shortened to some number of information bits.
///
/// A word has as many free bits as the matrix has columns, less its rank. They are its
/// first, unless the rest of the matrix is singular. The information fills them in order,
/// and zeros, the filler, follow.
class SCMA_API ldpc_word : public word_code
{
public:
    /// With information in every free bit, of which there may be none.
    explicit ldpc_word(ldpc_graph graph);
    /// Shortens a word, and shares its encoder.
    ldpc_word(const ldpc_word& whole, size_t information_bits);
    ldpc_word(ldpc_graph graph, size_t information_bits);
    ~ldpc_word() override;

    size_t information_bits() const override { return d_information.size(); }
    size_t word_bits() const override { return d_is_filler.size(); }

    const ldpc_graph& graph() const { return d_graph; }
    /// Where the information bits lie in a word.
    const std::vector<uint32_t>& information() const { return d_information; }
    bool is_filler(size_t bit) const { return d_is_filler[bit]; }
    /// How many bits can be sent before one repeats.
    size_t buffer_bits() const { return d_buffer.size(); }

    void encode(const uint8_t* information, uint8_t* word) const override;
    void
    encode_all(const uint8_t* information, uint8_t* words, size_t count) const override;
    std::vector<uint32_t> rate_matching(size_t count) const override;

    /// Whether message passing finds the information in `count` sent bits without noise.
    bool is_decodable(size_t count) const;

private:
    ldpc_graph d_graph;
    std::shared_ptr<const parity_checks> d_checks;
    std::shared_ptr<const parity_solver> d_solver;
    std::vector<uint32_t> d_information, d_buffer;
    std::vector<bool> d_is_filler;
};

} // namespace gr::scma
