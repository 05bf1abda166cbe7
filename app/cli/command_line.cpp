#include "app/cli/command_line.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <set>

#include "core/text/words.hpp"

namespace calf::cli {
namespace {

constexpr std::size_t kMostJobs = 4096;
constexpr std::size_t kMostShards = 100000;

constexpr std::string_view kHelp =
    R"(CALF Lab: online reinforcement learning that is guaranteed to stabilize.

Usage:
  calflab [FILE]                     open the window, on a scenario if one is given
  calflab --headless FILE --out DIR  run a scenario's study; needs no display
  calflab --check FILE               validate a scenario, and warn if there is no way home
  calflab --guarantee FILE           say what the shield and the theorem promise for it
  calflab --list-plugins [--json]    list the plugins and their parameters
  calflab --check-plugin FILE        check a plugin library or a system file
  calflab --help | --version

With a scenario:
  --set KEY=VALUE    replace a dotted key's value, and any sweep over it, with YAML; may repeat

With --headless:
  --out DIR          the folder for the results; refused if it holds anything, unless with
  --resume             to do the runs that are unfinished there, or
  --overwrite          to remove the files that the lab wrote there and start again
  --jobs N           threads; all cores by default
  --no-traces        leave out runs/
  --save-agents      write each trained agent to agents/
  --shard I/N        do only the unfinished ones among runs I, I+N, ... (from 0). Shards share
                     DIR, and a plain --resume then completes it
  --slurm N [-- SBATCH_OPTION...]
                     submit the study to Slurm as N shards, and a job that completes DIR

Exit status: 0 done; 1 a run or a write failed, and the finished runs are kept; 2 bad usage or
scenario, and nothing was written; 130 interrupted.
Plugins are found beside the program, and in the folders of CALFLAB_PLUGIN_PATH.
)";

constexpr std::array<std::pair<std::string_view, Command>, 5> kCommands{{
    {"--headless", Command::headless},
    {"--check", Command::check},
    {"--guarantee", Command::guarantee},
    {"--list-plugins", Command::list_plugins},
    {"--check-plugin", Command::check_plugin},
}};

constexpr std::array<std::string_view, 8> kHeadlessOptions{
    "--out",       "--resume",      "--overwrite", "--jobs",
    "--no-traces", "--save-agents", "--shard",     "--slurm"};

std::optional<std::size_t> whole_number(std::string_view text, std::size_t least,
                                        std::size_t most) {
  std::size_t number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc() || end != text.end() || number < least || number > most) return {};
  return number;
}

std::size_t count_for(const std::string& option, const std::string& text, std::size_t most) {
  if (const auto count = whole_number(text, 1, most)) return *count;
  throw UsageError(option + " takes a whole number from 1 to " + std::to_string(most) + ", not '" +
                   text + "'");
}

Shard parse_shard(const std::string& text) {
  const std::size_t slash = std::min(text.find('/'), text.size());
  const auto count = whole_number(text.substr(std::min(slash + 1, text.size())), 1, kMostShards);
  const auto index = count ? whole_number(text.substr(0, slash), 0, *count - 1) : std::nullopt;
  if (index) return {*index, *count};
  throw UsageError("--shard takes I/N, with I from 0 to N - 1 and N at most " +
                   std::to_string(kMostShards) + ", such as 0/4; not '" + text + "'");
}

std::pair<std::string, std::string> parse_override(const std::string& text) {
  const std::size_t equals = text.find('=');
  if (equals == 0 || equals == std::string::npos) {
    throw UsageError("--set takes KEY=VALUE, such as duration=60; not '" + text + "'");
  }
  return {text.substr(0, equals), text.substr(equals + 1)};
}

// Our own, since getopt_long also takes abbreviations, which any new option could break, and
// QCommandLineParser spoils paths that are not UTF-8.
class Parser {
 public:
  explicit Parser(const std::vector<std::string>& arguments) : arguments_(arguments) {}

  CommandLine parse() {
    while (next_ < arguments_.size()) {
      const std::string& argument = arguments_[next_++];
      if (argument == "--help" || argument == "-h") return {.command = Command::help};
      if (argument == "--version") return {.command = Command::version};
      if (argument.starts_with('-')) {
        take_option(argument);
      } else {
        take_file(argument);
      }
    }
    check_command();
    check_study_options();
    return line_;
  }

 private:
  void take_file(const std::string& file) {
    if (file.empty()) throw UsageError("the name of the FILE is empty");
    if (line_.file) {
      throw UsageError("there are two files, '" + line_.file->string() + "' and '" + file +
                       "'; give one, and put quotes around a value with spaces");
    }
    line_.file = file;
  }

