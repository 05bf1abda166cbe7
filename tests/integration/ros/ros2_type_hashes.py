"""Waits for the lab's endpoints, and fails unless each announces the type hash that ROS has."""

import json
import sys
from pathlib import Path

import rclpy

TOPICS = {"rt/cmd_vel": "publishers", "rt/odom": "subscriptions",
          "ros_discovery_info": "subscriptions"}


def installed_hash(dds_type):
    package, _, _, name = dds_type.rstrip("_").split("::")
    description = json.loads(Path(sys.prefix, "share", package, "msg", name + ".json").read_text())
    return next(entry["hash_string"] for entry in description["type_hashes"]
                if entry["type_name"] == f"{package}/msg/{name}")


def labs_endpoints(topic):
    found = getattr(node, f"get_{TOPICS[topic]}_info_by_topic")(topic, no_mangle=True)
    # An id begins with its vendor's, and only the lab uses Cyclone DDS here.
    return [endpoint for endpoint in found if list(endpoint.endpoint_gid[:2]) == [1, 16]]


rclpy.init()
node = rclpy.create_node("inspector", start_parameter_services=False)
for topic in TOPICS:
    while not labs_endpoints(topic):
        rclpy.spin_once(node, timeout_sec=0.1)
    for endpoint in labs_endpoints(topic):
        if str(endpoint.topic_type_hash) != installed_hash(endpoint.topic_type):
            sys.exit(f"{endpoint.topic_type} is announced with {endpoint.topic_type_hash}")
        print(endpoint.topic_type)
