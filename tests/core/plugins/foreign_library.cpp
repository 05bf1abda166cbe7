// A Qt plugin that calf_add_plugin did not build.
#include <QObject>

class Foreign : public QObject {
  Q_OBJECT
#ifdef FOREIGN_OTHER_VERSION
  Q_PLUGIN_METADATA(IID "org.calflab.Plugin/999")
#else
  Q_PLUGIN_METADATA(IID "org.calflab.Plugin/1")
#endif
};

#ifdef FOREIGN_OTHER_VERSION
// Loading the library would end the test.
[[gnu::constructor]] static void refuse_to_load() {
  std::abort();
}
#endif

#include "foreign_library.moc"
