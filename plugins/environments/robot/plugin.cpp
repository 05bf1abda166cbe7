#include "plugins/environments/common/robot_model.hpp"

namespace calf::environments {
namespace {

class RobotPlugin : public EnvironmentPlugin {
 public:
  PluginInfo info() const override {
    return {"robot", "The three-wheel robot, kinematic, with the TurtleBot3 Burger's limits.",
            robot_parameters(Build::ideal)};
  }
  std::unique_ptr<Model> make_model(const Settings& settings) const override {
    return std::make_unique<RobotModel>(settings);
  }
};

}  // namespace
}  // namespace calf::environments

CALF_EXPORT_PLUGIN(calf::environments::RobotPlugin)
