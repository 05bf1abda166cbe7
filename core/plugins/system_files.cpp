#include "core/plugins/system_files.hpp"

#include <pthread.h>

#include <mutex>

#include "core/plugins/declaration.hpp"
#include "core/systems/system_plugin.hpp"
#include "core/text/decoding.hpp"
#include "core/yaml/input_caps.hpp"

namespace calf {
namespace {

namespace fs = std::filesystem;

/// One lock for all registries. A fork holds it, since a child must not inherit it from the thread
/// of a study that goes on in the parent.
std::mutex versions_mutex;
void unlock_versions() {
  versions_mutex.unlock();
}
[[maybe_unused]] const int fork_handlers =
    pthread_atfork([] { versions_mutex.lock(); }, unlock_versions, unlock_versions);

/// From the working folder if it lies there, as its user would write it.
fs::path shown(const fs::path& file) {
  std::error_code ignored;
  const fs::path relative = file.lexically_relative(fs::current_path(ignored));
  return relative.empty() || *relative.begin() == ".." ? file : relative;
}

std::string bytes_of(const fs::path& file) {
  try {
    // Reading a pipe or a device might never end.
    if (!fs::is_regular_file(file)) throw std::runtime_error("there is no such file");
    return read_bytes(file, caps::kFileBytes);
  } catch (const std::runtime_error& error) {
    throw InputError({{shown(file).string(), 0, "", error.what()}});
  }
}

LoadedPlugin environment_from(std::string bytes, const fs::path& file) {
  const auto system = std::make_shared<SystemPlugin>(std::move(bytes), shown(file));
  PluginInfo info = system->info();
  const std::string fault = model_fault(system->make_model(Settings(info.parameters))->info());
  if (!fault.empty()) {
    throw InputError({{shown(file).string(), system->place_of("states").line, "states",
                       fault + "; change the states or the actions"}});
  }
  return {PluginKind::environment, std::move(info), system.get(), file, system};
}

}  // namespace

LoadedPlugin read_system_file(const fs::path& file) {
  return environment_from(bytes_of(file), file);
}

const LoadedPlugin& SystemFiles::open(const fs::path& file) {
  std::string bytes = bytes_of(file);
  const LoadedPlugin* known = latest(file.native());
  if (known && known->system->bytes() == bytes &&
      std::ranges::all_of(known->system->table_files(), systems::is_unchanged))
    return *known;
  LoadedPlugin fresh = environment_from(std::move(bytes), file);
  fresh.info.name = file;
  const std::lock_guard lock(versions_mutex);
  return *(latest_[file] = &versions_.emplace_back(std::move(fresh)));
}

const LoadedPlugin* SystemFiles::find(std::string_view file) {
  if (const LoadedPlugin* known = latest(file)) return known;
  try {
    return &open(file);
  } catch (const InputError&) {
    return nullptr;
  }
}

const LoadedPlugin* SystemFiles::latest(std::string_view file) const {
  const std::lock_guard lock(versions_mutex);
  const auto found = latest_.find(file);
  return found == latest_.end() ? nullptr : found->second;
}

}  // namespace calf
