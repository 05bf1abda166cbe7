#include "core/plugins/library.hpp"

#include <cxxabi.h>
#include <dlfcn.h>
#include <link.h>

#include <cstring>
#include <fstream>

#include "core/text/words.hpp"

namespace calf {
namespace {

namespace fs = std::filesystem;
using namespace std::string_view_literals;

[[noreturn]] void refuse(const std::string& reason) {
  throw std::runtime_error("it is not a plugin: " + reason);
}

/// The bytes of a library's ELF notes. This also finds a file that is cut short, which would crash
/// dlopen.
std::string notes_of(const fs::path& file) {
  constexpr std::size_t kLongestNote = 1 << 20;
  constexpr int kOwnClass = sizeof(void*) == 8 ? ELFCLASS64 : ELFCLASS32;
  std::ifstream stream(file, std::ios::binary);
  if (!stream) throw std::runtime_error("it cannot be read; check its permissions");
  const std::uintmax_t size = fs::file_size(file);
  const auto require_whole = [&](std::uintmax_t offset, std::uintmax_t count) {
    if (offset > size || count > size - offset) refuse("the file is cut short; build it again");
  };
  const auto read = [&](std::uintmax_t offset, void* into, std::size_t count) {
    require_whole(offset, count);
    stream.seekg(static_cast<std::streamoff>(offset));
    stream.read(static_cast<char*>(into), static_cast<std::streamsize>(count));
  };

  ElfW(Ehdr) header{};
  if (size >= sizeof header) read(0, &header, sizeof header);
  if (std::memcmp(header.e_ident, ELFMAG, SELFMAG) != 0 || header.e_ident[EI_CLASS] != kOwnClass) {
    refuse("it is no shared library for this system; build it with calf_add_plugin");
  }
  require_whole(header.e_shoff, std::uintmax_t{header.e_shnum} * header.e_shentsize);
  std::string notes;
  for (std::size_t i = 0; i < header.e_phnum; ++i) {
    ElfW(Phdr) segment{};
    read(header.e_phoff + i * sizeof segment, &segment, sizeof segment);
    require_whole(segment.p_offset, segment.p_filesz);
    if (segment.p_type != PT_NOTE || notes.size() + segment.p_filesz > kLongestNote) continue;
    notes.resize(notes.size() + segment.p_filesz);
    read(segment.p_offset, &notes[notes.size() - segment.p_filesz], segment.p_filesz);
  }
  return notes;
}

/// What follows the name of a note's owner, or nothing if there is no such note.
std::string_view note_by(std::string_view owner, std::string_view notes) {
  const std::size_t found = notes.find(owner);
  return found == std::string_view::npos ? "" : notes.substr(found + owner.size());
}

std::string_view own_interface(std::string_view notes) {
  const std::string_view note = note_by("calflab\0"sv, notes);
  return note.substr(0, note.find('\0'));
}

/// Plugins that were built against earlier releases are Qt plugins. Their note has four bytes of
/// versions, and then a CBOR map whose first entry is the key 2 and the interface as a text.
std::string_view qt_interface(std::string_view notes) {
  constexpr std::size_t kVersionBytes = 4;
  constexpr std::size_t kShortText = 0x60;  // Plus its length, if that is below 24.
  std::string_view note = note_by("qt-project!\0"sv, notes);
  note.remove_prefix(std::min(note.size(), kVersionBytes));
  if (!consume_prefix(note, "\xBF\x02") || note.size() < 2) return {};
  const bool is_long = consume_prefix(note, "x");  // 0x78: the length has a byte of its own.
  return note.substr(1, static_cast<unsigned char>(note[0]) - (is_long ? 0 : kShortText));
}

/// Null if the library does not have the function.
template <class Result>
Result* result_of(void* library, const char* function) {
  void* address = dlsym(library, function);
  return address ? reinterpret_cast<Result* (*)()>(address)() : nullptr;
}

/// A Qt plugin gives a QObject. This is its dynamic_cast to a PluginEntry as the C++ ABI spells it,
/// with the description of QObject from the Qt that the plugin itself has brought.
const PluginEntry* qt_entry(void* library) {
  using Class = abi::__class_type_info;
  constexpr std::ptrdiff_t kNoHint = -1;
  const void* object = result_of<void>(library, "qt_plugin_instance");
  const auto* from = static_cast<const Class*>(dlsym(library, "_ZTI7QObject"));
  const auto* to = static_cast<const Class*>(&typeid(PluginEntry));
  if (!object || !from) return nullptr;
  return static_cast<const PluginEntry*>(abi::__dynamic_cast(object, from, to, kNoHint));
}

}  // namespace

const PluginEntry& load_library(const fs::path& file) {
  const std::string notes = notes_of(file);
  const bool is_qt = own_interface(notes).empty();
  const std::string_view interface = is_qt ? qt_interface(notes) : own_interface(notes);
  if (interface.empty()) refuse("it names no interface; build it with calf_add_plugin");
  if (interface != CALF_PLUGIN_INTERFACE_ID) {
    throw std::runtime_error("it has the interface " + excerpt(interface) +
                             ", and this lab needs " CALF_PLUGIN_INTERFACE_ID
                             "; rebuild it against this lab");
  }
  void* library = dlopen(fs::absolute(file).c_str(), RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
  if (!library) {
    const std::string reason = dlerror();
    const bool lacks_qt = reason.find("libQt6") != std::string::npos;
    throw std::runtime_error(
        "it cannot be loaded: " + reason +
        (lacks_qt ? "; install Qt 6 Core, or rebuild it against this lab, to do without" : ""));
  }
  const PluginEntry* entry =
      is_qt ? qt_entry(library) : result_of<const PluginEntry>(library, "calf_plugin_entry");
  if (!entry) throw std::runtime_error("it has no entry point; build it with calf_add_plugin");
  return *entry;
}

}  // namespace calf
