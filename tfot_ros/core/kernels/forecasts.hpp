// The twins of forecasts.py, which says what each one does.
#pragma once

#include <tuple>

#include "algebra.hpp"

inline double unit_of_margin(double agility, double variance, double own_share) {
  return std::pow(agility, own_share) * std::pow(variance, 1 - own_share);
}

inline double straying_variance(double lag) { return std::abs(lag) * square(lag) / 3; }

inline auto widen(Floats<3> covariances, Floats<1> agilities, Floats<1> variances, Index axes,
                  double factor, double added, double own_share) {
  const Index count = covariances.shape[0], size = covariances.shape[1];
  covariances.expect("covariances", {count, size, size});
  agilities.expect("agilities", {count});
  variances.expect("variances", {count});

  const double root = std::sqrt(factor);
  auto new_covariances = NewFloats<3>::of(count, size, size);
  auto new_agilities = NewFloats<1>::of(count);
  for (Index n = 0; n < count; ++n) {
    for (Index i = 0; i < size; ++i) {
      for (Index j = 0; j < size; ++j) {
        const double scaling = (i < axes ? 1 : root) * (j < axes ? 1 : root);
        new_covariances(n, i, j) = covariances(n, i, j) * scaling;
      }
    }
    const double unit = unit_of_margin(agilities(n), variances(n), own_share);
    new_agilities(n) = factor * agilities(n) + added * unit;
  }
  return std::tuple(new_covariances, new_agilities);
}

// One estimate, so many s on. The covariance is by how many of a product's two terms are motion.
template <Index D>
struct Forecast {
  Vector<D> position{}, velocity{};
  std::array<Matrix<D>, 3> parts{};

  Forecast(const double* mean, const double* covariance, Index terms, double lag) {
    double before = 0, power = 1;
    for (Index p = 0; p < terms; ++p, before = power, power *= lag) {
      for (Index i = 0; i < D; ++i) {
        position[i] += power * mean[p * D + i];
        velocity[i] += p * before * mean[p * D + i];
        const double* row = covariance + (p * D + i) * terms * D;
        double both = power;
        for (Index q = 0; q < terms; ++q, both *= lag) {
          for (Index j = 0; j < D; ++j)
            parts[(p > 0) + (q > 0)][i * D + j] += both * row[q * D + j];
        }
      }
    }
  }

  Matrix<D> covariance(double root, double straying) const {
    Matrix<D> sum;
    for (Index i = 0; i < D * D; ++i)
      sum[i] = parts[0][i] + root * (parts[1][i] + root * parts[2][i]);
    for (Index i = 0; i < D; ++i) sum[i * D + i] += straying;
    return sum;
  }
};

inline auto evaluate(Floats<3> means, Floats<3> covariances, Floats<1> lags, Floats<1> agilities) {
  const Index count = means.shape[0], terms = means.shape[1], axes = means.shape[2];
  covariances.expect("covariances", {count, terms * axes, terms * axes});
  lags.expect("lags", {count});
  agilities.expect("agilities", {count});

  return with_axes(axes, [&](auto d) {
    constexpr Index D = decltype(d)::value;
    auto positions = NewFloats<2>::of(count, axes), velocities = NewFloats<2>::of(count, axes);
    auto spreads = NewFloats<3>::of(count, axes, axes);
    for (Index n = 0; n < count; ++n) {
      const Forecast<D> forecast(means.at(n), covariances.at(n), terms, lags(n));
      const Matrix<D> spread = forecast.covariance(1, agilities(n) * straying_variance(lags(n)));
      std::copy_n(forecast.position.data(), D, positions.at(n));
      std::copy_n(forecast.velocity.data(), D, velocities.at(n));
      std::copy_n(spread.data(), D * D, spreads.at(n));
    }
    return std::tuple(positions, velocities, spreads);
  });
}

inline NewFloats<2> forecast_distances(Floats<3> means, Floats<3> covariances, Floats<1> lags,
                                       Floats<1> agilities, Floats<1> variances,
                                       Floats<2> positions, Floats<3> noise, Floats<1> factors,
                                       Floats<1> added, double own_share) {
  const Index count = means.shape[0], terms = means.shape[1], axes = means.shape[2];
  const Index margins = factors.shape[0];
  covariances.expect("covariances", {count, terms * axes, terms * axes});
  lags.expect("lags", {count});
  agilities.expect("agilities", {count});
  variances.expect("variances", {count});
  positions.expect("positions", {count, axes});
  noise.expect("noise", {count, axes, axes});
  added.expect("added", {margins});

  return with_axes(axes, [&](auto d) {
    constexpr Index D = decltype(d)::value;
    auto squared = NewFloats<2>::of(count, margins);
    for (Index n = 0; n < count; ++n) {
      const Forecast<D> forecast(means.at(n), covariances.at(n), terms, lags(n));
      const double unit = unit_of_margin(agilities(n), variances(n), own_share);
      const Vector<D> error = difference<D>(positions.at(n), forecast.position.data());
      for (Index k = 0; k < margins; ++k) {
        const double straying =
            (factors(k) * agilities(n) + added(k) * unit) * straying_variance(lags(n));
        Matrix<D> spread = forecast.covariance(std::sqrt(factors(k)), straying);
        for (Index i = 0; i < D * D; ++i) spread[i] += noise.at(n)[i];
        squared(n, k) = mahalanobis<D>(error, spread).squared;
      }
    }
    return squared;
  });
}

// Of a covariance's first D axes, given that those before the last are sound.
template <Index D>
bool is_sound(const Floats<3>& covariances, Index n) {
  Matrix<D> block;
  double scale = 0, skew = 0;
  for (Index i = 0; i < D; ++i) {
    std::copy_n(covariances.at(n, i), D, &block[i * D]);
    scale += covariances(n, i, i);
    skew += std::abs(covariances(n, D - 1, i) - covariances(n, i, D - 1));
  }
  return determinant<D>(block) > 1e-14 * std::pow(scale, D) && skew < 1e-7 * scale;
}

inline Array<bool, 1> are_sound(Floats<3> covariances) {
  const Index count = covariances.shape[0], axes = covariances.shape[1];
  covariances.expect("covariances", {count, axes, axes});
  require(axes == 2 || axes == 3, "there must be 2 or 3 axes");

  auto sound = Array<bool, 1>::of(count);
  for (Index n = 0; n < count; ++n) {
    sound(n) = is_sound<2>(covariances, n) && (axes == 2 || is_sound<3>(covariances, n));
  }
  return sound;
}
