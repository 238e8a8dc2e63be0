// Membership without acknowledgements: link-state routing on a directed graph.

#ifndef PUSHSUM_CORE_MEMBERSHIP_H_
#define PUSHSUM_CORE_MEMBERSHIP_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/record.h"
#include "core/record_table.h"
#include "core/time.h"

namespace pushsum {

// The largest cluster that can heal. Every agent holds every member's record.
inline constexpr size_t kMaxHealingAgents = 4096;

// Records take at most this much of a message, or one record if it is larger.
inline constexpr size_t kRecordBytesPerMessage = 1024;

// Each agent publishes a record of the agents that it hears (see
// core/record.h). This class publishes that record and passes the others'
// records on. From all the records it works out a view, which is the set of
// members and their epoch.
class Membership {
 public:
  // Starts as the only member, or as one of the founding ones.
  Membership(uint64_t agent_key, uint64_t incarnation,
             const Founding* founding);

  // Publishes a new record for this agent, which takes every member to a new
  // epoch.
  void Publish(std::vector<uint64_t> hears, bool left = false);

  // Takes the records of a message. Returns whether any was news.
  bool Learn(std::span<const RecordPtr> records);

  // Called once a round. Changes that arrive close together make one new view;
  // returns true when there is one. Records of lives that are gone are dropped
  // once the view has stood for `retention`.
  bool Update(Instant now, Duration retention);

  // The records to send in the next message. New records come first, and the
  // others take turns. The result is valid until the next call.
  std::span<const RecordPtr> Gossip();

  // A member was heard in another epoch, so someone lacks a record.
  void NoteDisagreement() { rounds_in_view_ = 0; }

  // Whether the view lags behind the records.
  bool pending() const { return changed_ || !latest_->complete; }

  uint64_t epoch() const { return view_->epoch; }
  size_t members() const { return view_->members.size(); }
  // Whether some agent reaches the members, but is not reached by them.
  bool has_outsider() const { return view_->upstream.size() > members(); }
  bool IsMember(uint64_t life) const;
  bool HasLeft(uint64_t life) const;
  // Whether HasLeft may be true of any life.
  bool any_left() const { return any_left_; }
  std::vector<uint64_t> MemberKeys() const;

  // Valid unless pending().
  std::vector<RecordPtr> MemberRecords() const;

  // Counts the members that hear this agent. Call it straight after Update has
  // returned true.
  size_t CountListeners() const;

  uint64_t digest() const { return table_->digest(); }

 private:
  struct News {
    RecordPtr record;
    int sends_left;
  };

  void Adopt(const RecordPtr& record);
  void DropDeparted();

  uint64_t life_;
  std::shared_ptr<const RecordTable> table_;
  RecordTable* own_table_ = nullptr;  // table_, unless it is the founding one.
  std::shared_ptr<const Component> latest_;
  std::shared_ptr<const Component> view_;  // The latest that was complete.

  // By life, the sequence of each record that was dropped. A slow link can
  // bring it or an older one back long afterwards, and neither is news.
  absl::flat_hash_map<uint64_t, uint64_t> dropped_;

  bool any_left_ = false;
  bool changed_ = false;
  size_t rounds_changed_ = 0;
  size_t rounds_unchanged_ = 0;
  size_t rounds_in_view_ = 0;
  Instant view_since_{};

  std::vector<News> news_;  // A queue, from news_head_ on.
  size_t news_head_ = 0;
  uint64_t rotation_;
  std::vector<RecordPtr> outgoing_;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_MEMBERSHIP_H_
