// Linked into every plugin, so that a plugin's own sources need neither Qt nor moc.
#include <QObject>

#include <calf/plugin.hpp>

class CalfPluginEntry : public QObject, public calf::PluginEntry {
  Q_OBJECT
  Q_PLUGIN_METADATA(IID CALF_PLUGIN_INTERFACE_ID)

 public:
  const calf::Plugin& plugin() const override { return calf::exported_plugin(); }
};

#include "plugin_entry.moc"
