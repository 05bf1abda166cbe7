// The entry point of plugins that were built against earlier releases, which were Qt plugins.
#include <QObject>

#include <calf/plugin.hpp>

class CalfPluginEntry : public QObject, public calf::PluginEntry {
  Q_OBJECT
  Q_PLUGIN_METADATA(IID "org.calflab.Plugin/1")

 public:
  const calf::Plugin& plugin() const override { return calf::exported_plugin(); }
};

#include "qt_entry.moc"
