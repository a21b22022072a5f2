// The twins of evidence.py, which says what each one does.
#pragma once

#include <tuple>
#include <vector>

#include "existence.hpp"

inline std::vector<double> product(const py::iterable& factors, Index count) {
  std::vector<double> products(count, 1.0);
  for (py::handle factor : factors) {
    if (PyFloat_Check(factor.ptr())) {
      for (double& each : products) each *= PyFloat_AS_DOUBLE(factor.ptr());
    } else {
      const auto values = Floats<1>::from(factor);
      values.expect("a factor", {count});
      for (Index n = 0; n < count; ++n) products[n] *= values(n);
    }
  }
  return products;
}

inline NewFloats<1> interpolated(Floats<1> values, Floats<1> knots, Floats<1> log_factors) {
  const Index last = knots.size() - 1;
  log_factors.expect("log_factors", knots.shape);
  require(last >= 0, "there must be a knot");

  auto factors = NewFloats<1>::of(values.size());
  for (Index n = 0; n < values.size(); ++n) {
    Index k = -1;  // the last knot that is not above the value
    while (k < last && knots(k + 1) <= values(n)) ++k;
    double log = log_factors(std::max<Index>(k, 0));
    if (0 <= k && k < last) {
      log += (log_factors(k + 1) - log) / (knots(k + 1) - knots(k)) * (values(n) - knots(k));
    }
    factors(n) = std::isnan(values(n)) ? 1 : std::exp(log);
  }
  return factors;
}

inline NewFloats<1> probabilities(py::iterable factors, Index count) {
  const std::vector<double> odds = product(factors, count);
  auto chances = NewFloats<1>::of(count);
  for (Index n = 0; n < count; ++n) chances(n) = odds[n] / (1 + odds[n]);
  return chances;
}

inline auto background(Floats<1> clutter, py::iterable credibility, py::iterable novelty,
                       double surest, double densest) {
  const Index count = clutter.size();
  const std::vector<double> credible = product(credibility, count), novel = product(novelty, count);

  auto density = NewFloats<1>::of(count), birth = NewFloats<1>::of(count);
  for (Index n = 0; n < count; ++n) {
    const double odds = minimum(credible[n] * novel[n], surest);
    const double most = maximum(clutter(n), densest / credible[n]);
    density(n) = std::fmin(clutter(n) * (1 + odds) / credible[n], most);
    birth(n) = odds / (1 + odds);
  }
  return std::tuple(density, birth);
}

inline NewFloats<1> steadied(Floats<1> steadiness, Integers<1> hit_counts, Floats<1> gaps,
                             Floats<2> means, Floats<1> variances, Index axes, double interval,
                             double gain, double most, double most_misses, Index least_hits) {
  const Index count = steadiness.size(), size = means.shape[1];
  hit_counts.expect("hit_counts", {count});
  gaps.expect("gaps", {count});
  means.expect("means", {count, size});
  variances.expect("variances", {count});
  require(0 < axes && axes <= kMostAxes, "there must be 1 to 3 axes");

  auto after = NewFloats<1>::of(count);
  for (Index n = 0; n < count; ++n) {
    double squared = 0, misses = 0;
    for (Index i = axes; i < std::min(2 * axes, size); ++i)
      squared += square(2 * interval * means(n, i));
    if (hit_counts(n) >= least_hits && squared < variances(n)) {
      misses = minimum(maximum(std::ceil(gaps(n) / interval - 1.5), 0), most_misses);
    }
    after(n) = maximum(minimum(steadiness(n) + gain, most) - gain * misses, 0);
  }
  return after;
}

inline auto ghost_factors(Floats<3> beliefs, Index sensor, Floats<1> in_view, Floats<1> faintness,
                          Floats<1> steadiness, Floats<1> ghost_odds, Floats<1> erratic,
                          double power, double least) {
  const Index count = beliefs.shape[0], states = beliefs.shape[2];
  expect_beliefs(beliefs, sensor, in_view);
  faintness.expect("faintness", {states});
  steadiness.expect("steadiness", {count});
  ghost_odds.expect("ghost_odds", {count});
  erratic.expect("erratic", {count});

  auto youth = NewFloats<1>::of(count), misses = NewFloats<1>::of(count);
  auto smoothness = NewFloats<1>::of(count);
  for (Index n = 0; n < count; ++n) {
    double as_real = 0, as_ghost = 0;
    for (Index s = 0; s < states; ++s) {
      as_real += (beliefs(n, sensor, s) + 1e-300) * in_view(s);
      as_ghost += (beliefs(n, sensor, s) + 1e-300) * faintness(s);
    }
    youth(n) = std::exp(steadiness(n)) / ghost_odds(n);
    misses(n) = as_real / as_ghost;
    smoothness(n) = maximum(std::exp(-power * erratic(n)), least);
  }
  return std::tuple(youth, misses, smoothness);
}
