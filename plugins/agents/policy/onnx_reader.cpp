#include "plugins/agents/policy/onnx_reader.hpp"

#include <fstream>
#include <set>

#include "core/text/words.hpp"
#include "plugins/agents/policy/onnx_tensor.hpp"
#include "plugins/agents/policy/operators.hpp"

namespace calf::agents::policy {
namespace {

namespace fs = std::filesystem;

const Operators& operators() {
  static const Operators all = [] {
    Operators table = elementwise_operators();
    table.merge(layer_operators());
    table.merge(layout_operators());
    return table;
  }();
  return all;
}

const Operator& operator_of(const onnx::NodeProto& node) {
  if (!node.domain().empty() && node.domain() != "ai.onnx") {
    throw Fault("is of the domain " + in_quotes(node.domain()) +
                "; export the model with ONNX's standard operators");
  }
  const auto found = operators().find(node.op_type());
  if (found != operators().end()) return found->second;
  std::vector<std::string> names;
  for (const auto& [name, known] : operators()) names.push_back(name);
  throw Fault("is not supported; a policy may use " + joined(names));
}

/// That of a batch of one observation, with as many axes as the model declares.
Shape input_shape(const onnx::ValueInfoProto& input, std::int64_t inputs) {
  const auto& declared = input.type().tensor_type().shape().dim();
  Shape shape(declared.empty() ? 2 : declared.size(), 1);
  shape.back() = inputs;
  std::vector<std::string> lengths;
  bool fits = true;
  for (int axis = 0; axis < declared.size(); ++axis) {
    const bool is_known = declared[axis].has_dim_value();
    lengths.push_back(is_known ? std::to_string(declared[axis].dim_value()) : "any");
    fits = fits && (!is_known || declared[axis].dim_value() == shape[axis]);
  }
  if (fits) return shape;
  throw Fault("has the shape [" + excerpt(joined(lengths)) +
              "], and this environment's observation has " + list_text({1, inputs}) +
              "; train it on this environment, and export it for one observation");
}

/// Puts the name of the thing at fault before a Fault's words.
template <class Work>
auto blaming(const std::string& subject, const Work& work) {
  try {
    return work();
  } catch (const Fault& fault) {
    throw std::runtime_error(subject + " " + fault.what());
  }
}

class Reader : public Scope {
 public:
  Reader(const onnx::GraphProto& graph, fs::path folder)
      : graph_(graph), folder_(std::move(folder)) {
    for (const onnx::TensorProto& tensor : graph.initializer()) unread_[tensor.name()] = &tensor;
  }

  Network read(std::int64_t inputs) && {
    take_input(inputs);
    for (const onnx::NodeProto* node : needed_nodes()) add(*node);
    const Tensor& output = named(graph_.output(0).name());
    return std::move(builder_).finish(output);
  }

  const Tensor& named(const std::string& name) override {
    if (const auto found = tensors_.find(name); found != tensors_.end()) return found->second;
    if (const auto found = failures_.find(name); found != failures_.end())
      std::rethrow_exception(found->second);
    const auto found = unread_.find(name);
    if (found == unread_.end())
      throw std::runtime_error("nothing gives " + in_quotes(name) + "; export the model again");
    try {
      Tensor tensor =
          blaming("the tensor " + in_quotes(name), [&] { return stored(*found->second); });
      return tensors_[name] = std::move(tensor);
    } catch (const std::runtime_error&) {
      failures_[name] = std::current_exception();
      throw;
    }
  }

  Tensor stored(const onnx::TensorProto& tensor) override {
    return read_tensor(tensor, folder_, builder_);
  }

 private:
  void take_input(std::int64_t inputs) {
    for (const onnx::ValueInfoProto& input : graph_.input()) {
      if (unread_.contains(input.name())) continue;
      if (!tensors_.empty()) throw std::runtime_error("it has several inputs; export it with one");
      tensors_[input.name()] =
          blaming("its input", [&] { return builder_.observation(input_shape(input, inputs)); });
    }
    if (tensors_.empty()) throw std::runtime_error("it has no input; export it with one");
  }

  /// ONNX lists each node after those that it reads.
  std::vector<const onnx::NodeProto*> needed_nodes() const {
    std::set<std::string> needed{graph_.output(0).name()};
    std::vector<const onnx::NodeProto*> nodes;
    for (int index = graph_.node_size(); index-- > 0;) {
      const onnx::NodeProto& node = graph_.node(index);
      const auto is_needed = [&](const std::string& name) { return needed.contains(name); };
      if (std::ranges::none_of(node.output(), is_needed)) continue;
      nodes.push_back(&node);
      needed.insert(node.input().begin(), node.input().end());
      needed.erase("");
    }
    std::ranges::reverse(nodes);
    return nodes;
  }

  /// A failure waits until the output is asked for, since a reshape can do without its target.
  void add(const onnx::NodeProto& node) {
    const std::string subject = "the operator " + excerpt(node.op_type()) + " (" +
                                in_quotes(node.name().empty() ? node.output(0) : node.name()) + ")";
    try {
      const std::vector<Tensor> outputs =
          blaming(subject, [&] { return operator_of(node)(Node(node, *this, builder_)); });
      for (int i = 0; i < node.output_size() && i < std::ssize(outputs); ++i)
        tensors_[node.output(i)] = outputs[i];
    } catch (const std::runtime_error&) {
      for (const std::string& name : node.output()) {
        tensors_.erase(name);
        failures_[name] = std::current_exception();
      }
    }
  }

  const onnx::GraphProto& graph_;
  fs::path folder_;
  NetworkBuilder builder_;
  std::map<std::string, const onnx::TensorProto*> unread_;  ///< Each is read on its first use.
  std::map<std::string, Tensor> tensors_;
  std::map<std::string, std::exception_ptr> failures_;
};

onnx::ModelProto read_model(const fs::path& file) {
  std::error_code ignored;
  if (!fs::is_regular_file(file, ignored))
    throw std::runtime_error("there is no such file; check the name and the folder");
  std::ifstream bytes(file, std::ios::binary);
  if (!bytes) throw std::runtime_error("it cannot be read; check its permissions");
  onnx::ModelProto model;
  if (!model.ParseFromIstream(&bytes) || model.graph().output_size() == 0) {
    throw std::runtime_error("it is no ONNX model; export one, as with torch.onnx.export");
  }
  return model;
}

fs::path folder_of(const fs::path& file) {
  return fs::absolute(file).parent_path();
}

}  // namespace

Network read_onnx(const fs::path& file, std::size_t inputs) {
  const onnx::ModelProto model = read_model(file);
  return Reader(model.graph(), folder_of(file)).read(static_cast<std::int64_t>(inputs));
}

std::vector<fs::path> weight_files(const fs::path& file) {
  const onnx::ModelProto model = read_model(file);
  std::set<fs::path> files;
  const auto note = [&](const onnx::TensorProto& tensor) {
    try {
      if (const auto external = external_file(tensor, folder_of(file))) files.insert(*external);
    } catch (const Fault&) {
      return;  // The network is refused, unless its first output does without this tensor.
    }
  };
  std::ranges::for_each(model.graph().initializer(), note);
  for (const onnx::NodeProto& node : model.graph().node()) {
    for (const onnx::AttributeProto& attribute : node.attribute()) note(attribute.t());
  }
  return {files.begin(), files.end()};
}

}  // namespace calf::agents::policy
