// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/scma/ldpc_word.h>

namespace gr::scma {

/// A lifted graph, bit by bit: a sparse binary matrix that is read by row or by column.
class parity_checks
{
public:
    struct list {
        const uint32_t *first, *last;

        const uint32_t* begin() const { return first; }
        const uint32_t* end() const { return last; }
        size_t size() const { return last - first; }
    };

    explicit parity_checks(const ldpc_graph& graph);

    size_t checks() const { return d_rows.starts.size() - 1; }
    size_t bits() const { return d_columns.starts.size() - 1; }
    list bits_of(size_t check) const { return d_rows[check]; }
    list checks_of(size_t bit) const { return d_columns[bit]; }

private:
    struct lists {
        std::vector<uint32_t> starts, entries;

        list operator[](size_t i) const
        {
            return { entries.data() + starts[i], entries.data() + starts[i + 1] };
        }
    };

    lists d_rows, d_columns;
};

/// Finds unknown bits one by one, each from a check in which it is the only one left.
class peeling
{
public:
    struct step {
        uint32_t check, bit;
    };

    peeling(const parity_checks& matrix, std::vector<bool> is_known);

    bool is_known(size_t bit) const { return d_is_known[bit]; }
    size_t unknowns(size_t check) const { return d_unknowns[check]; }
    const std::vector<step>& steps() const { return d_steps; }

    /// Takes a bit as known, and peels on from there.
    void assume(uint32_t bit);

private:
    void learn(uint32_t bit);
    void peel();

    const parity_checks& d_matrix;
    std::vector<bool> d_is_known;
    std::vector<uint32_t> d_unknowns, d_ready;
    std::vector<step> d_steps;
};

} // namespace gr::scma
