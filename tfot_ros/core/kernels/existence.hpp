// The twins of existence.py, which says what each one does.
#pragma once

#include <tuple>

#include "algebra.hpp"

inline void expect_beliefs(const Floats<3>& beliefs, Index sensor, const Floats<1>& detection) {
  detection.expect("detection", {beliefs.shape[2]});
  require(0 <= sensor && sensor < beliefs.shape[1], "the beliefs have no such sensor");
}

inline NewFloats<3> missed(Floats<3> beliefs, Index sensor, Floats<1> detection) {
  const Index count = beliefs.shape[0], states = beliefs.shape[2];
  expect_beliefs(beliefs, sensor, detection);

  auto after = NewFloats<3>::copy_of(beliefs);
  for (Index n = 0; n < count; ++n) {
    const double chance = dot(beliefs.at(n, sensor), detection.at(), states);
    for (Index s = 0; s < states; ++s) after(n, sensor, s) *= (1 - detection(s)) / (1 - chance);
  }
  return after;
}

inline NewFloats<3> detected(Floats<3> beliefs, Index sensor, Floats<1> detection, Floats<2> priors,
                             Floats<1> probabilities, Array<const bool, 1> keeps) {
  const Index count = beliefs.shape[0], states = beliefs.shape[2];
  expect_beliefs(beliefs, sensor, detection);
  priors.expect("priors", {count, states});
  probabilities.expect("probabilities", {count});
  keeps.expect("keeps", {count});

  auto after = NewFloats<3>::copy_of(beliefs);
  for (Index n = 0; n < count; ++n) {
    for (double* belief = after.at(n); belief != after.at(n + 1); ++belief) *belief *= keeps(n);
    const double chance = dot(priors.at(n), detection.at(), states);
    for (Index s = 0; s < states; ++s) {
      double& own = after(n, sensor, s);
      own += probabilities(n) * (priors(n, s) * detection(s) / chance - own);
    }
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
