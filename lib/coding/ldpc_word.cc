// SPDX-License-Identifier: GPL-3.0-or-later

#include "coding/parity_solver.h"
#include "require.h"

#include <algorithm>

namespace gr::scma {
namespace {

constexpr size_t most_bits = 1 << 17, most_ones = 1 << 22;

void require_well_formed(const ldpc_graph& graph)
{
    const size_t lifting = graph.lifting, bits = graph.columns * lifting;
    require(lifting > 0 && graph.rows > 0 && graph.columns > 0,
            "a parity-check matrix needs a row and a column");
    require(graph.rows * lifting <= most_ones,
            "a parity-check matrix may have at most ",
            most_ones,
            " rows");
    require(bits <= most_bits && graph.edges.size() * lifting <= most_ones,
            "a parity-check matrix may have at most ",
            most_bits,
            " columns and ",
            most_ones,
            " ones");
    const ldpc_graph::edge* last = nullptr;
    for (const ldpc_graph::edge& edge : graph.edges) {
        require(edge.row < graph.rows && edge.column < graph.columns &&
                    edge.shift < lifting,
                "an edge lies outside the graph");
        require(!last ||
                    std::pair(last->row, last->column) < std::pair(edge.row, edge.column),
                "a graph's edges must be sorted, with one for each row and column");
        last = &edge;
    }
    for (uint32_t bit : graph.sent)
        require(bit < bits, "a word has ", bits, " bits, so bit ", bit, " can't be sent");
}

} // namespace

ldpc_word::ldpc_word(ldpc_graph graph) : d_graph(std::move(graph))
{
    require_well_formed(d_graph);
    d_checks = std::make_shared<parity_checks>(d_graph);
    d_solver = std::make_shared<parity_solver>(*d_checks);
    d_information = d_solver->free_bits();
    d_is_filler.resize(d_checks->bits());
    d_buffer = d_graph.sent;
    require(!d_buffer.empty(), "the graph sends nothing");
}

ldpc_word::ldpc_word(const ldpc_word& whole, size_t information_bits) : ldpc_word(whole)
{
    require(information_bits >= 1 && information_bits <= d_information.size(),
            "this graph's words hold from 1 to ",
            d_information.size(),
            " information bits, not ",
            information_bits);
    for (; d_information.size() > information_bits; d_information.pop_back())
        d_is_filler[d_information.back()] = true;
    d_buffer.clear();
    for (uint32_t bit : d_graph.sent)
        if (!d_is_filler[bit])
            d_buffer.push_back(bit);
    require(!d_buffer.empty(), "the graph sends nothing but filler");
}

ldpc_word::ldpc_word(ldpc_graph graph, size_t information_bits)
    : ldpc_word(ldpc_word(std::move(graph)), information_bits)
{
}

ldpc_word::~ldpc_word() = default;

void ldpc_word::encode(const uint8_t* information, uint8_t* word) const
{
    encode_all(information, word, 1);
}

/// Encoding only adds bits, so each bit of a byte can serve another word.
void ldpc_word::encode_all(const uint8_t* information, uint8_t* words, size_t count) const
{
    constexpr size_t byte_bits = 8;
    const size_t length = word_bits();
    std::vector<uint8_t> storage(length);
    uint8_t* const planes = storage.data();
    for (size_t first = 0; first < count; first += byte_bits) {
        const size_t together = std::min(byte_bits, count - first);
        std::fill_n(planes, length, 0);
        for (size_t plane = 0; plane < together; plane++)
            for (uint32_t bit : d_information)
                planes[bit] |= (*information++ & 1) << plane;
        d_solver->complete(planes, together);
        for (size_t plane = 0; plane < together; plane++, words += length) {
            const uint8_t mask = 1 << plane;
            for (size_t bit = 0; bit < length; bit++)
                words[bit] = (planes[bit] & mask) != 0;
        }
    }
}

std::vector<uint32_t> ldpc_word::rate_matching(size_t count) const
{
    std::vector<uint32_t> result(count);
    for (size_t i = 0; i < count; i++)
        result[i] = d_buffer[i % d_buffer.size()];
    return result;
}

bool ldpc_word::is_decodable(size_t count) const
{
    std::vector<bool> is_known = d_is_filler;
    for (size_t i = 0; i < std::min(count, d_buffer.size()); i++)
        is_known[d_buffer[i]] = true;
    const peeling erasures(*d_checks, is_known);
    return std::all_of(d_information.begin(), d_information.end(), [&](uint32_t bit) {
        return erasures.is_known(bit);
    });
}

} // namespace gr::scma
