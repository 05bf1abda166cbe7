// Linked into every plugin, so that a plugin's own sources need neither Qt nor moc.
#include <QObject>

// Hidden, so that leaving out CALF_EXPORT_PLUGIN is an error when linking and not when loading.
namespace calf {
class Plugin;
[[gnu::visibility("hidden")]] const Plugin& exported_plugin();
}  // namespace calf

#include <calf/plugin.hpp>

class CalfPluginEntry : public QObject, public calf::PluginEntry {
  Q_OBJECT
  Q_PLUGIN_METADATA(IID CALF_PLUGIN_INTERFACE_ID)

 public:
  const calf::Plugin& plugin() const override { return calf::exported_plugin(); }
};

#include "plugin_entry.moc"
