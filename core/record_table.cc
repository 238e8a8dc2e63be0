#include "core/record_table.h"

#include <algorithm>

namespace pushsum {

const RecordPtr* RecordTable::Find(uint64_t life) const {
  const auto found = records_.find(life);
  return found == records_.end() ? nullptr : &found->second;
}

bool RecordTable::IsNews(const Record& record) const {
  const RecordPtr* held = Find(record.life());
  return held == nullptr || (*held)->sequence < record.sequence;
}

void RecordTable::Put(const RecordPtr& record) {
  RecordPtr& slot = records_[record->life()];
  if (slot) digest_ -= slot->version();
  digest_ += record->version();
  slot = record;
}

std::vector<RecordPtr> RecordTable::All() const {
  std::vector<RecordPtr> all;
  all.reserve(size());
  for (const auto& [life, record] : records_) all.push_back(record);
  return all;
}

RecordTable RecordTable::Keeping(const std::vector<uint64_t>& lives) const {
  RecordTable kept;
  for (uint64_t life : lives) kept.Put(*Find(life));
  return kept;
}

Component RecordTable::ComponentOf(uint64_t life) const {
  Component component{
      .complete = true, .epoch = 0, .upstream = {life}, .members = {}};

  // Walk upstream, noting each link as a list entry of its sender.
  struct Listener {
    uint32_t receiver;
    int32_t next;
  };
  std::vector<Listener> listeners;
  std::vector<int32_t> first_listener = {-1};
  absl::flat_hash_map<uint64_t, uint32_t> place = {{life, 0}};
  place.reserve(size());
  for (uint32_t i = 0; i < component.upstream.size(); ++i) {
    const Record& record = **Find(component.upstream[i]);
    component.epoch += record.version();
    for (uint64_t sender : record.hears) {
      auto found = place.find(sender);
      if (found == place.end()) {
        if (Find(sender) == nullptr) {
          component.complete = false;
          continue;
        }
        found = place.emplace(sender, component.upstream.size()).first;
        component.upstream.push_back(sender);
        first_listener.push_back(-1);
      }
      listeners.push_back({i, first_listener[found->second]});
      first_listener[found->second] =
          static_cast<int32_t>(listeners.size() - 1);
    }
  }

  // Walk back down: whoever is met is both upstream and downstream.
  std::vector<bool> met(component.upstream.size());
  std::vector<uint32_t> queue = {0};
  met[0] = true;
  for (size_t i = 0; i < queue.size(); ++i) {
    component.members.push_back(component.upstream[queue[i]]);
    for (int32_t l = first_listener[queue[i]]; l >= 0; l = listeners[l].next) {
      if (met[listeners[l].receiver]) continue;
      met[listeners[l].receiver] = true;
      queue.push_back(listeners[l].receiver);
    }
  }
  std::ranges::sort(component.members);
  return component;
}

}  // namespace pushsum
