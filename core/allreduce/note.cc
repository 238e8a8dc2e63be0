#include "core/allreduce/note.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "absl/strings/str_cat.h"
#include "core/cycle/payload_reader.h"

namespace pushsum::allreduce {
namespace {

constexpr std::vector<uint64_t> Note::*kLists[] = {
    &Note::held, &Note::wanted, &Note::counted, &Note::absent};

void PackList(const std::vector<uint64_t>& list, std::vector<uint64_t>& words) {
  words.push_back(list.size());
  words.insert(words.end(), list.begin(), list.end());
}

std::vector<uint64_t> UnpackList(PayloadReader& in, size_t most) {
  std::vector<uint64_t> list(in.Word(most));
  for (uint64_t& word : list) word = in.Word();
  return list;
}

void Unite(std::vector<uint64_t>& list, const std::vector<uint64_t>& more) {
  std::vector<uint64_t> both;
  std::ranges::set_union(list, more, std::back_inserter(both));
  list = std::move(both);
}

}  // namespace

Payload Note::Pack() const {
  Payload payload{
      {static_cast<uint64_t>(stage), step, mean, piece_bytes, votes.size()},
      {sum.scale, sum.weight},
      sum.numbers};
  for (const Vote& vote : votes) {
    payload.words.insert(
        payload.words.end(),
        {vote.members, vote.unchanged, static_cast<uint64_t>(vote.form.type)});
    PackList(vote.form.shape, payload.words);
  }
  for (const auto list : kLists) PackList(this->*list, payload.words);
  return payload;
}

std::optional<Note> Note::Unpack(const Payload& payload) {
  PayloadReader in(payload);
  const size_t most = payload.words.size();
  Note note;
  note.stage =
      static_cast<Stage>(in.Word(static_cast<uint64_t>(Stage::kGather)));
  note.step = in.Word();
  note.mean = in.Word();
  note.piece_bytes = in.Word(kMostPieceBytes);
  in.Require(note.piece_bytes > 0 && note.piece_bytes % kLeastPieceBytes == 0);
  note.votes.resize(in.Word(most));
  for (Vote& vote : note.votes) {
    vote.members = in.Word();
    vote.unchanged = in.Word();
    vote.form.type = static_cast<NumberType>(
        in.Word(static_cast<uint64_t>(NumberType::kFloat32)));
    vote.form.shape = UnpackList(in, kMostAxes);
  }
  for (const auto list : kLists) note.*list = UnpackList(in, most);
  note.sum = {payload.block, in.Number(), in.Number()};
  in.Require(note.sum.scale >= 0 && note.sum.weight >= 0);
  in.Require(payload.block.empty() || note.votes.size() == 1);
  return in.whole() ? std::optional(std::move(note)) : std::nullopt;
}

void Note::Add(const Note& part) {
  // Any one member's copy of a mean will do.
  if (stage == Stage::kFetch) {
    if (sum.numbers.empty()) *this = part;
    return;
  }
  step = std::max(step, part.step);
  for (const auto list : kLists) Unite(this->*list, part.*list);
  for (const Vote& vote : part.votes) {
    const auto same = std::ranges::find(votes, vote.form, &Vote::form);
    if (same == votes.end()) {
      votes.push_back(vote);
    } else {
      same->members += vote.members;
      same->unchanged += vote.unchanged;
    }
  }
  if (absent.empty() && votes.size() == 1 && !sum.numbers.empty() &&
      sum.numbers.size() == part.sum.numbers.size()) {
    sum.Add(part.sum, votes[0].form.type);
  } else {
    sum = {.numbers = {}, .weight = sum.weight + part.sum.weight};
  }
}

absl::Status Note::Judge(const Form& form) const {
  if (votes.size() < 2) {
    if (!absent.empty() || sum.weight > 0) return absl::OkStatus();
    return absl::InvalidArgumentError(
        "every member's weight is 0, so there is no mean; give at least one "
        "array a positive weight");
  }
  const auto strength = [](const Vote& vote) {
    return std::pair(vote.members, vote.unchanged);
  };
  std::vector<Vote> ranked = votes;
  std::ranges::stable_sort(ranked, std::ranges::greater(), strength);
  const Vote& first = ranked[0];
  const Vote& second = ranked[1];
  if (!absent.empty() && first.members <= second.members + absent.size())
    return absl::OkStatus();
  const bool tied = strength(first) == strength(second);
  if (form == first.form && !tied) return absl::OkStatus();
  const Vote& other = form == first.form ? second : first;
  return absl::InvalidArgumentError(absl::StrCat(
      "this array is ", form.Describe(), ", but ", other.members,
      other.members == 1 ? " member gave " : " members gave ",
      other.form.Describe(), " for step ", step + 1,
      tied ? "; no type and shape has the most members, so every array is "
             "refused"
           : "; give one of that type and shape"));
}

}  // namespace pushsum::allreduce
