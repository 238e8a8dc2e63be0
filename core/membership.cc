#include "core/membership.h"

#include <algorithm>
#include <utility>

namespace pushsum {
namespace {

// News is sent this often. Whoever misses it every time gets it by rotation.
constexpr int kSendsOfNews = 3;

// Rounds without a new record before the view is worked out again.
constexpr size_t kRoundsToCoalesce = 2;

// Room for every member and for several earlier lives of each.
constexpr size_t kMaxRecords = 8 * kMaxHealingAgents;

// Soon after a change, those downstream may still lack many records.
size_t RoundsOfFullGossip(size_t lives) { return 64 + 4 * lives; }

}  // namespace

Membership::Membership(uint64_t agent_key, uint64_t incarnation,
                       const Founding* founding)
    : life_(LifeOf(agent_key, incarnation)), rotation_(life_ >> 32) {
  if (founding != nullptr) {
    table_ = founding->table;
    latest_ = view_ = founding->component;
    // Founders lack no record, so there is none to hurry round.
    rounds_in_view_ = RoundsOfFullGossip(view_->upstream.size());
    return;
  }
  table_ = std::make_shared<RecordTable>();
  Adopt(std::make_shared<Record>(Record{agent_key, incarnation, 0, false, {}}));
  latest_ = view_ = std::make_shared<Component>(table_->ComponentOf(life_));
  changed_ = false;
}

void Membership::Adopt(const RecordPtr& record) {
  if (own_table_ == nullptr) {
    auto copy = std::make_shared<RecordTable>(*table_);
    own_table_ = copy.get();
    table_ = std::move(copy);
  }
  own_table_->Put(record);
  any_left_ |= record->left;
  news_.push_back({record, kSendsOfNews});
  changed_ = true;
  rounds_unchanged_ = 0;
}

void Membership::Publish(std::vector<uint64_t> hears, bool left) {
  const Record& last = **table_->Find(life_);
  Adopt(std::make_shared<Record>(Record{last.agent, last.incarnation,
                                        last.sequence + 1, left,
                                        std::move(hears)}));
  std::swap(news_[news_head_], news_.back());
}

bool Membership::Learn(std::span<const RecordPtr> records) {
  bool learned = false;
  for (const RecordPtr& record : records) {
    if (record->life() == life_ || !table_->IsNews(*record)) continue;
    // Only a view that lacks records can need a dropped one again.
    const auto dropped = dropped_.find(record->life());
    if (latest_->complete && dropped != dropped_.end() &&
        record->sequence <= dropped->second)
      continue;
    if (table_->size() >= kMaxRecords && !table_->Find(record->life()))
      continue;
    Adopt(record);
    learned = true;
  }
  return learned;
}

bool Membership::Update(Instant now, Duration retention) {
  if (!changed_) {
    if (latest_->complete && now - view_since_ > retention) DropDeparted();
    return false;
  }
  // Under constant change, still move on, at a cost that stays in proportion.
  if (++rounds_unchanged_ <= kRoundsToCoalesce &&
      ++rounds_changed_ < 16 + table_->size() / 16) {
    return false;
  }
  changed_ = false;
  rounds_changed_ = 0;
  latest_ = std::make_shared<Component>(table_->ComponentOf(life_));
  const bool is_new = latest_->complete && latest_->epoch != view_->epoch;
  if (is_new) {
    view_ = latest_;
    view_since_ = now;
    rounds_in_view_ = 0;
  }
  if (table_->size() >= kMaxRecords) DropDeparted();
  return is_new;
}

void Membership::DropDeparted() {
  if (table_->size() == latest_->upstream.size()) return;
  if (dropped_.size() >= kMaxRecords) dropped_.clear();
  const RecordTable before =
      std::exchange(*own_table_, table_->Keeping(latest_->upstream));
  for (const RecordPtr& record : before.All()) {
    if (table_->Find(record->life()) == nullptr) {
      uint64_t& sequence = dropped_[record->life()];
      sequence = std::max(sequence, record->sequence);
    }
  }
}

std::span<const RecordPtr> Membership::Gossip() {
  // Every founder has the founding records already.
  if (own_table_ == nullptr) return {};
  outgoing_.clear();
  size_t bytes = 0;
  const auto add = [&](const RecordPtr& record, size_t budget) {
    if (!outgoing_.empty() && bytes + record->bytes() > budget) return false;
    bytes += record->bytes();
    outgoing_.push_back(record);
    return true;
  };

  for (const size_t end = news_.size(); news_head_ < end; ++news_head_) {
    News news = news_[news_head_];
    const RecordPtr* current = table_->Find(news.record->life());
    if (current == nullptr || *current != news.record) continue;
    if (!add(news.record, kRecordBytesPerMessage * 3 / 4)) break;
    if (--news.sends_left > 0) news_.push_back(std::move(news));
  }
  if (2 * news_head_ >= news_.size()) {
    news_.erase(news_.begin(), news_.begin() + std::exchange(news_head_, 0));
  }

  // Rotation starts at a random place, or a periodic loss could hide the same
  // record for ever.
  const std::vector<uint64_t>& lives = latest_->upstream;
  const bool recent =
      pending() || ++rounds_in_view_ < RoundsOfFullGossip(lives.size());
  const size_t wanted = recent ? lives.size() : 1;
  const size_t start = Scramble(++rotation_) % lives.size();
  for (size_t i = 0; i < wanted; ++i) {
    const uint64_t life = lives[(start + i) % lives.size()];
    if (!add(*table_->Find(life), kRecordBytesPerMessage)) break;
  }
  return outgoing_;
}

bool Membership::IsMember(uint64_t life) const {
  return std::ranges::binary_search(view_->members, life);
}

bool Membership::HasLeft(uint64_t life) const {
  const RecordPtr* record = table_->Find(life);
  return record != nullptr && (*record)->left;
}

std::vector<RecordPtr> Membership::MemberRecords() const {
  std::vector<RecordPtr> records;
  for (uint64_t life : view_->members) {
    if (const RecordPtr* record = table_->Find(life))
      records.push_back(*record);
  }
  return records;
}

std::vector<uint64_t> Membership::MemberKeys() const {
  std::vector<uint64_t> keys;
  for (const RecordPtr& record : MemberRecords()) keys.push_back(record->agent);
  return keys;
}

size_t Membership::CountListeners() const {
  return std::ranges::count_if(view_->members, [this](uint64_t member) {
    const std::vector<uint64_t>& hears = (*table_->Find(member))->hears;
    return std::ranges::find(hears, life_) != hears.end();
  });
}

}  // namespace pushsum
