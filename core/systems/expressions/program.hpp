#pragma once

#include <initializer_list>

#include "core/control/problem/interval.hpp"
#include "core/systems/expressions/graph.hpp"

namespace calf::expressions {

/// Some terms of a graph as a flat list of instructions. Its registers are on the caller's stack,
/// so running it allocates nothing and is safe from any thread.
class Program {
 public:
  Program() = default;

  /// Throws TooLarge.
  Program(const Graph& graph, const Terms& results, std::size_t input_count);
  /// Takes only these of the graph's inputs, in this order. The results must need no others.
  Program(const Graph& graph, const Terms& results, const std::vector<std::size_t>& inputs);

  /// The inputs are `first` and then `second`. The results fill `outputs`, one after another.
  void run(In first, In second, std::initializer_list<Out> outputs) const;
  void run(In first, In second, double last, std::initializer_list<Out> outputs) const;
  void run(In first, In second, In third, double last, std::initializer_list<Out> outputs) const;

  /// As Enclosable::enclose, with a side of the box for each input. Unlike `run`, it allocates.
  bool enclose(std::span<const Interval> box, std::span<Interval> values,
               std::span<Interval> slopes) const;

  std::size_t result_count() const { return results_.size(); }

  /// Of one run, in the units of work.hpp.
  std::size_t work() const { return work_; }

 private:
  using Register = std::uint16_t;

  struct Instruction {
    Operation operation;
    Register result;
    std::array<Register, 3> operands;
  };

  template <std::size_t kRegisters, class... Inputs>
  void run_in(std::initializer_list<Out> outputs, Inputs... inputs) const;

  Numbers constants_;  ///< Their registers come first, and then those of the inputs.
  std::vector<Instruction> instructions_;
  std::vector<Register> results_;
  Tables tables_;
  std::size_t register_count_ = 0;
  std::size_t work_ = 0;
};

}  // namespace calf::expressions
