// SPDX-License-Identifier: GPL-3.0-or-later

#include "grid/matrix.h"

#include <algorithm>

namespace gr::scma {

matrix::matrix(size_t rows, size_t columns)
    : d_rows(rows), d_columns(columns), d_tiles((rows + height - 1) / height * columns)
{
}

complex matrix::at(size_t row, size_t column) const
{
    const tile& own = d_tiles[row / height * d_columns + column];
    return { own.re[row % height], own.im[row % height] };
}

void matrix::set(size_t row, size_t column, complex value)
{
    tile& own = d_tiles[row / height * d_columns + column];
    own.re[row % height] = value.real();
    own.im[row % height] = value.imag();
}

matrix::tile matrix::band_times(size_t band, const complex* vector, size_t columns) const
{
    const tile* const tiles = &d_tiles[band * d_columns];
    tile sum = {};
    for (size_t column = 0; column < columns; column++) {
        const double re = vector[column].real(), im = vector[column].imag();
        sum.re += tiles[column].re * re - tiles[column].im * im;
        sum.im += tiles[column].re * im + tiles[column].im * re;
    }
    return sum;
}

std::vector<complex> matrix::operator*(const std::vector<complex>& vector) const
{
    std::vector<complex> product(d_rows);
    for (size_t first = 0; first < d_rows; first += height) {
        const tile sum = band_times(first / height, vector.data(), d_columns);
        for (size_t n = 0; n < std::min(height, d_rows - first); n++)
            product[first + n] = { sum.re[n], sum.im[n] };
    }
    return product;
}

void matrix::factor()
{
    std::vector<complex> row(d_columns);
    for (size_t column = 0; column < d_columns; column++) {
        double pivot = at(column, column).real();
        for (size_t k = 0; k < column; k++) {
            row[k] = conj(at(column, k));
            pivot -= norm(row[k]);
        }
        const double scale = 1 / std::sqrt(std::max(pivot, tiny));
        // The first band may reach above the diagonal, where nothing is ever used.
        for (size_t band = column / height; band * height < d_rows; band++) {
            const tile known = band_times(band, row.data(), column);
            tile& own = d_tiles[band * d_columns + column];
            own = { (own.re - known.re) * scale, (own.im - known.im) * scale };
        }
    }
}

std::vector<complex> matrix::solve(std::vector<complex> vector) const
{
    for (size_t row = 0; row < d_rows; row++) {
        complex rest = vector[row];
        for (size_t k = 0; k < row; k++)
            rest -= times(at(row, k), vector[k]);
        vector[row] = rest / at(row, row).real();
    }
    for (size_t row = d_rows; row-- > 0;) {
        const complex own = vector[row] /= at(row, row).real();
        for (size_t k = 0; k < row; k++)
            vector[k] -= times(conj(at(row, k)), own);
    }
    return vector;
}

} // namespace gr::scma
