// The one place where YAML is read and written.
#pragma once

#include "core/yaml/input_caps.hpp"
#include "core/yaml/node.hpp"

namespace calf {

/// A scenario's keys ignore case. The names in a system file, like `M` and `m`, do not.
enum class KeyCase { lower, kept };

/// Parses decoded text, with aliases and merges expanded. What can be read
/// past, such as a repeated key, goes to `problems`; anything else throws InputError. The lines of
/// a source that is no file are not `numbered`.
Node read_yaml(std::string_view text, const std::shared_ptr<const Source>& source,
               Problems& problems, bool numbered = true, KeyCase keys = KeyCase::lower);

/// Gives the comments and empty lines of `text` to the nodes that were read from it. `scalars` has
/// the offset of each scalar, with the number of `#` signs in its value.
void attach_comments(Node& root, std::string_view text,
                     const std::vector<std::pair<std::size_t, std::size_t>>& scalars);

/// A map as a file, with its comments.
std::string yaml_file(const Node& root);

/// Any node as one line.
std::string yaml_line(const Node& node);

/// A scalar that any YAML reader takes for this text, and not for a number or a flag.
Node text_node(std::string_view text);

/// A scalar that any YAML reader takes for exactly this number.
Node number_node(double number);

}  // namespace calf
