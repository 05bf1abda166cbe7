#include "plugins/agents/policy/onnx_reader.hpp"

#include <fstream>
#include <set>
#include <utility>

#include "core/control/vector.hpp"
#include "plugins/agents/policy/onnx_tensor.hpp"

namespace calf::agents::policy {
namespace {

namespace fs = std::filesystem;
using Node = onnx::NodeProto;
using Unary = std::function<double(double)>;
using Binary = double (*)(double, double);

constexpr const char* kOperators =
    "Gemm, MatMul, Add, Sub, Mul, Div, Relu, LeakyRelu, Elu, Tanh, Sigmoid, Clip, Cast, Constant, "
    "Identity, Flatten, Reshape, Expand, Squeeze and Unsqueeze";

[[noreturn]] void refuse(const Node& node, const std::string& fault) {
  throw std::runtime_error("the operator " + node.op_type() + " ('" + node.name() + "') " + fault);
}

const onnx::AttributeProto* attribute(const Node& node, const std::string& name) {
  const auto found = std::ranges::find(node.attribute(), name, &onnx::AttributeProto::name);
  return found == node.attribute().end() ? nullptr : &*found;
}

double number(const Node& node, const std::string& name, double absent) {
  const onnx::AttributeProto* found = attribute(node, name);
  if (!found) return absent;
  return found->has_i() ? static_cast<double>(found->i()) : found->f();
}

/// On one observation these change no number, whatever their other inputs say. PyTorch expands a
/// distribution's mean to the shape that it already has.
bool only_reshapes(const Node& node) {
  static const std::set<std::string> names{"Identity", "Flatten", "Reshape",
                                           "Expand",   "Squeeze", "Unsqueeze"};
  const double type = number(node, "to", 0);
  return names.contains(node.op_type()) ||
         (node.op_type() == "Cast" &&
          (type == double{onnx::TensorProto::FLOAT} || type == double{onnx::TensorProto::DOUBLE}));
}

Unary activation(const Node& node) {
  const std::string& type = node.op_type();
  const double alpha = number(node, "alpha", type == "Elu" ? 1 : 0.01);
  if (type == "Relu") return [](double x) { return std::max(x, 0.0); };
  if (type == "LeakyRelu") return [=](double x) { return x < 0 ? alpha * x : x; };
  if (type == "Elu") return [=](double x) { return x < 0 ? alpha * std::expm1(x) : x; };
  if (type == "Tanh") return [](double x) { return std::tanh(x); };
  if (type == "Sigmoid") return [](double x) { return 1 / (1 + std::exp(-x)); };
  return nullptr;
}

Binary arithmetic(const std::string& type) {
  if (type == "Add") return [](double a, double b) { return a + b; };
  if (type == "Sub") return [](double a, double b) { return a - b; };
  if (type == "Mul") return [](double a, double b) { return a * b; };
  if (type == "Div") return [](double a, double b) { return a / b; };
  return nullptr;
}

class Reader {
 public:
  Reader(const onnx::GraphProto& graph, fs::path folder)
      : graph_(graph), folder_(std::move(folder)) {
    for (const onnx::TensorProto& tensor : graph.initializer()) tensors_[tensor.name()] = &tensor;
  }

  Network read(std::size_t inputs) {
    take_input(inputs);
    for (const Node* node : needed_nodes()) add(*node);
    network_.output = slot_of(graph_.output(0).name());
    network_.ends_in_tanh = squashed_.contains(network_.output);
    return std::move(network_);
  }

