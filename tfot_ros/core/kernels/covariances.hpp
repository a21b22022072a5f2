// The twin of covariances.py, which says what it does.
#pragma once

#include <tuple>
#include <utility>
#include <vector>

#include "algebra.hpp"

// The least and the greatest, by Jacobi's rotations.
template <Index D>
std::pair<double, double> extreme_eigenvalues(Matrix<D> s) {
  constexpr Index kRotations = D == 2 ? 1 : 18;
  for (Index rotation = 0; rotation < kRotations; ++rotation) {
    const Index p = rotation % D, q = (rotation + 1) % D;
    if (std::abs(s[p * D + q]) <= 1e-17 * std::abs(s[p * D + p])) continue;
    const double angle = std::atan(2 * s[p * D + q] / (s[q * D + q] - s[p * D + p])) / 2;
    const double cos = std::cos(angle), sin = std::sin(angle);
    for (const auto& [along, across] : {std::pair<Index, Index>{D, 1}, {1, D}}) {
      for (Index i = 0; i < D; ++i) {
        double &a = s[i * along + p * across], &b = s[i * along + q * across];
        std::tie(a, b) = std::pair(cos * a - sin * b, sin * a + cos * b);
      }
    }
  }
  double least = s[0], greatest = s[0];
  for (Index i = 1; i < D; ++i) {
    least = minimum(least, s[i * D + i]), greatest = maximum(greatest, s[i * D + i]);
  }
  return {least, greatest};
}

inline auto usable_covariances(Floats<3> given, Floats<2> turn, double largest, double smallest,
                               double condition) {
  constexpr double kAsymmetry = 1e-4;
  const Index width = std::min(given.shape[1], turn.shape[1]);
  given.expect("given", {given.shape[0], given.shape[1], given.shape[1]});

  return with_axes(turn.shape[0], [&](auto d) {
    constexpr Index D = decltype(d)::value;
    std::vector<Index> rows;
    std::vector<double> kept;
    for (Index n = 0; n < given.shape[0]; ++n) {
      Matrix<D> moved{}, symmetric;
      bool is_finite = true;
      for (Index k = 0; k < width * width; ++k) {
        const Index a = k / width, b = k % width;
        is_finite &= std::abs(given(n, a, b)) < largest;
        for (Index i = 0; i < D * D; ++i)
          moved[i] += turn(i / D, a) * given(n, a, b) * turn(i % D, b);
      }
      double asymmetry = 0;
      for (Index i = 0; i < D * D; ++i) {
        symmetric[i] = (moved[i] + moved[i % D * D + i / D]) / 2;
        asymmetry = maximum(asymmetry, std::abs(moved[i] - symmetric[i]));
      }
      const auto [least, greatest] = extreme_eigenvalues<D>(symmetric);
      const bool is_definite = least > maximum(greatest / condition, smallest);
      if (is_finite && is_definite && asymmetry <= kAsymmetry * greatest) {
        rows.push_back(n);
        kept.insert(kept.end(), symmetric.begin(), symmetric.end());
      }
    }
    auto usable = NewIntegers<1>::of(rows.size());
    auto matrices = NewFloats<3>::of(rows.size(), D, D);
    std::copy(rows.begin(), rows.end(), usable.at());
    std::copy(kept.begin(), kept.end(), matrices.at());
    return std::tuple(usable, matrices);
  });
}
