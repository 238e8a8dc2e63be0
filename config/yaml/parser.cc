// Yaml::Parse. The tree is built from yaml-cpp's events, since its own nodes
// hide repeated keys, cycles and the cost of aliases.

#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <optional>
#include <sstream>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "config/text/limits.h"
#include "config/yaml/escapes.h"
#include "config/yaml/source.h"
#include "config/yaml/yaml.h"
#include "core/status_macros.h"

namespace pushsum::config {

class YamlBuilder : public YAML::EventHandler {
 public:
  // Thrown to stop the parser, which has no other way out.
  struct Refusal {
    absl::Status status;
  };

  YamlBuilder(std::string_view source, const std::string& path)
      : source_(source), path_(std::make_shared<std::string>(path)) {
    root_.path_ = path_;
  }

  absl::Status Build() {
    try {
      std::istringstream stream{std::string(source_)};
      YAML::Parser parser(stream);
      while (parser.HandleNextDocument(*this)) {
      }
    } catch (const Refusal& refusal) {
      return refusal.status;
    } catch (const YAML::Exception& error) {
      return ExplainSyntaxError(error.msg, error.mark.line + 1, source_,
                                *path_);
    }
    return absl::OkStatus();
  }

  Yaml& root() { return root_; }
  const std::vector<SourceRange>& double_quoted() const {
    return double_quoted_;
  }

  void OnDocumentStart(const YAML::Mark& mark) override {
    // On a stray comma yaml-cpp starts empty documents without end.
    if (mark.pos == document_start_) {
      Refuse(mark.line + 1, "this is not YAML; remove the stray punctuation");
    }
    document_start_ = mark.pos;
  }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    Yaml node = Make(Yaml::Kind::kNull, mark);
    node.text_ = NullSpelling(SourceAt(mark), WantsKey());
    Finish({std::move(node), 1, 0}, anchor);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& tag,
                YAML::anchor_t anchor, const std::string& value) override {
    CheckTag(mark, tag);
    if (tag != "?") NoteQuotes(mark);
    // PyYAML tags a null when it is told to quote every value.
    Yaml node = Make(tag == "tag:yaml.org,2002:null" ? Yaml::Kind::kNull
                                                     : Yaml::Kind::kScalar,
                     mark);
    node.text_ = value;
    const std::string_view before = source_.substr(0, mark.pos);
    if (before.ends_with(',')) node.comma_ = Yaml::Comma::kTight;
    if (before.ends_with(", ")) node.comma_ = Yaml::Comma::kSpaced;
    Finish({std::move(node), 1 + value.size() / 16, 0}, anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) {
      Refuse(mark.line + 1, "this alias is inside its own anchor; remove it");
    }
    aliased_values_ += found->second.values;
    if (aliased_values_ > kMaxAliasValues) {
      Refuse(mark.line + 1, "aliases expand past the limit of ",
             kMaxAliasValues, " values; use fewer");
    }
    CheckDepth(mark, found->second.depth);
    Subtree copy = found->second;
    copy.node.line_ = mark.line + 1;
    Finish(std::move(copy), YAML::NullAnchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag,
                       YAML::anchor_t anchor,
                       YAML::EmitterStyle::value style) override {
    Open(Yaml::Kind::kList, mark, tag, anchor, style);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& tag,
                  YAML::anchor_t anchor,
                  YAML::EmitterStyle::value style) override {
    Open(Yaml::Kind::kMap, mark, tag, anchor, style);
  }
  void OnSequenceEnd() override { Close(); }
  void OnMapEnd() override { Close(); }

 private:
  struct Subtree {
    Yaml node;
    size_t values;  // With every alias expanded.
    size_t depth;
  };

  struct OpenCollection {
    Subtree tree;
    YAML::anchor_t anchor;
    size_t indent;  // The spaces that a value needs to continue on a new line.
    std::vector<Yaml> children = {};
    std::optional<Yaml> key = {};  // A map's key that waits for its value.
  };

  template <typename... Parts>
  [[noreturn]] void Refuse(size_t line, const Parts&... parts) const {
    throw Refusal{Place{*path_, line}.Error(parts...)};
  }

  std::string_view SourceAt(const YAML::Mark& mark) const {
    return source_.substr(std::min<size_t>(mark.pos, source_.size()));
  }

  bool WantsKey() const {
    return !open_.empty() && open_.back().tree.node.is_map() &&
           !open_.back().key;
  }

  size_t LeastIndent() const { return open_.empty() ? 0 : open_.back().indent; }

  void NoteQuotes(const YAML::Mark& mark) {
    const std::string_view quoted = QuotedScalar(SourceAt(mark));
    if (QuoteRunsAway(quoted, LeastIndent())) {
      Refuse(mark.line + 1, "a quote opens here and is not closed; close it");
    }
    if (!quoted.starts_with('"')) return;
    double_quoted_.push_back(
        {static_cast<size_t>(quoted.data() - source_.data()), quoted.size()});
  }

  void CheckTag(const YAML::Mark& mark, const std::string& tag) const {
    if (tag.starts_with("tag:yaml.org,2002:python/object") ||
        tag == "tag:yaml.org,2002:binary") {
      Refuse(mark.line + 1, "this is a Python object, such as a NumPy number; ",
             "convert it with float(), str(), dict() or .tolist(), and save ",
             "with yaml.safe_dump");
    }
    if (tag.size() <= 1 || tag.starts_with("tag:yaml.org,2002:")) return;
    Refuse(mark.line + 1, "the tag ", Quoted(tag),
           " has no meaning here; put text that starts with ! in quotes");
  }

  void CheckDepth(const YAML::Mark& mark, size_t more) const {
    if (open_.size() + more <= kMaxNesting) return;
    Refuse(mark.line + 1, "lists and maps nest past the limit of ", kMaxNesting,
           " levels; flatten them");
  }

  Yaml Make(Yaml::Kind kind, const YAML::Mark& mark) const {
    Yaml node;
    node.kind_ = kind;
    node.line_ = mark.line + 1;
    node.path_ = path_;
    return node;
  }

  // The key for the next value. A list's items each hold a copy of its key,
  // for messages only, so a long one is not handed down.
  std::string NextKey() const {
    if (open_.empty()) return "";
    const OpenCollection& parent = open_.back();
    if (parent.key) return parent.key->text_;
    const std::string& key = parent.tree.node.key_;
    return key.size() <= 32 ? key : "item";
  }

  void Open(Yaml::Kind kind, const YAML::Mark& mark, const std::string& tag,
            YAML::anchor_t anchor, YAML::EmitterStyle::value style) {
    CheckTag(mark, tag);
    CheckDepth(mark, 1);
    // With an anchor or a tag, the mark is theirs and shows no indentation.
    const bool marks_indent = style == YAML::EmitterStyle::Block &&
                              anchor == YAML::NullAnchor && tag == "?";
    const size_t indent = marks_indent ? mark.column + 1 : LeastIndent();
    Yaml node = Make(kind, mark);
    node.key_ = NextKey();
    open_.push_back({{std::move(node), 1, 1}, anchor, indent});
  }

  void Close() {
    OpenCollection done = std::move(open_.back());
    open_.pop_back();
    if (done.tree.node.is_map()) {
      RefuseRepeatedKeys(done.children);
      ResolveMerge(done.children);
    }
    done.tree.node.children_ =
        std::make_shared<std::vector<Yaml>>(std::move(done.children));
    Finish(std::move(done.tree), done.anchor);
  }

  void Finish(Subtree tree, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) anchors_.insert_or_assign(anchor, tree);
    if (open_.empty()) return SetRoot(std::move(tree.node));
    OpenCollection& parent = open_.back();
    parent.tree.values += tree.values;
    parent.tree.depth = std::max(parent.tree.depth, tree.depth + 1);
    if (WantsKey()) {
      if (tree.node.text_.empty()) {
        Refuse(tree.node.line_, "a key is missing or is not plain text; ",
               "write `key: value`");
      }
      parent.key = std::move(tree.node);
      return;
    }
    tree.node.key_ = NextKey();
    if (parent.key) tree.node.line_ = parent.key->line_;
    parent.key.reset();
    parent.children.push_back(std::move(tree.node));
  }

