// The twin of assignment.py, which says what it does.
#pragma once

#include <functional>
#include <tuple>
#include <utility>
#include <vector>

#include "algebra.hpp"

// The Hungarian method, by shortest augmenting paths. It visits only the pairs that are offered,
// so its time grows with the clusters of rivals, not with the square of the scene.
class Assignment {
 public:
  Assignment(Index targets, Index choices, Index rows) : columns_(rows) {
    offers_.reserve(targets * (choices + 1));
    targets_.reserve(targets);
    columns_.reserve(rows + targets);
  }

  void offer(Index row, Index choice, double cost) { offers_.push_back({row, choice, cost}); }

  // Adds a target, which has the offers since the last one, and one of being missed at no cost.
  void add_target() {
    offer(Index(columns_.size()), kNone, 0);
    columns_.emplace_back();
    targets_.push_back({targets_.empty() ? 0 : targets_.back().end, Index(offers_.size())});
    augment(Index(targets_.size()) - 1);
  }

  static constexpr Index kNone = -1;

  Index choice_of(Index target) const { return offers_[targets_[target].held].choice; }

 private:
  struct Offer {
    Index column, choice;
    double cost;
  };
  struct Target {
    Index begin, end, held = kNone;  // among the offers
    double potential = 0;
  };
  struct Column {
    Index owner = kNone;
    double potential = 0;
    // Of the search that came by last:
    Index search = kNone, bidder = kNone, bid = kNone;
    double distance = 0;
    bool is_settled = false;
  };
  using Reached = std::pair<double, Index>;  // a distance and a column

  // Dijkstra's search for the nearest free column, under costs less the potentials.
  void augment(Index newcomer) {
    frontier_.clear(), settled_.clear();
    double distance = 0;
    for (Index target = newcomer; target != kNone; target = settled_.back()->owner) {
      for (Index bid = targets_[target].begin; bid < targets_[target].end; ++bid) {
        Column& column = columns_[offers_[bid].column];
        const double cost = offers_[bid].cost - targets_[target].potential - column.potential;
        if (column.search != newcomer ||
            (!column.is_settled && distance + cost < column.distance)) {
          column = {column.owner, column.potential, newcomer, target, bid, distance + cost, false};
          frontier_.emplace_back(column.distance, offers_[bid].column);
          std::push_heap(frontier_.begin(), frontier_.end(), std::greater());
        }
      }
      settled_.push_back(nearest_unsettled());
      settled_.back()->is_settled = true;
      distance = settled_.back()->distance;
    }

    targets_[newcomer].potential += distance;
    for (Column* column : settled_) {
      column->potential -= distance - column->distance;
      if (column->owner != kNone) targets_[column->owner].potential += distance - column->distance;
    }
    for (Column* column = settled_.back(); column;) {
      column->owner = column->bidder;
      const Index given_up = std::exchange(targets_[column->owner].held, column->bid);
      column = given_up == kNone ? nullptr : &columns_[offers_[given_up].column];
    }
  }

  // There is one: the newcomer's own miss is free, and would have ended the search.
  Column* nearest_unsettled() {
    while (true) {
      std::pop_heap(frontier_.begin(), frontier_.end(), std::greater());
      Column& column = columns_[frontier_.back().second];
      frontier_.pop_back();
      if (!column.is_settled) return &column;
    }
  }

  std::vector<Reached> frontier_;
  std::vector<Column*> settled_;
  std::vector<Offer> offers_;
  std::vector<Target> targets_;
  std::vector<Column> columns_;
};

inline auto best_pairs(Floats<2> ratios, Floats<1> chances, Integers<2> rows, double least_odds) {
  constexpr Index kMostRows = 1'000'000;
  const Index count = ratios.shape[0], choices = ratios.shape[1];
  chances.expect("chances", {count});
  rows.expect("rows", {count, choices});
  require_rows(rows, kMostRows);
  require(choices > 0 && !(least_odds < 0), "there must be a choice, and no negative least_odds");

  auto odds = NewFloats<2>::of(count, choices);
  const auto capped = [&](Index n, Index c) { return std::min(odds(n, c), 1e300); };
  Assignment assignment(count, choices,
                        count ? *std::max_element(rows.at(), rows.at(count)) + 1 : 0);
  for (Index n = 0; n < count; ++n) {
    for (Index c = 0; c < choices; ++c) {
      odds(n, c) = ratios(n, c) * (chances(n) / (1 - chances(n)));
      if (odds(n, c) > least_odds) assignment.offer(rows(n, c), c, -std::log1p(capped(n, c)));
    }
    assignment.add_target();
  }

  std::vector<Index> matched;
  matched.reserve(count);
  for (Index n = 0; n < count; ++n) {
    if (assignment.choice_of(n) != Assignment::kNone) matched.push_back(n);
  }
  const Index pairs = Index(matched.size());
  auto targets = NewIntegers<1>::of(pairs), chosen = NewIntegers<1>::of(pairs);
  auto taken = NewIntegers<1>::of(pairs);
  auto probability = NewFloats<1>::of(pairs);
  for (Index i = 0; i < pairs; ++i) {
    const Index n = matched[i], c = assignment.choice_of(n);
    targets(i) = n, chosen(i) = n * choices + c, taken(i) = rows(n, c);
    probability(i) = capped(n, c) / (1 + capped(n, c));
  }
  return std::tuple(targets, chosen, taken, probability, odds);
}
