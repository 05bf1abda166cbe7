// Linked into every plugin. core/plugins/library.cpp reads what this file writes.
#include <cstdint>

// Hidden, so that leaving out CALF_EXPORT_PLUGIN is an error when linking and not when loading.
namespace calf {
class Plugin;
[[gnu::visibility("hidden")]] const Plugin& exported_plugin();
}  // namespace calf

#include <calf/plugin.hpp>

namespace {

/// An ELF note, from which the lab learns the plugin's interface without running any of its code.
struct InterfaceNote {
  std::uint32_t owner_size = sizeof owner;
  std::uint32_t interface_size = sizeof interface;
  std::uint32_t type = 1;
  char owner[8] = "calflab";                      // NOLINT(modernize-avoid-c-arrays)
  char interface[24] = CALF_PLUGIN_INTERFACE_ID;  // NOLINT(modernize-avoid-c-arrays)
};

[[gnu::used, gnu::section(".note.calflab"), gnu::aligned(4)]] constexpr InterfaceNote kNote;

struct Entry : calf::PluginEntry {
  const calf::Plugin& plugin() const override { return calf::exported_plugin(); }
};

}  // namespace

extern "C" [[gnu::visibility("default")]] const calf::PluginEntry* calf_plugin_entry() {
  static const Entry entry;
  return &entry;
}
