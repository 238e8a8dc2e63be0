// A census as a payload. The first word counts the bytes that the others hold.

#include <string_view>
#include <type_traits>

#include "config/data/census.h"
#include "config/method.h"
#include "core/bytes.h"

namespace pushsum::config {
namespace {

// Hands each field to `visit`, so that one list serves both directions.
template <typename Record, typename Visitor>
void VisitFields(Record& r, Visitor& visit) {
  const auto each = [&](auto&... fields) { (visit(fields), ...); };
  using Plain = std::remove_const_t<Record>;
  if constexpr (std::is_same_v<Plain, Sighting>) {
    each(r.value, r.place);
  } else if constexpr (std::is_same_v<Plain, Census::TableColumn>) {
    each(r.name, r.listed, r.gaps, r.text_cells, r.text, r.levels);
  } else {
    each(r.rank, r.id, r.file, r.label, r.columns, r.has_table, r.has_libsvm,
         r.has_unnamed, r.libsvm_width, r.first_index, r.classes,
         r.declared_classes, r.rows, r.dropped, r.other_columns, r.other_order);
  }
}

struct CensusWriter {
  void operator()(bool value) { out.Varint(value ? 1 : 0); }
  void operator()(uint64_t value) { out.Varint(value); }
  void operator()(const std::string& text) {
    out.Varint(text.size());
    for (const char c : text) out.Byte(c);
  }
  template <typename Item>
  void operator()(const std::vector<Item>& items) {
    out.Varint(items.size());
    for (const Item& item : items) (*this)(item);
  }
  template <typename Record>
  void operator()(const Record& record) {
    VisitFields(record, *this);
  }

  ByteWriter out;
};

struct CensusReader {
  void operator()(bool& value) { value = in.Varint(1) == 1; }
  void operator()(uint64_t& value) { value = in.Varint(); }
  void operator()(std::string& text) {
    text.resize(in.Count(1));
    for (char& c : text) c = static_cast<char>(in.Byte());
  }
  template <typename Item>
  void operator()(std::vector<Item>& items) {
    items.resize(in.Varint(std::min(in.remaining(), kMaxFeatures)));
    for (Item& item : items) (*this)(item);
  }
  template <typename Record>
  void operator()(Record& record) {
    VisitFields(record, *this);
  }

  ByteReader in;
};

}  // namespace

Payload Census::Pack() const {
  std::string bytes;
  CensusWriter{ByteWriter(bytes)}(*this);
  Payload payload;
  payload.words.push_back(bytes.size());
  bytes.resize((bytes.size() + 7) / 8 * 8);
  for (ByteReader in(bytes); in.remaining() > 0;) {
    payload.words.push_back(in.Fixed64());
  }
  return payload;
}

std::optional<Census> Census::Unpack(const Payload& payload) {
  std::string bytes;
  for (size_t i = 1; i < payload.words.size(); ++i) {
    ByteWriter(bytes).Fixed64(payload.words[i]);
  }
  if (bytes.empty() || payload.words[0] > bytes.size()) return std::nullopt;
  bytes.resize(payload.words[0]);
  CensusReader reader{ByteReader(bytes)};
  Census census;
  reader(census);
  if (!reader.in.ok() || reader.in.remaining() > 0 || census.first_index > 1 ||
      census.libsvm_width > kMaxFeatures) {
    return std::nullopt;
  }
  return census;
}

}  // namespace pushsum::config
