#pragma once

#include <exception>
#include <string>

namespace calf {

/// For a `catch (...)` around a plugin's code, which may throw anything.
inline std::string current_exception_text() {
  try {
    throw;
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "it threw something that is no std::exception";
  }
}

}  // namespace calf