 private:
  void take_input(std::size_t inputs) {
    for (const onnx::ValueInfoProto& input : graph_.input()) {
      if (tensors_.contains(input.name())) continue;
      if (!slots_.empty()) throw std::runtime_error("it has several inputs; export it with one");
      const auto& sizes = input.type().tensor_type().shape().dim();
      std::string shape;
      bool fits = true;
      for (int axis = 0; axis < sizes.size(); ++axis) {
        const bool is_known = sizes[axis].has_dim_value();
        shape +=
            (axis > 0 ? ", " : "") + (is_known ? std::to_string(sizes[axis].dim_value()) : "any");
        const std::size_t wanted = axis + 1 == sizes.size() ? inputs : 1;
        fits = fits && (!is_known || std::cmp_equal(sizes[axis].dim_value(), wanted));
      }
      if (!fits) {
        throw std::runtime_error("its input has the shape [" + shape +
                                 "], and this environment's " + "observation has [1, " +
                                 std::to_string(inputs) + "]; train it on this environment");
      }
      define(input.name(), Numbers(inputs));
    }
    if (slots_.empty()) throw std::runtime_error("it has no input; export it with one");
  }

  /// ONNX lists each node after those that it reads.
  std::vector<const Node*> needed_nodes() const {
    std::set<std::string> needed{graph_.output(0).name()};
    std::vector<const Node*> nodes;
    for (int index = graph_.node_size(); index-- > 0;) {
      const Node& node = graph_.node(index);
      const auto is_needed = [&](const std::string& name) { return needed.contains(name); };
      if (std::ranges::none_of(node.output(), is_needed)) continue;
      nodes.push_back(&node);
      const int read = only_reshapes(node) ? std::min(1, node.input_size()) : node.input_size();
      needed.insert(node.input().begin(), node.input().begin() + read);
      needed.erase("");
    }
    std::ranges::reverse(nodes);
    return nodes;
  }

  std::size_t define(const std::string& name, Numbers numbers) {
    network_.values.push_back(std::move(numbers));
    return slots_[name] = network_.values.size() - 1;
  }

  /// For a flat list, which a matrix is not.
  std::size_t slot_of(const std::string& name) {
    if (slots_.contains(name)) return slots_[name];
    if (!tensors_.contains(name))
      throw std::runtime_error("nothing gives '" + name + "'; export it again");
    const onnx::TensorProto& tensor = *tensors_[name];
    Numbers numbers = numbers_of(tensor, folder_);
    if (tensor.dims_size() > 0 && std::cmp_not_equal(*tensor.dims().rbegin(), numbers.size())) {
      throw std::runtime_error("the matrix '" + name + "' is used where only a row can be taken");
    }
    return define(name, std::move(numbers));
  }

  static bool has_input(const Node& node, int index) {
    return index < node.input_size() && !node.input(index).empty();
  }

  static const std::string& input(const Node& node, int index) {
    if (!has_input(node, index)) refuse(node, "lacks an input; export the model again");
    return node.input(index);
  }

  std::size_t size_at(std::size_t slot) const { return network_.values[slot].size(); }

  void add(const Node& node) {
    const std::string& type = node.op_type();
    if (only_reshapes(node)) {
      const std::string& source = input(node, 0);
      if (type == "Identity" && tensors_.contains(source)) {
        tensors_[node.output(0)] = tensors_[source];
      } else {
        const std::size_t slot = slot_of(source);
        slots_[node.output(0)] = slot;
      }
    } else if (type == "Constant" && attribute(node, "value")) {
      tensors_[node.output(0)] = &attribute(node, "value")->t();
    } else if (type == "Gemm" || type == "MatMul") {
      add_layer(node);
    } else if (const Binary combine = arithmetic(type)) {
      add_arithmetic(node, combine);
    } else if (const Unary change = type == "Clip" ? clipping(node) : activation(node)) {
      add_activation(node, change);
    } else {
      refuse(node, std::string("is not supported; a policy may use ") + kOperators);
    }
  }

  Unary clipping(const Node& node) {
    const auto bound = [&](int index, const char* name, double absent) {
      if (!has_input(node, index)) return number(node, name, absent);
      if (!tensors_.contains(node.input(index)) || size_at(slot_of(node.input(index))) != 1) {
        refuse(node, "needs one constant number for each bound");
      }
      return network_.values[slot_of(node.input(index))][0];
    };
    return [low = bound(1, "min", -kInfinity), high = bound(2, "max", kInfinity)](double x) {
      return std::min(std::max(x, low), high);
    };
  }