  void SetRoot(Yaml node) {
    if (node.is_null()) return;
    if (!root_.is_null()) {
      Refuse(node.line_, "a second document starts here; remove the `---` ",
             "above, or line this up with the first key");
    }
    root_ = std::move(node);
  }

  void RefuseRepeatedKeys(const std::vector<Yaml>& entries) const {
    absl::flat_hash_map<std::string_view, size_t> lines;
    for (const Yaml& entry : entries) {
      const auto [first, fresh] = lines.emplace(entry.key_, entry.line_);
      if (fresh) continue;
      Refuse(entry.line_, "the key ", Quoted(entry.key_),
             " is repeated from line ", first->second, "; keep one");
    }
  }

  // A map's own keys win over merged ones, and earlier sources over later.
  void ResolveMerge(std::vector<Yaml>& entries) const {
    const auto found = std::ranges::find(entries, "<<", &Yaml::key_);
    if (found == entries.end()) return;
    const Yaml merge = std::move(*found);
    entries.erase(found);
    absl::flat_hash_set<std::string> taken;
    for (const Yaml& entry : entries) taken.insert(entry.key_);
    for (const Yaml& source :
         merge.is_list() ? merge.children() : std::span(&merge, 1)) {
      if (!source.is_map()) {
        Refuse(merge.line_, "`<<` merges maps; write `<<: *name`");
      }
      for (const Yaml& entry : source.children()) {
        if (taken.insert(entry.key_).second) entries.push_back(entry);
      }
    }
  }

  std::string_view source_;
  std::shared_ptr<const std::string> path_;
  std::vector<OpenCollection> open_;
  absl::flat_hash_map<YAML::anchor_t, Subtree> anchors_;
  std::vector<SourceRange> double_quoted_;
  size_t aliased_values_ = 0;
  int document_start_ = -1;
  Yaml root_;
};

absl::StatusOr<Yaml> Yaml::Parse(std::string_view text,
                                 const std::string& path) {
  PUSHSUM_RETURN_IF_ERROR(ScreenYaml(text, path));
  std::string respelled;
  if (const std::optional<std::string> masked = MaskEscapes(text)) {
    YamlBuilder scout(*masked, path);
    PUSHSUM_RETURN_IF_ERROR(scout.Build());
    respelled = RespellEscapes(text, scout.double_quoted());
    text = respelled;
  }
  YamlBuilder builder(text, path);
  PUSHSUM_RETURN_IF_ERROR(builder.Build());
  return std::move(builder.root());
}

}  // namespace pushsum::config
