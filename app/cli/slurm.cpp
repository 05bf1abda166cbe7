#include "app/cli/slurm.hpp"

#include <cstdlib>
#include <iostream>

#include "app/cli/console.hpp"
#include "app/cli/sbatch.hpp"
#include "app/report/wording.hpp"

namespace calf::cli {
namespace {

namespace fs = std::filesystem;

constexpr const char* kShardScript = "slurm/shard.sh";
constexpr const char* kFinishScript = "slurm/finish.sh";
constexpr const char* kFinishLog = "slurm/finish.log";

/// The last job's first step. Its argument is the array's id. squeue soon forgets a job that has
/// ended, and sacct needs accounting, so both are asked.
constexpr const char* kStopIfCancelled =
    R"(states=$(
  squeue --noheader --states=all --jobs="$1" --format=%T 2>/dev/null || true
  sacct --noheader --allocations --jobs="$1" --format=State%20 2>/dev/null || true
)
case $states in *CANCELLED*)
  echo "Job $1 was cancelled, so the study stays unfinished. Submit it again with --resume." >&2
  exit 1
esac
)";

std::string shard_log(const std::string& index) {
  return "slurm/shard-" + index + ".log";
}

/// One word to the shell, whatever it holds.
std::string shell_word(const std::string& text) {
  std::string word = "'";
  for (const char letter : text) word += letter == '\'' ? "'\\''" : std::string(1, letter);
  return word + "'";
}

/// One backslash turns off all the patterns in sbatch's --output, such as the shard's index.
bool allows_patterns(const fs::path& path) {
  return path.string().find('\\') == std::string::npos;
}

std::string literal_path(const fs::path& path) {
  const char special = allows_patterns(path) ? '%' : '\\';
  std::string text;
  for (const char letter : path.string()) text.append(letter == special ? 2 : 1, letter);
  return text;
}

class Submission {
 public:
  Submission(const CommandLine& line, std::size_t shards)
      : line_(line), shards_(shards), folder_(fs::absolute(line.study.folder)) {}

  /// The claim on the folder ends here, before any shard can ask for it.
  void prepare(const Study& study) const {
    ResultsFolder folder(study, line_.study);
    Words names{kShardScript, kFinishScript, kFinishLog, shard_log("%a")};
    for (std::size_t i = 0; i < shards_; ++i) names.push_back(shard_log(std::to_string(i)));
    folder.adopt(names);
    folder.publish(kShardScript, script(own_log(), "--shard \"$SLURM_ARRAY_TASK_ID/" +
                                                       std::to_string(shards_) + "\""));
    const std::string path = "PATH=$PATH:" + shell_word(slurm_commands()) + "\n";
    folder.publish(kFinishScript, script(path + kStopIfCancelled, "--resume"));
  }

  /// Only the last job is waited for, or it would not be in the queue meanwhile.
  SbatchReply submit_shards() const {
    return submit("calflab", shard_log("%a"), kWait.removed_from(line_.sbatch_options),
                  {"--array=0-" + std::to_string(shards_ - 1), folder_ / kShardScript});
  }

  /// After any ending, since --resume makes good whatever a killed shard left undone.
  SbatchReply submit_finish(const std::string& array) const {
    return submit("calflab-finish", kFinishLog, line_.sbatch_options,
                  {"--dependency=afterany:" + array, folder_ / kFinishScript, array});
  }

 private:
  /// Where Slurm cannot number the logs, each shard opens its own.
  std::string own_log() const {
    if (allows_patterns(folder_) || kOutput.is_in(line_.sbatch_options)) return "";
    return "exec >>" + shell_word(folder_) + "/" + shard_log("\"$SLURM_ARRAY_TASK_ID\"") +
           " 2>&1\n";
  }

  std::string script(const std::string& opening, const std::string& share) const {
    // sbatch reads no directive after the first command, so no path below can pass for one.
    std::string text = "#!/bin/sh\nset -eu\n" + opening;
    if (const char* folders = std::getenv("CALFLAB_PLUGIN_PATH")) {
      text += "export CALFLAB_PLUGIN_PATH=" + shell_word(folders) + "\n";
    }
    const std::string jobs = line_.study.jobs
                                 ? std::to_string(*line_.study.jobs)
                                 : "\"${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}\"";
    return text + "exec " + shell_word(fs::read_symlink("/proc/self/exe")) + " \\\n  --headless " +
           shell_word(folder_ / kScenarioFile) + " \\\n  --out " + shell_word(folder_) +
           " \\\n  --jobs " + jobs + (line_.study.traces ? " " : " --no-traces ") + share + "\n";
  }

