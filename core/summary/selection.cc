#include "core/summary/selection.h"

#include <algorithm>
#include <bit>
#include <iterator>

#include "core/protocol.h"
#include "core/random.h"
#include "core/summary/tally.h"

namespace pushsum::summary {

Histogram Histogram::Read(PayloadReader& in) {
  Histogram histogram{std::vector<Bin>(in.Word(kMostBins))};
  double last = -kLargestInput;
  for (Bin& bin : histogram.bins) {
    bin = {in.Number(), in.Word(kMostReadings)};
    in.Require(bin.count > 0 &&
               (last < bin.value || &bin == histogram.bins.data()));
    last = bin.value;
  }
  return histogram;
}

void Histogram::Write(Payload& out) const {
  out.words.push_back(bins.size());
  for (const Bin& bin : bins) {
    out.numbers.push_back(bin.value);
    out.words.push_back(bin.count);
  }
}

void Histogram::Add(const Histogram& other) {
  std::vector<Bin> both;
  std::ranges::merge(bins, other.bins, std::back_inserter(both), {},
                     &Bin::value, &Bin::value);
  bins.clear();
  for (const Bin& bin : both) {
    if (bins.empty() || bins.back().value != bin.value)
      bins.push_back({bin.value, 0});
    bins.back().count += bin.count;
  }
  if (bins.size() <= kMostBins) return;
  std::ranges::nth_element(bins, bins.begin() + kMostBins, {},
                           [](const Bin& bin) {
                             return Mix(std::bit_cast<uint64_t>(bin.value), 1);
                           });
  bins.resize(kMostBins);
  std::ranges::sort(bins, {}, &Bin::value);
}

Question Question::AboutAll(size_t field) {
  return {field, {-kLargestInput, kLargestInput}};
}

Question Question::Read(PayloadReader& in, size_t fields) {
  Question question{in.Word(fields - 1),
                    std::vector<double>(2 + in.Word(kMostBins - 1))};
  for (double& edge : question.edges) edge = in.Number();
  in.Require(std::ranges::is_sorted(question.edges));
  return question;
}

void Question::Write(Payload& out) const {
  out.words.insert(out.words.end(), {field, edges.size() - 2});
  out.numbers.insert(out.numbers.end(), edges.begin(), edges.end());
}

Histogram Question::Reply(double reading) const {
  const auto above = std::ranges::upper_bound(edges, reading);
  if (above == edges.begin() || above == edges.end()) return {};
  // Adding 0 turns -0 into 0, so that equal values have equal hashes.
  return {{{is_list() ? reading + 0.0 : *std::prev(above), 1}}};
}

bool Selection::Begin(size_t field, uint64_t count, std::vector<uint64_t> ranks,
                      const Histogram& reply) {
  return Narrow({Question::AboutAll(field), 0, count, std::move(ranks)}, reply);
}

std::vector<Question> Selection::Questions() const {
  std::vector<Question> questions;
  for (size_t i = 0; i < std::min(open_.size(), kMostQuestions); ++i)
    questions.push_back(open_[i].question);
  return questions;
}

bool Selection::Hear(const std::vector<Histogram>& replies) {
  if (replies.size() != std::min(open_.size(), kMostQuestions)) return false;
  for (const Histogram& reply : replies) {
    Search search = std::move(open_.front());
    open_.pop_front();
    if (!Narrow(std::move(search), reply)) return false;
  }
  return true;
}

bool Selection::Narrow(Search search, const Histogram& reply) {
  const size_t field = search.question.field;
  std::vector<double>& edges = search.question.edges;
  uint64_t counted = 0;
  for (const Histogram::Bin& bin : reply.bins) {
    if (bin.value < edges.front() || bin.value >= edges.back()) return false;
    counted += bin.count;
  }
  if (counted < search.within && search.question.is_list() &&
      reply.bins.size() == kMostBins) {
    // The interval's own start stands in for the sample's first value.
    for (size_t i = 1; i < kMostBins; ++i)
      edges.insert(edges.end() - 1, reply.bins[i].value);
    open_.push_back(std::move(search));
    return true;
  }
  if (counted != search.within) return false;

  uint64_t below = search.below;
  for (const Histogram::Bin& bin : reply.bins) {
    std::vector<uint64_t> ranks;
    for (const uint64_t rank : search.ranks) {
      if (below <= rank && rank < below + bin.count) ranks.push_back(rank);
    }
    if (search.question.is_list()) {
      for (const uint64_t rank : ranks) found_[{field, rank}] = bin.value;
    } else if (!ranks.empty()) {
      const double end = *std::ranges::upper_bound(edges, bin.value);
      open_.push_back(
          {{field, {bin.value, end}}, below, bin.count, std::move(ranks)});
    }
    below += bin.count;
  }
  return true;
}

}  // namespace pushsum::summary
