// Writes numbers as bytes and reads them back, alike on every processor.

#ifndef PUSHSUM_CORE_BYTES_H_
#define PUSHSUM_CORE_BYTES_H_

#include <bit>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace pushsum {

// Appends to a string, which must outlive it.
class ByteWriter {
 public:
  explicit ByteWriter(std::string& out) : out_(out) {}

  void Byte(uint8_t value) { out_.push_back(static_cast<char>(value)); }

  // Seven bits to a byte, lowest first. A byte's top bit says that more follow.
  void Varint(uint64_t value) {
    for (; value >= 0x80; value >>= 7) Byte(static_cast<uint8_t>(value | 0x80));
    Byte(static_cast<uint8_t>(value));
  }

  // Eight bytes, lowest first. For a hash this is shorter than a varint.
  void Fixed64(uint64_t value) {
    for (int i = 0; i < 8; ++i) Byte(static_cast<uint8_t>(value >> (8 * i)));
  }

  void Double(double value) { Fixed64(std::bit_cast<uint64_t>(value)); }

  // The size as a varint, and then the bytes.
  void Counted(std::string_view bytes) {
    Varint(bytes.size());
    out_.append(bytes);
  }

 private:
  std::string& out_;
};

// Reads what a ByteWriter wrote, from bytes that must outlive it. Once a read
// has failed, it and all later ones give 0, so check ok() once, at the end.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  bool ok() const { return ok_; }
  size_t remaining() const { return rest_.size(); }

  uint8_t Byte() {
    if (rest_.empty()) return Fail();
    const auto value = static_cast<uint8_t>(rest_.front());
    rest_.remove_prefix(1);
    return value;
  }

  // Fails if the number is above `most`, or is not in its shortest form.
  uint64_t Varint(uint64_t most = UINT64_MAX) {
    uint64_t value = 0;
    for (int shift = 0;; shift += 7) {
      const uint64_t byte = Byte();
      if ((shift > 0 && byte == 0) || (shift == 63 && byte > 1)) return Fail();
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value <= most ? value : Fail();
    }
  }

  uint64_t Fixed64() {
    if (rest_.size() < 8) return Fail();
    uint64_t value = 0;
    for (int i = 0; i < 8; ++i) value |= uint64_t{Byte()} << (8 * i);
    return value;
  }

  double Double() { return std::bit_cast<double>(Fixed64()); }

  // Reads a varint that counts items of at least `bytes_each` bytes. It fails
  // unless enough bytes remain for them all, so it is safe to allocate that
  // many.
  size_t Count(size_t bytes_each) {
    const uint64_t count = Varint();
    return count <= rest_.size() / bytes_each ? count : Fail();
  }

  std::string_view Counted() {
    const size_t size = Count(1);
    const std::string_view bytes = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return bytes;
  }

 private:
  uint8_t Fail() {
    ok_ = false;
    rest_ = {};
    return 0;
  }

  std::string_view rest_;
  bool ok_ = true;
};

}  // namespace pushsum

#endif  // PUSHSUM_CORE_BYTES_H_