  void add_activation(const Node& node, const Unary& change) {
    const std::size_t from = slot_of(input(node, 0));
    const std::size_t to = define(node.output(0), Numbers(size_at(from)));
    if (node.op_type() == "Tanh") squashed_.insert(to);
    network_.operations.emplace_back(
        [=](Rows& values) { std::ranges::transform(values[from], values[to].begin(), change); });
  }

  void add_arithmetic(const Node& node, Binary combine) {
    const std::size_t a = slot_of(input(node, 0));
    const std::size_t b = slot_of(input(node, 1));
    const std::size_t size = std::max(size_at(a), size_at(b));
    if (size_at(a) != size_at(b) && std::min(size_at(a), size_at(b)) != 1) {
      refuse(node,
             "joins " + std::to_string(size_at(a)) + " numbers with " + std::to_string(size_at(b)));
    }
    const std::size_t to = define(node.output(0), Numbers(size));
    network_.operations.emplace_back([=](Rows& values) {
      for (std::size_t i = 0; i < size; ++i) {
        values[to][i] = combine(values[a][i % values[a].size()], values[b][i % values[b].size()]);
      }
    });
  }

  /// A row for each output.
  Rows weights_of(const Node& node, std::size_t inputs) {
    const auto found = tensors_.find(input(node, 1));
    if (found == tensors_.end() || found->second->dims_size() != 2 ||
        number(node, "transA", 0) != 0) {
      refuse(node, "must multiply its input by a constant matrix");
    }
    const onnx::TensorProto& matrix = *found->second;
    const bool by_rows = number(node, "transB", 0) != 0;
    const std::int64_t taken = matrix.dims(by_rows ? 1 : 0);
    if (std::cmp_not_equal(taken, inputs) || inputs == 0) {
      refuse(node,
             "takes " + std::to_string(taken) + " numbers, and gets " + std::to_string(inputs));
    }
    const Numbers numbers = numbers_of(matrix, folder_);
    const double alpha = number(node, "alpha", 1);
    Rows weights(numbers.size() / inputs, Numbers(inputs));
    for (std::size_t i = 0; i < weights.size(); ++i) {
      for (std::size_t j = 0; j < inputs; ++j) {
        weights[i][j] = alpha * numbers[by_rows ? i * inputs + j : j * weights.size() + i];
      }
    }
    return weights;
  }

  void add_layer(const Node& node) {
    const std::size_t from = slot_of(input(node, 0));
    Rows weights = weights_of(node, size_at(from));
    const std::size_t bias = has_input(node, 2) ? slot_of(node.input(2)) : define("", Numbers(1));
    if (size_at(bias) != 1 && size_at(bias) != weights.size()) {
      refuse(node, "has " + std::to_string(weights.size()) + " outputs, and a bias of " +
                       std::to_string(size_at(bias)));
    }
    const std::size_t to = define(node.output(0), Numbers(weights.size()));
    network_.operations.emplace_back(
        [=, weights = std::move(weights), beta = number(node, "beta", 1)](Rows& values) {
          for (std::size_t i = 0; i < weights.size(); ++i) {
            values[to][i] =
                dot(weights[i], values[from]) + beta * values[bias][i % values[bias].size()];
          }
        });
  }

  const onnx::GraphProto& graph_;
  fs::path folder_;
  std::map<std::string, const onnx::TensorProto*> tensors_;
  std::map<std::string, std::size_t> slots_;
  std::set<std::size_t> squashed_;
  Network network_;
};

}  // namespace

Network read_onnx(const fs::path& file, std::size_t inputs) {
  std::error_code ignored;
  if (!fs::is_regular_file(file, ignored)) throw std::runtime_error("there is no such file");
  std::ifstream bytes(file, std::ios::binary);
  onnx::ModelProto model;
  if (!model.ParseFromIstream(&bytes) || model.graph().output_size() == 0) {
    throw std::runtime_error("it is no ONNX model; export one, as with torch.onnx.export");
  }
  return Reader(model.graph(), file.parent_path()).read(inputs);
}

}  // namespace calf::agents::policy
