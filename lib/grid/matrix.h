// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "arithmetic.h"

#include <vector>

namespace gr::scma {

/// A small complex matrix in double precision, which begins as zeros. A channel's Gram
/// matrix is too ill-conditioned for floats, and LAPACK's calls cost more than its sums.
class matrix
{
public:
    matrix(size_t rows, size_t columns);

    complex at(size_t row, size_t column) const;
    void set(size_t row, size_t column, complex value);

    /// The matrix times a vector.
    std::vector<complex> operator*(const std::vector<complex>& vector) const;

    /// Replaces the lower triangle of a positive definite matrix by L, where the matrix
    /// is L L'. This is Cholesky's factorisation.
    void factor();

    /// After `factor`: the vector that the original matrix takes to this one.
    std::vector<complex> solve(std::vector<complex> vector) const;

private:
    /// So many rows of a column, in a vector that every 64-bit processor has.
    static constexpr size_t height = 2;
    using doubles = double __attribute__((vector_size(height * sizeof(double))));
    struct tile {
        doubles re, im;
    };

    /// One band of rows times the first `columns` values of a vector.
    tile band_times(size_t band, const complex* vector, size_t columns) const;

    size_t d_rows, d_columns;
    std::vector<tile> d_tiles; // (bands, columns)
};

} // namespace gr::scma
