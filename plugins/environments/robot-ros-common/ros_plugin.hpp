#pragma once

#include <calf/environment.hpp>

#include "plugins/environments/robot-ros-common/ros_version.hpp"

namespace calf::environments {

/// The environment of a real robot, on either version of ROS.
class RosPlugin : public EnvironmentPlugin {
 public:
  explicit RosPlugin(RosVersion version) : version_(std::move(version)) {}

  PluginInfo info() const override;
  std::unique_ptr<Model> make_model(const Settings& settings) const override;
  std::unique_ptr<Plant> make_plant(const Settings& settings) const override;
  PlantInfo plant_info() const override;

 private:
  RosVersion version_;
};

}  // namespace calf::environments
