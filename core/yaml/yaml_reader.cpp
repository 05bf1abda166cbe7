#include <yaml-cpp/anchor.h>
#include <yaml-cpp/emitterstyle.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <map>
#include <optional>
#include <sstream>

#include "core/text/decoding.hpp"
#include "core/text/words.hpp"
#include "core/yaml/yaml.hpp"
#include "core/yaml/yaml_repair.hpp"

namespace calf {
namespace {

/// Ends the reading, with a message of ours.
struct Stop {
  int line;
  std::string message;
};

Stop too_many_values(int line) {
  return {line, "there is too much here, with any aliases expanded: the limits are " +
                    std::to_string(caps::kValues) + " values and " +
                    std::to_string(caps::kFileBytes >> 20U) +
                    " MiB; write a long sweep as a range, like {from: 1, to: 1000}"};
}

bool is_merge(const Node& entry) {
  return entry.key == "<<";
}

/// Builds a tree from the parser's events. Unlike yaml-cpp's own nodes, it sees repeated keys,
/// merges and cycles, and stops at the limits before the memory is spent.
class TreeBuilder final : public YAML::EventHandler {
 public:
  TreeBuilder(std::string_view text, Place origin, KeyCase keys, Problems& problems)
      : text_(text), origin_(std::move(origin)), keys_(keys), problems_(problems) {}

  Node build() {
    std::istringstream stream(with_question_marks_masked(std::string(text_)));
    YAML::Parser parser(stream);
    parser.HandleNextDocument(*this);
    Node first = std::exchange(root_, {});
    if (!first.place.source) first.place = origin_;
    if (origin_.line > 0) attach_comments(first, text_, scalars_);

    // An empty document after the first does no harm, but a stray comma makes endless ones.
    for (int extra = 0; parser.HandleNextDocument(*this); ++extra) {
      if (root_.kind == Node::Kind::nothing && extra < 3) continue;
      problems_.add(document_, "",
                    "a second document, or stray text, starts here; keep one document in a file");
      break;
    }
    return first;
  }

  void OnDocumentStart(const YAML::Mark& mark) override { document_ = place(mark); }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    finish({.place = place(mark)}, anchor);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    const auto at = std::min(static_cast<std::size_t>(mark.pos), text_.size());
    Node node = Node::scalar(as_utf8(with_escapes_in_utf8(unmasked(value))));
    node.place = place(mark);
    node.quoted = tag == "!";
    node.tight = at > 0 && text_[at - 1] == ',';
    if (tag != "?" && opens_endless_quote(text_.substr(at))) {
      throw Stop{mark.line + 1, std::string(kEndlessQuote)};
    }
    check_tag(node, tag);
    scalars_.emplace_back(at, std::ranges::count(value, '#'));
    finish(std::move(node), anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchored_.find(anchor);
    if (found == anchored_.end()) {
      throw Stop{mark.line + 1, "this alias is inside its own anchor, a cycle; remove it"};
    }
    charge_copy(found->second, open_.size(), mark.line + 1);
    Node copy = found->second;
    copy.place = place(mark);
    copy.tight = false;
    finish(std::move(copy), YAML::NullAnchor);
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value style) override {
    open(Node::list(), mark, tag, anchor, style);
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value style) override {
    open(Node::map(), mark, tag, anchor, style);
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    Node node;
    YAML::anchor_t anchor;
    std::optional<Node> key{};  ///< Waiting for its value.
  };

  Place place(const YAML::Mark& mark) const {
    return {origin_.source, origin_.line > 0 ? mark.line + 1 : 0};
  }

  std::string path_to(std::string_view key) const {
    std::string path;
    for (const Open& parent : open_) {
      if (parent.key) path = dotted(path, lower_case(excerpt(parent.key->text)));
    }
    return dotted(path, key);
  }

  void check_tag(const Node& node, const std::string& tag) {
    if (tag.size() <= 1 || tag.starts_with("tag:yaml.org,2002:")) return;
    problems_.add(node.place, path_to(""),
                  "the tag " + in_quotes(unmasked(tag)) +
                      " means nothing here; remove it, or quote the text");
  }

  void charge(const Node& node, std::size_t depth, int line) {
    bytes_ += node.text.size() + node.key.size();
    if (++values_ > caps::kValues || bytes_ > caps::kFileBytes) throw too_many_values(line);
    if (depth > caps::kNesting) throw too_deep(line);
  }

  void charge_copy(const Node& node, std::size_t depth, int line) {
    charge(node, depth, line);
    for (const Node& child : node.children) charge_copy(child, depth + 1, line);
  }

  static Stop too_deep(int line) {
    return {line, "the nesting is too deep: the limit is " + std::to_string(caps::kNesting) +
                      " levels; check the brackets"};
  }

  void open(Node node, const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
            YAML::EmitterStyle::value style) {
    if (open_.size() == caps::kNesting) throw too_deep(mark.line + 1);
    node.place = place(mark);
    node.on_one_line = style == YAML::EmitterStyle::Flow;
    check_tag(node, tag);
    open_.push_back({std::move(node), anchor});
  }

  void close() {
    Open closed = std::move(open_.back());
    open_.pop_back();
    if (closed.node.is_map()) settle_keys(closed.node);
    finish(std::move(closed.node), closed.anchor);
  }

