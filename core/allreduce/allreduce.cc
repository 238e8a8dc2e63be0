#include "core/allreduce/allreduce.h"

#include <algorithm>
#include <iterator>
#include <utility>

#include "core/random.h"

namespace pushsum::allreduce {
namespace {

// A member waits this long for its array before it says that it has none.
constexpr Duration kLingerForArray = std::chrono::milliseconds(25);

// The root sizes the pieces so that a cycle takes about this long, which is far
// less than the silence after which a link is given up on.
constexpr Duration kIdealPieceCycle = std::chrono::milliseconds(400);

// An array that has waited through more epochs forgets the earliest.
constexpr size_t kMostOffers = 16;

}  // namespace

void Allreduce::Give(Array array) {
  own_.array = std::move(array);
  voted_ = false;
}

absl::StatusOr<const Mean*> Allreduce::outcome() const {
  if (!own_.refusal.ok()) return own_.refusal;
  if (own_.last_mean) return &*own_.last_mean;
  return absl::FailedPreconditionError("no array has been given");
}

absl::Status Allreduce::CheckInput(std::span<const double> /*input*/) const {
  return absl::InvalidArgumentError(
      "an allreduce has no standing input; a program gives it an array for "
      "each step, with `agent.average(array)` in Python or the call "
      "Agent.Average");
}

void Allreduce::BeginEpoch(std::span<const double> /*input*/) {
  stage_ = Stage::kCompare;
  pieces_.clear();
  bytes_down_ = 0;
  wanted_.reset();
  voted_ = false;
  absent_.clear();
}

void Allreduce::BeginPlan(uint64_t epoch, const Trees& trees) {
  epoch_ = epoch;
  members_ = trees.members();
}

Duration Allreduce::linger() const {
  return stage_ == Stage::kGather && !waiting() ? kLingerForArray : Duration(0);
}

uint64_t Allreduce::NextMeanId() const {
  return Mix(epoch_, own_.steps_done + 1);
}

std::optional<Payload> Allreduce::Contribute() {
  if (stage_ == Stage::kGather) return GatherPart().Pack();
  Note part{.stage = stage_, .step = own_.steps_done};
  const std::optional<Mean>& last = own_.last_mean;
  if (stage_ == Stage::kCompare) {
    if (last) part.held = {last->id};
    part.wanted = wanted_ ? std::vector{*wanted_} : own_.offers;
    std::ranges::sort(part.wanted);
  } else if (last && last->id == fetching_ &&
             pieces_.size() < last->pieces.size()) {
    part.step = last->step;
    part.counted = *last->members;
    part.votes = {{last->form}};
    part.sum = {.numbers = last->pieces[pieces_.size()],
                .weight = last->weight};
  }
  return part.Pack();
}

Note Allreduce::GatherPart() {
  Note part{.stage = Stage::kGather, .step = own_.steps_done};
  if (!own_.array) {
    part.absent = {self_};
    return part;
  }
  const Array& array = *own_.array;
  voted_ = true;
  if (std::exchange(wanted_, NextMeanId()) != NextMeanId()) {
    if (own_.offers.size() == kMostOffers)
      own_.offers.erase(own_.offers.begin());
    own_.offers.push_back(*wanted_);
  }
  const bool unchanged = own_.last_mean && own_.last_mean->form == array.form;
  part.votes = {{array.form, 1, unchanged ? 1U : 0U}};
  part.sum.weight = array.weight;
  if (sends_numbers_)
    part.sum = WeightedSum::OfPiece(array, bytes_down_, piece_bytes_);
  return part;
}

bool Allreduce::Combine(Payload& sum, const Payload& part) const {
  std::optional<Note> own = Note::Unpack(sum);
  const std::optional<Note> child = Note::Unpack(part);
  if (!own || !child || child->stage != stage_) return false;
  own->Add(*child);
  sum = own->Pack();
  return true;
}

bool Allreduce::IsLastPiece(const Note& note) const {
  return note.votes.empty() ||
         bytes_down_ + note.sum.numbers.size() >= note.votes[0].form.bytes();
}

Mixing::Conclusion Allreduce::Conclude(Payload sum) {
  Note note = Note::Unpack(sum).value_or(Note());
  note.piece_bytes = piece_bytes_;
  if (stage_ == Stage::kGather) return ConcludeGather(std::move(note));
  if (stage_ == Stage::kCompare)
    return {.payload = ConcludeCompare(note).Pack()};
  note.mean = fetching_;
  if (IsLastPiece(note)) note.stage = Stage::kCompare;
  return {.payload = note.Pack()};
}

Note Allreduce::ConcludeCompare(const Note& sum) const {
  Note total{
      .stage = Stage::kGather, .step = sum.step, .piece_bytes = piece_bytes_};
  std::ranges::set_intersection(sum.wanted, sum.held,
                                std::back_inserter(total.held));
  if (!total.held.empty()) {
    total.stage = Stage::kFetch;
    total.mean = total.held[0];
  }
  return total;
}

// `bytes` is the size of the piece that has just come up. A short last piece
// does not show that longer ones would be quick enough.
size_t Allreduce::NextPieceBytes(size_t bytes) const {
  const double room = Seconds(kIdealPieceCycle) /
                      Seconds(std::max(cycle_length_, kIdealPieceCycle / 4));
  if (bytes < piece_bytes_ && room >= 1) return piece_bytes_;
  const auto next =
      static_cast<size_t>(room * static_cast<double>(piece_bytes_));
  return std::clamp(next - next % kLeastPieceBytes, kLeastPieceBytes,
                    kMostPieceBytes);
}

Mixing::Conclusion Allreduce::ConcludeGather(Note sum) const {
  const bool refuses = std::ranges::any_of(
      sum.votes, [&](const Vote& vote) { return !sum.Judge(vote.form).ok(); });
  if (refuses || !sum.absent.empty()) {
    sum.sum.numbers = {};
    // After a refusal, another cycle finds out who is absent now.
    return {.is_answer = true, .payload = sum.Pack(), .goes_on = refuses};
  }
  // Everyone is ready, and will send numbers next time.
  if (sum.sum.numbers.empty()) return {.payload = sum.Pack()};
  sum.mean = NextMeanId();
  ++sum.step;
  sum.piece_bytes = NextPieceBytes(sum.sum.numbers.size());
  sum.sum.numbers = sum.sum.Mean(sum.votes[0].form.type);
  return {
      .is_answer = IsLastPiece(sum), .payload = sum.Pack(), .goes_on = true};
}

std::optional<Answer> Allreduce::Adopt(const Payload& payload) {
  return Obey(payload) ? std::optional(Answer()) : std::nullopt;
}

bool Allreduce::Obey(const Payload& payload) {
  const std::optional<Note> total = Note::Unpack(payload);
  if (!total) return false;
  if (!total->sum.numbers.empty()) {
    if (!TakePiece(*total)) return false;
  } else if (stage_ == Stage::kGather) {
    TakeVotes(*total);
  } else {
    own_.steps_done = std::max(own_.steps_done, total->step);
    // Of several means, the latest is that of the members it stayed with.
    for (const uint64_t offer : own_.offers) {
      if (std::ranges::binary_search(total->held, offer)) wanted_ = offer;
    }
    sends_numbers_ = true;
  }
  stage_ = total->stage;
  fetching_ = total->mean;
  piece_bytes_ = total->piece_bytes;
  return true;
}

bool Allreduce::TakePiece(const Note& total) {
  const Form& form = total.votes[0].form;
  if (bytes_down_ + total.sum.numbers.size() > form.bytes()) return false;
  absent_.clear();
  sends_numbers_ = true;
  const bool is_last = IsLastPiece(total);
  const bool is_own = wanted_ == total.mean;
  // A member that does not want this mean only counts its pieces.
  pieces_.push_back(is_own ? total.sum.numbers : Block());
  bytes_down_ = is_last ? 0 : bytes_down_ + total.sum.numbers.size();
  if (!is_last) return true;
  std::vector<Block> pieces = std::exchange(pieces_, {});
  if (!is_own) return true;
  own_.steps_done = std::max(own_.steps_done, total.step);
  own_.last_mean = {
      .id = total.mean,
      .step = total.step,
      .form = form,
      .members =
          stage_ == Stage::kFetch
              ? std::make_shared<const std::vector<uint64_t>>(total.counted)
              : members_,
      .weight = total.sum.weight,
      .pieces = std::move(pieces)};
  Finish(absl::OkStatus());
  return true;
}

void Allreduce::TakeVotes(const Note& total) {
  absent_ = total.absent;
  // Numbers are wasted on a cycle in which anyone is absent. They go along if
  // one more array would complete the step, or if all may yet come together.
  sends_numbers_ = absent_.size() <= 1 || total.votes.empty();
  if (!own_.array || !voted_) return;
  absl::Status verdict = total.Judge(own_.array->form);
  if (!verdict.ok()) Finish(std::move(verdict));
}

void Allreduce::Finish(absl::Status refusal) {
  own_.refusal = std::move(refusal);
  own_.array.reset();
  own_.offers.clear();
  wanted_.reset();
}

}  // namespace pushsum::allreduce