  void take_option(const std::string& argument) {
    const std::size_t equals = argument.find('=');
    name_ = argument.substr(0, equals);
    if (equals != std::string::npos) attached_ = argument.substr(equals + 1);
    if (!given_.insert(name_).second && name_ != "--set")
      throw UsageError(name_ + " is given twice");
    if (!take_command() && !take_setting()) throw unknown_option();
    if (attached_) throw UsageError(name_ + " takes no value");
  }

  bool take_command() {
    const auto* found = std::ranges::find(kCommands, name_, [](auto entry) { return entry.first; });
    if (found == kCommands.end()) return false;
    if (!command_name_.empty()) throw conflict(command_name_, name_);
    command_name_ = name_;
    line_.command = found->second;
    if (attached_) take_file(value());
    return true;
  }

  bool take_setting() {
    if (name_ == "--set") {
      line_.overrides.push_back(parse_override(value()));
    } else if (name_ == "--out") {
      line_.study.folder = value();
    } else if (name_ == "--resume") {
      line_.study.occupied = Occupied::resume;
    } else if (name_ == "--overwrite") {
      line_.study.occupied = Occupied::overwrite;
    } else if (name_ == "--jobs") {
      line_.study.jobs = count_for(name_, value(), kMostJobs);
    } else if (name_ == "--no-traces") {
      line_.study.traces = false;
    } else if (name_ == "--save-agents") {
      line_.study.save_agents = true;
    } else if (name_ == "--shard") {
      line_.study.shard = parse_shard(value());
    } else if (name_ == "--slurm") {
      line_.slurm_shards = count_for(name_, value(), kMostShards);
    } else if (name_ == "--json") {
      line_.json = true;
    } else if (name_ == "--") {
      while (next_ < arguments_.size()) line_.sbatch_options.push_back(arguments_[next_++]);
    } else {
      return false;
    }
    return true;
  }

  std::string value() {
    if (attached_) return *std::exchange(attached_, std::nullopt);
    if (next_ == arguments_.size() || arguments_[next_].starts_with("--")) {
      throw UsageError(name_ + " needs a value");
    }
    return arguments_[next_++];
  }

  void check_command() const {
    const Command command = line_.command;
    for (const std::string_view option : kHeadlessOptions) {
      if (command != Command::headless && given_.contains(option)) {
        throw UsageError(std::string(option) + " goes with --headless");
      }
    }
    if (line_.json && command != Command::list_plugins) {
      throw UsageError("--json goes with --list-plugins");
    }
    if (command == Command::list_plugins && line_.file) {
      throw UsageError("--list-plugins takes no FILE");
    }
    if (command != Command::list_plugins && command != Command::window && !line_.file) {
      throw UsageError(command_name_ + " needs a FILE");
    }
    if (command == Command::list_plugins || command == Command::check_plugin) {
      exclude(command_name_, "--set");
    }
  }

  void check_study_options() const {
    if (line_.command == Command::headless && line_.study.folder.empty()) {
      throw UsageError("--headless needs --out DIR, the folder for the results");
    }
    exclude("--resume", "--overwrite");
    exclude("--shard", "--slurm");
    if (line_.study.shard && line_.study.occupied == Occupied::overwrite) {
      throw UsageError("with --overwrite, shards would remove each other's runs; use a new folder");
    }
    if (given_.contains("--") && !line_.slurm_shards) {
      throw UsageError("what follows -- is for sbatch, and goes with --slurm");
    }
  }

  void exclude(const std::string& one, const std::string& other) const {
    if (given_.contains(one) && given_.contains(other)) throw conflict(one, other);
  }

  UsageError unknown_option() const {
    std::vector<std::string> known{"--set", "--json", "--help", "--version"};
    for (const auto& command : kCommands) known.emplace_back(command.first);
    known.insert(known.end(), kHeadlessOptions.begin(), kHeadlessOptions.end());
    return UsageError{"there is no option " + name_ + "; " + suggestion(name_, known)};
  }

  static UsageError conflict(const std::string& one, const std::string& other) {
    return UsageError{one + " and " + other + " do not go together; give one of them"};
  }

  const std::vector<std::string>& arguments_;
  std::size_t next_ = 0;
  std::string name_;                     ///< Of the option at hand.
  std::optional<std::string> attached_;  ///< Its value, if it was written `--name=value`.
  std::set<std::string, std::less<>> given_;
  std::string command_name_;
  CommandLine line_;
};

}  // namespace

CommandLine parse_command_line(const std::vector<std::string>& arguments) {
  return Parser(arguments).parse();
}

std::string_view help_text() {
  return kHelp;
}

}  // namespace calf::cli
