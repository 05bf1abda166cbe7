#pragma once

#include <calf/plugin.hpp>

namespace calf {

/// Optional, for any Plugin with a `path` parameter: which files its runs read. A study does not
/// go on once one of them has changed. Without this, `--resume` checks the named file alone.
class InputFiles {
 public:
  virtual ~InputFiles() = default;

  /// All that are read when `parameter` is `path`: that file, and any that it refers to. There are
  /// none if the plugin only writes there. If this throws, the named file is taken.
  virtual std::vector<std::string> input_files(std::string_view parameter,
                                               const std::string& path) const = 0;
};

}  // namespace calf
