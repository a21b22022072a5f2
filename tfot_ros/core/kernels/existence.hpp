// The twins of existence.py, which says what each one does.
#pragma once

#include <numeric>
#include <tuple>

#include "algebra.hpp"
#include "selection.hpp"

inline void expect_beliefs(const Floats<3>& beliefs, Index sensor, const Floats<1>& detection) {
  detection.expect("detection", {beliefs.shape[2]});
  require(0 <= sensor && sensor < beliefs.shape[1], "the beliefs have no such sensor");
}

inline NewFloats<1> expectations(Floats<3> beliefs, Floats<1> by_state) {
  const Index count = beliefs.shape[0], sensors = beliefs.shape[1], states = beliefs.shape[2];
  by_state.expect("by_state", {states});

  auto best = NewFloats<1>::zeros({count});
  for (Index n = 0; n < count; ++n) {
    for (Index sensor = 0; sensor < sensors; ++sensor) {
      best(n) = maximum(best(n), dot(beliefs.at(n, sensor), by_state.at(), states));
    }
  }
  return best;
}

inline auto summaries(Floats<3> beliefs, Floats<1> in_view, Floats<1> detection) {
  const Index count = beliefs.shape[0], sensors = beliefs.shape[1], states = beliefs.shape[2];
  expect_beliefs(beliefs, 0, detection);
  in_view.expect("in_view", {states});

  const auto visible = [&](const double* belief) { return dot(belief, in_view.at(), states); };
  auto existence = NewFloats<1>::of(count), rates = NewFloats<1>::of(count);
  for (Index n = 0; n < count; ++n) {
    const double* own = beliefs.at(n, 0);
    for (Index sensor = 1; sensor < sensors; ++sensor) {
      if (precedes(visible(own), visible(beliefs.at(n, sensor)))) own = beliefs.at(n, sensor);
    }
    existence(n) = minimum(std::accumulate(own, own + states, 0.0), 1);
    rates(n) = dot(own, detection.at(), states) / (visible(own) + 1e-300);
  }
  return std::tuple(existence, rates);
}

inline auto born(Floats<1> births, Floats<1> claims, double odd_share, double least,
                 Floats<1> newcomer, Index sensor, Index sensors) {
  claims.expect("claims", births.shape);
  require(0 <= sensor && sensor < sensors, "there is no such sensor");

  const auto existence = [&](Index n) { return births(n) * (1 - claims(n)); };
  const auto rows = rows_where(
      births.size(), [&](Index n) { return existence(n) > odd_share * births(n) + least; });
  auto beliefs = NewFloats<3>::zeros({rows.size(), sensors, newcomer.size()});
  for (Index n = 0; n < rows.size(); ++n) {
    add_scaled(beliefs.at(n, sensor), existence(rows(n)), newcomer.at(), newcomer.size());
  }
  return std::tuple(rows, beliefs);
}

inline auto carried(Floats<3> beliefs, Index sensor, Floats<2> transitions) {
  const Index count = beliefs.shape[0], states = beliefs.shape[2];
  transitions.expect("transitions", {states, states});
  require(0 <= sensor && sensor < beliefs.shape[1], "the beliefs have no such sensor");

  auto after = NewFloats<3>::copy_of(beliefs);
  auto own = NewFloats<2>::of(count, states);
  for (Index n = 0; n < count; ++n) {
    multiply(beliefs.at(n, sensor), transitions.at(), Fixed<1>(), states, states, own.at(n));
    std::copy_n(own.at(n), states, after.at(n, sensor));
  }
  return std::tuple(after, own);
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
                             Floats<1> probabilities, double sure) {
  const Index count = beliefs.shape[0], states = beliefs.shape[2];
  expect_beliefs(beliefs, sensor, detection);
  priors.expect("priors", {count, states});
  probabilities.expect("probabilities", {count});

  auto after = NewFloats<3>::copy_of(beliefs);
  for (Index n = 0; n < count; ++n) {
    const bool keeps = probabilities(n) > sure;
    for (double* belief = after.at(n); belief != after.at(n + 1); ++belief) *belief *= keeps;
    const double chance = dot(priors.at(n), detection.at(), states);
    for (Index s = 0; s < states; ++s) {
      double& own = after(n, sensor, s);
      own += probabilities(n) * (priors(n, s) * detection(s) / chance - own);
    }
  }
  return after;
}
