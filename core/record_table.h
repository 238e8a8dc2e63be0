// The records that an agent holds, and the component that follows from them.

#ifndef PUSHSUM_CORE_RECORD_TABLE_H_
#define PUSHSUM_CORE_RECORD_TABLE_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "core/record.h"

namespace pushsum {

// What an agent works out from its records: the strongly connected component
// that it belongs to, and that component's epoch.
struct Component {
  // False while some record points at a life whose record has not arrived.
  bool complete = false;
  // A hash of the versions of all the records upstream. Two lives with the same
  // epoch reach one another and have the same members. Hashing only the members
  // would let an old epoch come back.
  uint64_t epoch = 0;
  // The lives that can reach this one, itself included.
  std::vector<uint64_t> upstream;
  // Those of them that it can reach in turn, sorted.
  std::vector<uint64_t> members;
};

class RecordTable {
 public:
  // The newest record of a life, or null.
  const RecordPtr* Find(uint64_t life) const;

  bool IsNews(const Record& record) const;

  // Requires IsNews.
  void Put(const RecordPtr& record);

  // In no particular order.
  std::vector<RecordPtr> All() const;

  // A table of just these lives' records.
  RecordTable Keeping(const std::vector<uint64_t>& lives) const;

  // Requires a record of `life`. Linear in the links upstream.
  Component ComponentOf(uint64_t life) const;

  size_t size() const { return records_.size(); }
  uint64_t digest() const { return digest_; }

 private:
  absl::flat_hash_map<uint64_t, RecordPtr> records_;
  uint64_t digest_ = 0;
};

// The records of a strongly connected cluster in which every link is heard.
// Simulated agents share one, and so start as members of a single epoch.
struct Founding {
  std::shared_ptr<const RecordTable> table;
  std::shared_ptr<const Component> component;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_RECORD_TABLE_H_
