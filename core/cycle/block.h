// Bytes that never change, and so can be passed on without a copy.

#ifndef PUSHSUM_CORE_CYCLE_BLOCK_H_
#define PUSHSUM_CORE_CYCLE_BLOCK_H_

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

namespace pushsum {

// Copies of a block share its memory, which lasts as long as any of them.
class Block {
 public:
  Block() = default;

  explicit Block(std::string bytes) : size_(bytes.size()) {
    const auto owner = std::make_shared<const std::string>(std::move(bytes));
    data_ = {owner, owner->data()};
  }

  // A block of so many bytes, all of which `fill(char*)` must write.
  template <typename Fill>
  static Block Make(size_t size, const Fill& fill) {
    const std::shared_ptr<char[]> bytes(new char[size]);
    fill(bytes.get());
    return {{bytes, bytes.get()}, size};
  }

  // Requires a range that lies inside the block.
  Block Part(size_t first, size_t size) const {
    return {{data_, data_.get() + first}, size};
  }

  std::string_view view() const { return {data_.get(), size_}; }
  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }

  bool operator==(const Block& other) const {
    return size_ == other.size_ &&
           (data_ == other.data_ || view() == other.view());
  }

 private:
  Block(std::shared_ptr<const char> data, size_t size)
      : data_(std::move(data)), size_(size) {}

  std::shared_ptr<const char> data_;
  size_t size_ = 0;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_CYCLE_BLOCK_H_