  SbatchReply submit(const std::string& name, const std::string& log, const Words& options,
                     const Words& role) const {
    // Of two options the later one counts, so the user's replace our defaults, but not the role.
    Words words{"--job-name=" + name, "--output=" + literal_path(folder_) + "/" + log,
                "--open-mode=append"};
    if (line_.study.jobs) words.push_back("--cpus-per-task=" + std::to_string(*line_.study.jobs));
    // --quiet would hold back the job's id.
    std::ranges::copy(kQuiet.removed_from(options), std::back_inserter(words));
    words.emplace_back("--parsable");
    words.insert(words.end(), role.begin(), role.end());
    return run_sbatch(words);
  }

  const CommandLine& line_;
  std::size_t shards_;
  fs::path folder_;
};

void require_usable(const Words& sbatch_options) {
  for (const std::string& option : sbatch_options) {
    if (kArray.is_in({option}) || kWrap.is_in({option})) {
      throw UsageError("the lab writes the script and sets the array itself; leave out " + option);
    }
  }
  if (!sbatch_options.empty() && !sbatch_options.front().starts_with('-')) {
    throw UsageError("'" + sbatch_options.front() + "' is no option of sbatch; put FILE before --");
  }
  if (slurm_commands().empty()) {
    throw UsageError(
        "--slurm needs sbatch, which is not on the PATH; use a cluster's login node, "
        "or leave out --slurm to run here");
  }
}

void require_room(std::size_t shards, const Words& sbatch_options) {
  // Another cluster has limits of its own.
  const auto largest = kClusters.is_in(sbatch_options) ? std::nullopt : largest_array();
  if (!largest || shards <= *largest) return;
  if (*largest == 0) {
    throw UsageError(
        "this cluster takes no job arrays (MaxArraySize is 0); submit jobs of your own with "
        "--shard I/N, and then run --resume");
  }
  const std::string most = std::to_string(*largest);
  throw UsageError("this cluster's job arrays have at most " + most +
                   " jobs (MaxArraySize or max_array_tasks); use --slurm " + most +
                   " or fewer, and --jobs for more CPUs in each");
}

}  // namespace

ExitStatus submit_to_slurm(const Study& study, const PluginRegistry& plugins,
                           const CommandLine& line) {
  if (plants_of(study, plugins).real_time) throw parallel_real_time();
  require_usable(line.sbatch_options);
  const std::size_t shards = std::min(*line.slurm_shards, study.run_count());
  require_room(shards, line.sbatch_options);
  const Submission submission(line, shards);
  submission.prepare(study_to_resume(study, plugins, line.study));

  const SbatchReply array = submission.submit_shards();
  if (array.job.empty()) {
    std::cerr << (array.succeeded
                      ? "calflab: sbatch named no job, as with --test-only. If squeue shows the "
                        "shards, run with --resume in place of --slurm once they have ended. If "
                        "not, submit again with --resume added.\n"
                      : "calflab: sbatch did not take the job array. Mend the cause, and submit "
                        "again with --resume added.\n");
    return exit_failed;
  }
  std::cout << "Job " << array.job << ": " << report::counted(study.run_count(), "run") << " in "
            << report::counted(shards, "shard") << std::endl;
  const SbatchReply finish = submission.submit_finish(array.job);
  if (finish.job.empty()) {
    std::cerr << "calflab: sbatch did not take the job that completes the folder. Once the shards "
                 "have ended, run with --resume in place of --slurm.\n";
    return exit_failed;
  }
  std::cout << "Job " << finish.job << ": completes " << printable(line.study.folder)
            << " after them\n";
  if (finish.succeeded) return exit_done;
  std::cerr << "calflab: job " << finish.job << " failed; its log says why\n";  // With --wait.
  return exit_failed;
}

}  // namespace calf::cli
