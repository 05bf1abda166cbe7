#include "core/control/problem/actuators.hpp"

#include "core/control/problem/timeline.hpp"

namespace calf {
namespace {

bool has_state(const Actuator& actuator) {
  return actuator.lag > 0 || actuator.slew_rate < kInfinity;
}

/// The past commands to keep for action `a`.
double samples_of(const Actuator& actuator, double sampling_time, std::span<const ActionRate> rates,
                  std::size_t a) {
  if (actuator.delay > 0) return ceiling(actuator.delay / sampling_time);
  return a < rates.size() && rates[a].needs_last_action() ? 1 : 0;
}

}  // namespace

double Actuators::states_for(std::span<const Actuator> list, double sampling_time,
                             std::span<const ActionRate> rates) {
  double count = 0;
  for (std::size_t a = 0; a < list.size(); ++a)
    count += samples_of(list[a], sampling_time, rates, a) + (has_state(list[a]) ? 1 : 0);
  return count;
}

Actuators::Actuators(const Model& model, std::span<const Actuator> list, double sampling_time,
                     std::span<const ActionRate> rates)
    : allowed_(model), sampling_time_(sampling_time), channels_(model.action_size()) {
  for (std::size_t a = 0; a < list.size(); ++a) {
    const double waiting = samples_of(list[a], sampling_time, rates, a);
    Channel& channel = channels_[a] = {list[a], size(), static_cast<std::size_t>(waiting)};
    if (a < rates.size()) channel.rate = rates[a];
    channel.delay = std::min(channel.delay, waiting * sampling_time);
    owners_.insert(owners_.end(), channel.waiting, a);
    if (has_state(channel)) {
      channel.state = size();
      owners_.push_back(a);
    }
    const double reach = (allowed_.box()[a].high - allowed_.box()[a].low) / 2;
    transient_time_ = std::max(transient_time_, channel.delay + 2 * channel.lag);
    response_time_ =
        std::max(response_time_, channel.delay + channel.lag + reach / channel.slew_rate);
  }
  is_followed_ = is_linear() && !dynamic_cast<const DiscreteTime*>(&model);
  is_direct_ = std::ranges::all_of(list, [](const Actuator& one) { return one == Actuator{}; });
}

void Actuators::limit_rates(In added, Out command) const {
  for (std::size_t a = 0; a < command.size(); ++a) {
    const double most = channels_[a].rate.most * sampling_time_;
    if (most == kInfinity) continue;
    command[a] = std::clamp(command[a], added[last_of(a)] - most, added[last_of(a)] + most);
  }
}

double Actuators::rate_cost(In added, In command) const {
  double cost = 0;
  for (std::size_t a = 0; a < command.size(); ++a) {
    const double weight = channels_[a].rate.weight;
    if (weight > 0) cost += weight * square((command[a] - added[last_of(a)]) / sampling_time_);
  }
  return cost;
}

/// A time that is just before an arrival but for rounding counts as that arrival.
double Actuators::since_arrival(const Channel& channel, double time) const {
  const double since = time - channel.delay;
  return since - sampling_time_ * std::floor((since + sliver()) / sampling_time_);
}

double Actuators::next_arrival(double from) const {
  double wait = sampling_time_;
  for (const Channel& channel : channels_) {
    wait = std::min(wait, sampling_time_ - since_arrival(channel, from));
  }
  return from + wait;
}

/// A lag's response fades, so its parts may grow with the time since the command arrived.
double Actuators::end_of_part(double from) const {
  double end = next_arrival(from);
  for (const Channel& channel : channels_) {
    const double since = since_arrival(channel, from);
    if (channel.lag == 0 || since > 20 * channel.lag) continue;
    end = std::min(end, from + std::max({channel.lag / 4, since / 3, sliver()}));
  }
  return end;
}

Vector Actuators::settled_at(In command) const {
  Vector added(size());
  for (std::size_t i = 0; i < size(); ++i) added[i] = command[owners_[i]];
  return added;
}

Vector Actuators::initial() const {
  Vector command(channels_.size());
  for (std::size_t a = 0; a < command.size(); ++a) command[a] = channels_[a].rate.initial;
  allowed_.confine(command);
  return settled_at(command);
}

std::size_t Actuators::input_of(std::size_t added) const {
  return added == channels_[owners_[added]].first ? kCommand : added - 1;
}

std::size_t Actuators::output_of(std::size_t action) const {
  const Channel& channel = channels_[action];
  return channel.state.value_or(channel.delay > 0 ? channel.first + channel.waiting - 1 : kCommand);
}

/// The gap to the command closes at the slew rate until the lag is the slower, and then decays.
/// Returns what the gap adds to the mean.
double Actuators::follow(Out added, double source, double seconds, Piece& piece) const {
  const Channel& channel = channels_[piece.action];
  double& action = added[channel.first + channel.waiting];
  const double gap = action - source;
  double ramp = 0;  // Seconds at the slew rate.
  double left = 1;  // The share of the gap after them.
  if (gap != 0 && channel.slew_rate < kInfinity) {
    const double whole = std::abs(gap) / channel.slew_rate;
    ramp = std::clamp(whole - channel.lag, 0.0, seconds);
    left = 1 - ramp / whole;
  }
  const double rest = seconds - ramp;
  const double closed = channel.lag > 0 ? -std::expm1(-rest / channel.lag) : rest > 0 ? 1 : 0;
  piece.decay = left * (1 - closed);
  piece.memory = piece.share * (ramp * (1 + left) / 2 + left * channel.lag * closed) / seconds;
  // A gap that is lost in the rounding of the action's range closes, so a body can stand still.
  // A very wide range only says that there is no limit, and is no measure of the action.
  const ActionVariable& limits = allowed_.box()[piece.action];
  const double size = std::min(limits.high - limits.low, 1.0);
  const bool is_closed = size + gap * piece.decay == size;
  action = is_closed ? source : source + gap * piece.decay;
  return gap * piece.memory;
}

}  // namespace calf