  void finish(Node node, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) {
      charge_copy(node, 0, node.place.line);
      anchored_[anchor] = node;
    }
    const bool is_key = !open_.empty() && open_.back().node.is_map() && !open_.back().key;
    if (is_key) {
      open_.back().key = std::move(node);
      return;
    }
    charge(node, open_.size(), node.place.line);
    if (open_.empty()) {
      root_ = std::move(node);
    } else if (Open& parent = open_.back(); parent.key) {
      const Node key = *std::exchange(parent.key, std::nullopt);
      add_entry(parent.node, key, std::move(node));
    } else {
      parent.node.children.push_back(std::move(node));
    }
  }

  void add_entry(Node& map, const Node& key, Node value) {
    // YAML splits {a: 0,5} into the entries `a: 0` and `5`. Joined again, they get a true message.
    if (key.tight && key.text.find_first_of("0123456789") == 0 &&
        value.kind == Node::Kind::nothing && !map.children.empty() &&
        map.children.back().is_scalar()) {
      map.children.back().text += "," + key.text;
    } else if (key.is_scalar()) {
      value.key = trimmed(key.text);
      if (keys_ == KeyCase::lower) value.key = lower_case(value.key);
      value.place = key.place;
      map.children.push_back(std::move(value));
    } else {
      problems_.add(key.place, path_to(""), "a key is missing here; write `key: value`");
    }
  }

  /// A map's own keys come before merged ones, and earlier merges before later ones.
  void settle_keys(Node& map) {
    std::map<std::string, int> lines;
    std::vector<Node> entries;
    for (Node& entry : std::exchange(map.children, {})) {
      const auto [first, is_new] = lines.emplace(entry.key, entry.place.line);
      if (is_new || is_merge(entry)) {
        entries.push_back(std::move(entry));
        continue;
      }
      const std::string where =
          first->second > 0 ? " from line " + std::to_string(first->second) : "";
      problems_.add(entry.place, path_to(entry.key),
                    "this key is repeated" + where + "; remove the duplicate");
    }
    for (Node& entry : entries) {
      if (!is_merge(entry)) {
        map.children.push_back(std::move(entry));
      } else if (entry.is_list()) {
        for (Node& merged : entry.children) merge(merged, map, lines);
      } else {
        merge(entry, map, lines);
      }
    }
  }

  void merge(Node& from, Node& into, std::map<std::string, int>& taken) {
    if (!from.is_map()) {
      problems_.add(from.place, path_to("<<"), "only maps can be merged; write `<<: *anchor`");
      return;
    }
    for (Node& entry : from.children) {
      if (taken.emplace(entry.key, 0).second) into.children.push_back(std::move(entry));
    }
  }

  std::string_view text_;
  Place origin_;
  KeyCase keys_;
  Problems& problems_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Node> anchored_;
  std::vector<std::pair<std::size_t, std::size_t>> scalars_;
  Node root_;
  Place document_;
  std::size_t values_ = 0;
  std::size_t bytes_ = 0;
};

/// Refuses what yaml-cpp would misread, or would scan to its end before the first event.
void screen(std::string_view text) {
  if (text.size() > caps::kFileBytes) throw too_many_values(0);
  int line = 1;
  std::size_t separators = 0;
  for (const char letter : text) {
    if (letter == '\n') {
      ++line;
    } else if (is_control(letter) && letter != '\t') {
      throw Stop{line, "there is a control character here; save the file as plain text, in UTF-8"};
    } else if (std::string_view(",[{]}:").find(letter) != std::string_view::npos &&
               ++separators > 2 * caps::kValues) {
      throw too_many_values(line);
    }
  }
}

Node parse(std::string_view text, const Place& origin, KeyCase keys, Problems& problems) {
  const auto attempt = [&](std::string_view version) {
    Problems found = problems;
    Node root = TreeBuilder(version, origin, keys, found).build();
    problems = std::move(found);
    return root;
  };
  try {
    return attempt(text);
  } catch (const YAML::Exception& error) {
    const RepairedYaml repaired = repair_yaml(text, error.mark.line + 1);
    for (const auto& [line, message] : repaired.faults) {
      problems.add({origin.source, origin.line > 0 ? line : 0}, "", message);
    }
    if (repaired.text == text) throw;
    return attempt(repaired.text);
  }
}

}  // namespace

Node read_yaml(std::string_view text, const std::shared_ptr<const Source>& source,
               Problems& problems, bool numbered, KeyCase keys) {
  Stop stop;
  try {
    screen(text);
    return parse(with_plain_margins(text), {source, numbered ? 1 : 0}, keys, problems);
  } catch (const YAML::Exception& error) {
    const SyntaxFault fault = explain_syntax_error(text, error.mark.line + 1, unmasked(error.msg));
    const auto is_that_line = [&](const Problem& tab) { return tab.line == fault.line; };
    if (std::ranges::any_of(problems.all(), is_that_line)) problems.raise();
    stop = {fault.line, fault.message};
  } catch (const Stop& ours) {
    stop = ours;
  }
  problems.add({source, numbered ? stop.line : 0}, "", stop.message);
  problems.raise();
}

}  // namespace calf
