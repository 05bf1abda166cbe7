#pragma once

#include <optional>

#include "core/control/problem/action_set.hpp"
#include "core/control/problem/formulation.hpp"

namespace calf {

/// An action at the start, the middle and the end of an integration step.
using ActionPath = std::array<In, 3>;

/// The delay and the lag between the commands and a model's actions, as added states. A delay adds
/// the command of each sample that is still on its way, and a lag or a slew rate adds the action.
/// The action is known in closed form. A limit or a cost on a command's rate adds the last command.
class Actuators {
 public:
  /// Stands for the command itself, where an added state's index would.
  static constexpr std::size_t kCommand = kMaxDimension;

  /// A stretch of time in which one command, the `source`, arrives at one actuator. The action
  /// a at its start and that command c give the action c + decay·(a − c) at its end, and add
  /// share·c + memory·(a − c) to the mean.
  struct Piece {
    std::size_t action;
    std::size_t source;
    std::optional<std::size_t> state;  ///< That of a, if the actuator has one.
    double decay = 0;
    double share = 0;
    double memory = 0;
  };

  /// `list` and `rates` each have one for each action, or none. `model` must outlive it.
  Actuators(const Model& model, std::span<const Actuator> list, double sampling_time,
            std::span<const ActionRate> rates = {});

  std::size_t size() const { return owners_.size(); }
  bool empty() const { return owners_.empty(); }
  std::size_t action_of(std::size_t added) const { return owners_[added]; }

  /// The seconds in which the slowest goes from the middle of its range most of the way to a limit.
  double response_time() const { return response_time_; }

  /// The seconds after a change of command in which the slowest delay and lag mostly play out.
  double transient_time() const { return transient_time_; }

  bool is_linear() const {
    return std::ranges::all_of(channels_,
                               [](const Channel& one) { return one.slew_rate == kInfinity; });
  }
  double slew_rate(std::size_t action) const { return channels_[action].slew_rate; }

  const ActionRate& rate(std::size_t action) const { return channels_[action].rate; }
  /// The added state that has the last command, where the rate needs that.
  std::size_t last_of(std::size_t action) const { return channels_[action].first; }
  /// Brings a command that is within its limits within its rate too. Twice changes no bit.
  void limit_rates(In added, Out command) const;
  /// The running cost of the command's change.
  double rate_cost(In added, In command) const;

  /// The added states once `command` has been held for long, and before an episode's first.
  Vector settled_at(In command) const;
  Vector initial() const;

  /// Where an added state, or an action of the model's, takes its value from at an instant.
  std::size_t input_of(std::size_t added) const;
  std::size_t output_of(std::size_t action) const;

  /// Moves on from `from` seconds after `command` was given, and returns the actions' means.
  template <class Visit>
  Vector drive(Out added, In command, double from, double seconds, const Visit& visit) const {
    Vector mean(command.size());
    for (std::size_t a = 0; a < mean.size(); ++a) {
      const Channel& channel = channels_[a];
      double time = from;
      for (std::size_t age = channel.waiting + 1; age-- > 0;) {
        const double next_arrives = channel.delay - (static_cast<double>(age) - 1) * sampling_time_;
        const double until = age == 0 ? from + seconds : std::min(from + seconds, next_arrives);
        if (until <= time) continue;
        Piece piece{a, age == 0 ? kCommand : channel.first + age - 1, channel.state};
        const double source = age == 0 ? command[a] : added[piece.source];
        piece.share = time == from && until == from + seconds ? 1 : (until - time) / seconds;
        mean[a] += piece.share * source;
        if (channel.state) mean[a] += follow(added, source, until - time, piece);
        visit(piece);
        time = until;
      }
    }
    allowed_.confine(mean);
    return mean;
  }

  Vector drive(Out added, In command, double from, double seconds) const {
    return drive(added, command, from, seconds, [](const Piece& /*piece*/) {});
  }

  /// Whether an integration follows the action within its steps. In discrete time, or with a slew
  /// rate, a step gets the action's mean.
  bool is_followed() const { return is_followed_; }

  /// Calls part(from, seconds) for parts of an integration step that are short enough for the
  /// action to be nearly a parabola: they end where a command arrives, and are brief beside a lag.
  template <class Part>
  void for_parts(double from, double seconds, const Part& part) const {
    const double end = from + seconds;
    for (double next = end_of_part(from); is_followed_ && next < end - sliver();
         next = end_of_part(from)) {
      part(from, next - from);
      seconds = end - next;
      from = next;
    }
    part(from, seconds);
  }

  /// The first time after `from` at which a command arrives, in any sample.
  double next_arrival(double from) const;

  /// Drives through those parts, and calls step(path, seconds) for each.
  template <class Step>
  void for_steps(Out added, In command, double from, double seconds, const Step& step) const {
    if (is_direct_) return step(ActionPath{command, command, command}, seconds);
    if (!is_followed_) {
      const Vector mean = drive(added, command, from, seconds);
      return step(ActionPath{mean, mean, mean}, seconds);
    }
    for_parts(from, seconds, [&](double begin, double length) {
      const Vector before(added);
      Vector middle = drive(added, command, begin, length / 2);
      Vector start = middle;
      take_states(before, start);
      take_states(added, middle);
      Vector end = drive(added, command, begin + length / 2, length / 2);
      take_states(added, end);
      for (Vector* action : {&start, &middle, &end}) allowed_.confine(*action);
      step(ActionPath{start, middle, end}, length);
    });
  }

  /// Replaces the action of each actuator that has a state by that state.
  template <class States, class Actions>
  void take_states(const States& added, Actions& action) const {
    for (std::size_t a = 0; a < channels_.size(); ++a) {
      const Channel& channel = channels_[a];
      if (channel.state) action[a] = added[channel.first + channel.waiting];
    }
  }

  /// After `command` was held for so many samples, the waiting commands move up. Calls
  /// move(to, from) for each, in an order that allows doing so in place.
  template <class Move>
  void shift(int samples, const Move& move) const {
    for (const Channel& channel : channels_) {
      for (std::size_t place = channel.waiting; place-- > 0;) {
        const bool is_new = place < static_cast<std::size_t>(samples);
        move(channel.first + place, is_new ? kCommand : channel.first + place - samples);
      }
    }
  }

  void shift(Out added, In command, int samples) const {
    shift(samples, [&](std::size_t to, std::size_t from) {
      added[to] = from == kCommand ? command[owners_[to]] : added[from];
    });
  }

  /// The added states that these actuators would need.
  static double states_for(std::span<const Actuator> list, double sampling_time,
                           std::span<const ActionRate> rates = {});

 private:
  struct Channel : Actuator {
    std::size_t first = 0;  ///< The newest of the waiting commands.
    std::size_t waiting = 0;
    std::optional<std::size_t> state{};
    ActionRate rate{};
  };

  double sliver() const { return 1e-9 * sampling_time_; }
  double since_arrival(const Channel& channel, double time) const;
  double end_of_part(double from) const;
  double follow(Out added, double source, double seconds, Piece& piece) const;

  ActionSet allowed_;
  double sampling_time_;
  std::vector<Channel> channels_;
  std::vector<std::size_t> owners_;
  bool is_followed_;
  bool is_direct_;  ///< Each command acts at once.
  double response_time_ = 0;
  double transient_time_ = 0;
};

}  // namespace calf
