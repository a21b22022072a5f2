// The small linear algebra that the kernels share. Matrices are row-major.
#pragma once

#include <cmath>

#include "arrays.hpp"

constexpr double kPi = 3.14159265358979323846;
constexpr Index kMostAxes = 3;
constexpr Index kMostCoefficients = 18;  // of order 5 in 3-D

template <Index N>
using Fixed = std::integral_constant<Index, N>;

// Calls the body with the length as a constant, for which the compiler unrolls its loops.
template <class Body>
auto with_axes(Index axes, Body body) {
  require(1 <= axes && axes <= kMostAxes, "there must be 1 to 3 axes");
  return axes == 2 ? body(Fixed<2>()) : axes == 3 ? body(Fixed<3>()) : body(Fixed<1>());
}

// Likewise for a straight line's coefficients, in 2-D and 3-D. Other counts stay variables.
template <class Body>
auto with_coefficients(Index count, Body body) {
  require(1 <= count && count <= kMostCoefficients, "there must be 1 to 18 coefficients");
  return count == 4 ? body(Fixed<4>()) : count == 6 ? body(Fixed<6>()) : body(count);
}

// As NumPy's, these pass a NaN on.
inline double maximum(double a, double b) { return a > b || std::isnan(a) ? a : b; }
inline double minimum(double a, double b) { return a < b || std::isnan(a) ? a : b; }

// As in NumPy's sort, NaN comes last.
inline bool precedes(double a, double b) { return a < b || (std::isnan(b) && !std::isnan(a)); }

inline double square(double x) { return x * x; }

template <class Length>
double dot(const double* a, const double* b, Length length) {
  double sum = 0;
  for (Index i = 0; i < length; ++i) sum += a[i] * b[i];
  return sum;
}

// Adds the factor times these values to the sums.
template <class Length>
void add_scaled(double* __restrict sums, double factor, const double* values, Length length) {
  for (Index i = 0; i < length; ++i) sums[i] += factor * values[i];
}

// A B^T, of A (rows, inner) and B (columns, inner).
template <class Rows, class Inner, class Columns>
void multiply_transposed(const double* a, const double* b, Rows rows, Inner inner, Columns columns,
                         double* __restrict product) {
  for (Index i = 0; i < rows; ++i) {
    for (Index j = 0; j < columns; ++j) {
      product[i * columns + j] = dot(a + i * inner, b + j * inner, inner);
    }
  }
}

// A B, of A (rows, inner) and B (inner, columns).
template <class Rows, class Inner, class Columns>
void multiply(const double* a, const double* b, Rows rows, Inner inner, Columns columns,
              double* __restrict product) {
  for (Index i = 0; i < rows; ++i) {
    double* row = product + i * columns;
    for (Index j = 0; j < columns; ++j) row[j] = 0;
    for (Index k = 0; k < inner; ++k) add_scaled(row, a[i * inner + k], b + k * columns, columns);
  }
}

template <Index D>
using Vector = std::array<double, D>;
template <Index D>
using Matrix = std::array<double, D * D>;

template <Index D>
Vector<D> difference(const double* a, const double* b) {
  Vector<D> offset;
  for (Index i = 0; i < D; ++i) offset[i] = a[i] - b[i];
  return offset;
}

struct Mahalanobis {
  double squared, determinant;
};

// e^T S^-1 e and det S, by conditioning on one axis after another.
template <Index D>
inline Mahalanobis mahalanobis(Vector<D> e, Matrix<D> s) {
  Mahalanobis result{0, 1};
  for (Index i = 0; i < D; ++i) {
    const double precision = 1 / s[i * D + i];
    result.squared += e[i] * e[i] * precision;
    result.determinant *= s[i * D + i];
    for (Index j = i + 1; j < D; ++j) {
      const double slope = s[i * D + j] * precision;
      e[j] -= slope * e[i];
      for (Index k = j; k < D; ++k) s[j * D + k] -= slope * s[i * D + k];
    }
  }
  return result;
}

template <Index D>
double determinant(const Matrix<D>& s) {
  return mahalanobis<D>({}, s).determinant;
}

// Of a covariance, by Gauss-Jordan elimination, which needs no pivoting for one.
template <Index D>
inline Matrix<D> inverse(Matrix<D> s) {
  for (Index i = 0; i < D; ++i) {
    const double reciprocal = 1 / s[i * D + i];
    s[i * D + i] = 1;
    for (Index k = 0; k < D; ++k) s[i * D + k] *= reciprocal;
    for (Index j = 0; j < D; ++j) {
      if (j == i) continue;
      const double factor = s[j * D + i];
      s[j * D + i] = 0;
      for (Index k = 0; k < D; ++k) s[j * D + k] -= factor * s[i * D + k];
    }
  }
  return s;
}

// Student's t density.
class Student {
 public:
  Student(Index dimensions, double freedom)
      : freedom_(freedom),
        exponent_((freedom + dimensions) / 2),
        peak_(std::tgamma(exponent_) / std::tgamma(freedom / 2) * std::pow(freedom, freedom / 2) /
              std::pow(kPi, dimensions / 2.0)) {}

  double operator()(Mahalanobis at) const {
    const double tails = std::exp(-exponent_ * std::log(freedom_ + at.squared));
    return peak_ * tails / std::sqrt(at.determinant);
  }

 private:
  double freedom_, exponent_, peak_;
};
